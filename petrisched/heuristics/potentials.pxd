from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Marking
from petrisched.heuristics.base cimport Heuristic


cdef struct Term:  # what one place adds to one function, where few places have any
    size_t function
    double value


# The greatest of several potential bounds.
cdef class Pool(Heuristic):
    cdef readonly list functions
    cdef double mean  # the mean of the bounds at the last estimate, not rounded

    # Whole numbers in doubles, which multiply in vector registers and are exact below 2 ** 53.
    cdef size_t size
    cdef vector[double] potentials  # a row of `size` for each place
    cdef vector[vector[Term]] weights
    cdef vector[double] offsets, capacities, sums
    cdef vector[double] largest_potential, largest_weight  # by place
    cdef double largest_offset

    cdef int64_t exact_estimate(self, Marking marking) except -1
