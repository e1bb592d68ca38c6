from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

# Places and transitions are known by their positions in `net.places` and `net.transitions`.

cdef extern from *:
    # Later than any time, and small enough that a few can be added without overflow.
    const int64_t NEVER "(INT64_C(1) << 60)"
    # The largest makespan.
    const int64_t LONGEST "INT64_C(2147483647)"


# Tokens of one place that have one delay. An arc is the group that it takes or gives.
cdef struct Group:
    int32_t place
    uint32_t delay
    int64_t count


# An enabled transition, and how far the clock jumps when it fires.
cdef struct Move:
    int32_t transition
    uint32_t jump


# A timed state, unpacked. A search owns a few of these and fills them again and again.
cdef class Marking:
    cdef vector[Group] groups  # by place, then by rising delay; none is empty
    cdef int64_t pending  # until the last running firing that has no output ends

    cdef size_t first_group(self, int32_t place) noexcept nogil
    cdef int64_t tokens(self, int32_t place) noexcept nogil
    # The sum of the delays of a place's tokens, or NEVER if it is larger.
    cdef int64_t total_delay(self, int32_t place) noexcept nogil
    # The largest delay of all.
    cdef int64_t remaining(self) noexcept nogil
    # Become `source` after `time` has passed with no firing.
    cdef int wait(self, Marking source, int64_t time) except -1 nogil
    # Write the state at the front of `buffer`, which grows as needed, and return its length.
    cdef Py_ssize_t pack(self, vector[uint8_t]& buffer) except -1 nogil
    cdef int unpack(self, const uint8_t* data, size_t size) except -1 nogil


# A net as arrays, with its firing rule. It holds scratch space, so each thread needs its own.
cdef class CompiledNet:
    cdef readonly object net
    cdef readonly int32_t place_count, transition_count
    cdef vector[vector[Group]] inputs, outputs  # an output's delay is the duration plus the place's delay
    cdef vector[vector[Group]] consumed, produced  # what is left of them once tokens given back cancel out
    cdef vector[vector[int32_t]] consumers, producers  # the same, by place
    cdef vector[int64_t] durations, place_delays
    cdef vector[uint8_t] is_resource
    cdef vector[int64_t] goal_least, goal_most  # NEVER where the goal sets no upper limit
    cdef int32_t wanted_places  # how many places the goal needs tokens in

    cdef vector[vector[int32_t]] watchers  # each transition is tested only if one chosen input is marked
    cdef vector[int32_t] sources  # transitions with no input
    cdef vector[int32_t] group_of  # scratch: each marked place's first group, else -1

    cdef int start(self, Marking into) except -1
    # Fill `moves`, in the order of the net's transitions.
    cdef int enabled(self, Marking marking, vector[Move]& moves) except -1 nogil
    cdef int fire(self, Marking marking, Move move, Marking into) except -1 nogil
    cdef bint is_goal(self, Marking marking) noexcept nogil
