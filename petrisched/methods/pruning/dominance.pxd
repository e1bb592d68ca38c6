from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport CompiledNet, Group, Marking
from petrisched.engine.store cimport Arena, Handle, StateStore, record


# A state in the table. After it come its budgets, its late tokens, and the packed state.
cdef struct Entry:
    Handle next  # with the same untimed marking
    uint32_t g, end  # the clock, and when the last delay runs out
    uint32_t late_count, size
    uint32_t dominated
    # For the search's own use.
    uint32_t f, parent
    int32_t transition, padding


# States of which none makes another needless.
cdef class Frontier:
    cdef StateStore markings  # each record begins with its first entry
    cdef Arena entries
    cdef bint compares_times
    cdef vector[int32_t] budget_of  # by place: its position among the budgets, or -1
    cdef vector[uint8_t] is_read
    cdef vector[int64_t] caps  # by place, or empty
    cdef Marking capped
    cdef CompiledNet net
    cdef Marking untimed
    cdef vector[int64_t] budgets
    cdef vector[Group] late
    cdef vector[uint8_t] key_buffer, state_buffer
    cdef int64_t comparisons

    # Enter a state whose clock and delays end by LONGEST. Return 0 if it is needless.
    cdef int64_t add(self, Marking marking, int64_t g) except -1 nogil
    cdef const uint8_t* packed(self, Entry* entry) noexcept nogil
    cdef void clear(self) noexcept nogil


cdef inline Entry* entry_at(Frontier frontier, Handle handle) noexcept nogil:
    return <Entry*>record(frontier.entries, handle)
