"""The interface of a heuristic, and the two that need no net."""

from libc.math cimport INFINITY

from petrisched.engine.firing cimport NEVER
from petrisched.engine.states cimport State


cdef class Heuristic:
    """A lower bound on the time still to go. Calling it with a `State` gives its estimate."""

    def __call__(self, State state not None):
        cdef int64_t estimate = self.estimate(state.timed)
        return INFINITY if estimate >= NEVER else <object>estimate

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        with gil:
            raise NotImplementedError(f"{type(self).__name__} must define the cdef method estimate")


cdef class Zero(Heuristic):
    """Knows nothing, which makes A* a uniform-cost search."""

    def __init__(self):
        self.consistent = self.same_after_zero_jump = True

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        return 0


cdef class Maximum(Heuristic):
    """The greater of two lower bounds is one too, and keeps what both of them declare."""

    cdef Heuristic first, second

    def __init__(self, Heuristic first not None, Heuristic second not None):
        self.first, self.second = first, second
        self.consistent = first.consistent and second.consistent
        self.same_after_zero_jump = first.same_after_zero_jump and second.same_after_zero_jump

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        cdef int64_t estimate = self.first.estimate(marking)
        return estimate if estimate >= NEVER else max(estimate, self.second.estimate(marking))
