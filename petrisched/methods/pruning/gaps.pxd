from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Marking
from petrisched.heuristics.operations cimport Operations
from petrisched.methods.pruning.rule cimport Rule


cdef class GapRule(Rule):
    cdef Operations operations
    cdef vector[int64_t] length  # by transition: until all its outputs are available; NEVER if it has rivals
    cdef vector[uint8_t] uniform  # by operation: all its alternatives change the marking alike

    # Whether the goal needs `t`, or one with its effect. `counted` says if the marking's needs are counted.
    cdef bint must_fire(self, Marking marking, int32_t t, bint* counted) noexcept nogil
