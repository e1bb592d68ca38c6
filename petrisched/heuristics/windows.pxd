from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from petrisched.engine.firing cimport CompiledNet, Group, Marking
from petrisched.heuristics.operations cimport Operations


cdef struct Work:  # on one resource: not before `head`, and at least `tail` before the end
    int64_t head, amount, tail


cdef struct Load:  # of one resource
    int64_t capacity
    Work sure  # all the work that must be done on it
    int64_t head, tail  # of any work that may be
    int64_t least  # scratch: the least work among one operation's alternatives
    int32_t users  # scratch: how many of them use it


cdef struct Budget:
    int64_t slack
    int64_t least
    int32_t users


cdef class Windows:
    cdef CompiledNet net
    cdef Operations operations
    cdef vector[vector[Group]] uses, spends  # by transition; `place` is a position in `loads` or `budgets`
    cdef vector[int32_t] resource_places, budget_places, goal_places
    cdef vector[int64_t] made_out_of_turn  # by place: the least delay from a producer that a sweep meets late

    cdef int64_t deadline
    cdef bint used_deadline
    cdef int32_t newly_late
    cdef vector[int32_t] first_group, needed
    cdef vector[int64_t] made_at, after, demand  # by place
    cdef vector[int64_t] tails  # by operation
    cdef vector[int64_t] heads  # by transition
    cdef vector[uint8_t] ruled_out
    cdef vector[Load] loads
    cdef vector[Budget] budgets
    cdef vector[vector[Work]] works
    cdef vector[pair[int64_t, int64_t]] heap
    cdef double mean  # a softer figure than the last bound, to rank states by
    cdef bint has_dates  # set by a subclass that defines `earliest_start`

    # A lower bound on the time to go, or `deadline + 1` if that is less. NEVER for a dead end.
    cdef int64_t bound(self, Marking marking, int64_t deadline) except -1 nogil
    # When `t` can first start, given that it has its tokens at `head`.
    cdef int64_t earliest_start(self, int32_t t, int64_t head) noexcept nogil
