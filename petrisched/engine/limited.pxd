from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking, Move


# The times at which a transition may start. `last` is NEVER where the window never closes.
cdef struct Window:
    int64_t first, last


# The marking of a net with dates or longest stays. Heuristics see only its base.
cdef class ClockedMarking(Marking):
    # Its groups are the tokens whose stay is limited, each with the time that it has left, and its
    # `pending` is the time until the net's horizon.
    cdef Marking timers
    cdef vector[uint8_t] packed_timers  # scratch


# A net with its limits. The arrays of the base describe the net without them, which is what bounds read.
cdef class LimitedNet(CompiledNet):
    cdef vector[vector[Group]] guards  # by transition: it fires only while each place holds fewer tokens
    cdef vector[uint8_t] is_guarded  # by place: whether any of those names it
    cdef vector[Group] at_most  # the upper goals
    cdef vector[vector[Window]] windows  # by transition, in order of time
    cdef vector[int64_t] slack  # by place: how long a token may stay once it is available, or NEVER
    cdef vector[uint8_t] starts_stay  # by transition: whether it fills a place with a limited stay
    cdef readonly bint has_dates, has_stays
    cdef readonly int64_t last_opening  # no window opens later
    cdef readonly int64_t horizon  # from here on no window opens or closes, so the clock stops
    cdef readonly int64_t tick  # every start of some best schedule is a multiple of this
    cdef CompiledNet timer_net  # its firing rule moves the timers

    cdef bint allows(self, Marking marking, int32_t t) noexcept nogil  # by the guards
    cdef bint meets_goal(self, Marking marking) noexcept nogil  # by the token counts
    cdef int64_t clock(self, Marking marking) noexcept nogil
    # How much time may pass before a token has stayed too long, or NEVER.
    cdef int64_t longest_wait(self, Marking marking) noexcept nogil
    # Change a move to the next later start that is worth trying. Return False if there is none.
    cdef bint postpone(self, Marking marking, Move* move) noexcept nogil


# An empty marking of the class that the net's firing rule needs.
cdef Marking new_marking(CompiledNet net)


# The position of the first window that is still open at `time`, or the number of windows.
cdef inline size_t window_at(const vector[Window]& windows, int64_t time) noexcept nogil:
    cdef size_t low = 0, high = windows.size(), middle
    while low < high:
        middle = (low + high) // 2
        if windows[middle].last < time:
            low = middle + 1
        else:
            high = middle
    return low


# The first start at `time` or later that the dates allow, or NEVER.
cdef inline int64_t next_start(const vector[Window]& windows, int64_t time) noexcept nogil:
    cdef size_t i = window_at(windows, time)
    return max(time, windows[i].first) if i < windows.size() else NEVER
