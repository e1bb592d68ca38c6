from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Marking, Move
from petrisched.engine.zones cimport Option, Zone, ZoneNet
from petrisched.methods.pruning.gaps cimport GapRule
from petrisched.methods.pruning.rule cimport Rule


cdef class Pruning:
    cdef ZoneNet zones
    cdef GapRule gaps  # either may be None
    cdef Rule surplus
    cdef Marking marking
    cdef vector[Move] useful
    cdef vector[uint8_t] needless  # by option

    # Drop from the options that `zones.enabled` has just found, and from its moves, those that some best
    # schedule does without. Return the work done.
    cdef int64_t prune(self, Zone zone, vector[Option]& options) except -1 nogil
