from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport Marking, Move


# A pruning rule. It is made from the net's `Operations`.
cdef class Rule:
    cdef readonly bint applies  # whether it can prune anything on this net
    cdef public Rule next  # the rule to apply after it, or None

    # Drop the moves that some shortest schedule from this marking does without. Return the work done.
    cdef int64_t prune(self, Marking marking, vector[Move]& moves) except -1 nogil


cdef inline int64_t prune_by_all(Rule rule, Marking marking, vector[Move]& moves) except -1 nogil:
    if rule is None:
        return 0
    cdef int64_t work = rule.prune(marking, moves)
    return work + prune_by_all(rule.next, marking, moves)
