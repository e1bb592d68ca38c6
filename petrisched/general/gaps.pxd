from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Marking, Move
from petrisched.heuristics.operations cimport Operations


cdef class GapRule:
    cdef Operations operations
    cdef vector[int64_t] length  # by transition: until all its outputs are available; NEVER if it has rivals
    cdef vector[uint8_t] uniform  # by operation: all its alternatives change the marking alike

    # Drop the moves that jump over a gap which a firing that must happen would fill.
    cdef int prune(self, Marking marking, vector[Move]& moves) except -1 nogil
