from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Group, Marking, Move
from petrisched.heuristics.operations cimport Operations


cdef class SurplusRule:
    cdef Operations operations
    cdef vector[vector[Group]] reads  # by operation: the most that any alternative takes from each place
    cdef vector[uint8_t] exempt  # by operation: it may be needed for more than what it adds
    cdef vector[int64_t] wanted, useful  # scratch, by place and by operation

    # Drop the moves that only make what nothing could use.
    cdef int prune(self, Marking marking, vector[Move]& moves) except -1 nogil
