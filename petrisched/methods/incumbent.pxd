from libc.stdint cimport int32_t, int64_t
from libcpp.atomic cimport atomic
from libcpp.mutex cimport mutex
from libcpp.vector cimport vector

from petrisched.runtime.control cimport Control


# Transitions by position, in firing order, and when each starts. Start times never fall.
cdef class Schedule:
    cdef readonly vector[int32_t] sequence
    cdef readonly vector[int64_t] starts
    cdef readonly int64_t makespan, value


# The best schedule so far and the lower bound, both on the objective. Any thread may call any function.
cdef class Incumbent:
    cdef Control control
    cdef int64_t ceiling  # the largest value of interest
    cdef atomic[int64_t] best_value, bound  # `best_value` is NEVER while there is no schedule
    cdef mutex lock  # guards all below
    cdef Schedule best
    cdef vector[int64_t] gains  # by author: how often it has improved the schedule or the bound
    cdef readonly int found_by, bounded_by  # authors, or -1
    cdef readonly object reason

    # Keep this valid schedule if it is the best so far. Return whether it was.
    cdef int offer(
        self, const vector[int32_t]& sequence, const vector[int64_t]& starts, int64_t makespan, int64_t value
    ) except -1 nogil
    # Copy the best schedule, and return its value: NEVER if there is none.
    cdef int64_t read(self, vector[int32_t]& sequence, vector[int64_t]& starts) except -1 nogil
    # Record a proof that no schedule better than the best has a value below `bound`.
    # With NEVER, that is none at all: the best is optimal, or the net is infeasible.
    cdef void prove_bound(self, int64_t bound) noexcept nogil
    # Only schedules with a value below this are of interest. It is at most 2 ** 31 for the makespan.
    cdef int64_t limit(self) noexcept nogil
    # Whether methods should return: the answer is proved, or the run must end. It polls the control.
    cdef bint over(self) noexcept nogil
