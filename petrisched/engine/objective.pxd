cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER


cdef struct Late:
    int64_t weight, due


# A net's objective as arrays. Values stop at NEVER - 1, which stands for any that is too large.
@cython.final
cdef class Objective:
    cdef readonly int64_t per_time  # the weight of the makespan
    cdef readonly bint prices_firings  # whether it has any other term
    cdef vector[int64_t] per_firing, durations  # by transition
    cdef vector[Late] lates  # those of one transition lie together
    cdef vector[size_t] first_late  # by transition, and one more

    # What a firing that starts at that time adds.
    cdef int64_t price(self, int32_t t, int64_t start) noexcept nogil

    cdef inline bint has_price(self, int32_t t) noexcept nogil:
        return self.per_firing[t] or self.first_late[t] < self.first_late[t + 1]


# `value` and that many times `weight`. None of them is negative.
cdef inline int64_t plus(int64_t value, int64_t weight, int64_t times) noexcept nogil:
    if (weight | times) >> 30 and weight and times > NEVER // weight:
        return NEVER - 1
    return min(value + weight * times, NEVER - 1)
