from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking

cdef enum:
    NO_MAKER = -1
    MANY_MAKERS = -2


# Transitions that add the same tokens, resources aside, are the alternatives of one operation:
# the machines that can do a step, or the modes of a job.
cdef class Operations:
    cdef CompiledNet net
    cdef int32_t count  # operations are numbered along the flow of tokens
    cdef vector[vector[int32_t]] alternatives
    cdef vector[int32_t] operation_of
    cdef vector[vector[Group]] takes, gives  # what every alternative consumes at least, and produces
    cdef vector[int64_t] shortest  # its least duration
    cdef vector[int64_t] urgency  # roughly, the time from its start to the goal; -1 if it leads nowhere
    cdef vector[int32_t] maker  # by place: the one operation that adds tokens to it
    cdef vector[uint8_t] is_budget  # by place: never refilled, and spent by choice or by several operations
    cdef vector[int32_t] never_filled, never_emptied

    # What `count_needs` found for the last marking.
    cdef vector[int64_t] held, demand  # by place: its tokens, and those that it must supply in all
    cdef vector[int64_t] need  # by operation: how often it must still fire, at least
    cdef int64_t total_need

    # Return False if the marking is a dead end.
    cdef bint count_needs(self, Marking marking) noexcept nogil


cdef inline int64_t firings_for(int64_t tokens, int64_t weight) noexcept nogil:
    """How many firings make that many tokens. Capping it keeps products in range, and only weakens it."""
    return min(tokens if weight == 1 else (tokens + weight - 1) // weight, <int64_t>1 << 29)


cdef inline int64_t capped_sum(int64_t a, int64_t b) noexcept nogil:
    return min(a + b, NEVER)
