# The interface of every heuristic. A compiled plug-in cimports this file and subclasses Heuristic.

from libc.stdint cimport int64_t

from petrisched.engine.firing cimport Marking


cdef class Heuristic:
    # No firing lowers the estimate by more than its time jump, so A* need not reopen a state.
    cdef public bint consistent
    # A firing with no time jump never changes the estimate, so A* may copy it from the parent.
    cdef public bint same_after_zero_jump

    # A lower bound on the time still to go, 0 or more; NEVER (from engine.firing) for a dead end.
    # The marking is lent for the call only, and must not be changed.
    cdef int64_t estimate(self, Marking marking) except -1 nogil
