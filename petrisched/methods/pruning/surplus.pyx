"""Never make what nothing could use, however much stock there is.

Work back from the goal: a place is wanted for its goal tokens and for all that useful firings could take.
If an operation fires more often than it takes to supply that, leave out the firing that ends last: every
later firing still finds its tokens, none later. So a shortest schedule with fewest firings has none.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking, Move
from petrisched.heuristics.operations cimport Operations, capped_sum
from petrisched.methods.pruning.rule cimport Rule

cdef int64_t COUNTLESS = 1 << 29


cdef inline int64_t held_by(Marking marking, int32_t place, int64_t time) noexcept nogil:
    """A token that comes later than a new one could does not make the new one useless."""
    cdef size_t i = marking.first_group(place)
    cdef int64_t held = 0
    while i < marking.groups.size() and marking.groups[i].place == place and marking.groups[i].delay <= time:
        held += marking.groups[i].count
        i += 1
    return held


cdef class SurplusRule(Rule):
    cdef Operations operations
    cdef vector[vector[Group]] reads  # by operation: the most that any alternative takes from each place
    cdef vector[uint8_t] exempt  # by operation: it may be needed for more than what it adds
    cdef vector[int64_t] wanted, useful  # scratch, by place and by operation
    cdef int64_t work

    def __init__(self, Operations operations not None):
        cdef CompiledNet net = operations.net
        cdef vector[uint8_t] read_so_far = vector[uint8_t](net.place_count)
        cdef int32_t o, t
        cdef Group arc
        self.operations = operations
        self.reads.resize(operations.count)
        self.exempt.resize(operations.count)
        self.useful.resize(operations.count)
        for o in range(operations.count):
            weights = {}
            for t in operations.alternatives[o]:
                for arc in net.inputs[t]:
                    weights[arc.place] = max(weights.get(arc.place, 0), arc.count)
                    read_so_far[arc.place] = True
                for arc in net.consumed[t]:  # it may have to empty a place
                    self.exempt[o] |= net.goal_most[arc.place] < NEVER
                for arc in net.produced[t]:  # or give a resource back, or feed a cycle
                    self.exempt[o] |= net.is_resource[arc.place] or read_so_far[arc.place]
            for place, weight in weights.items():
                self.reads[o].push_back(Group(place, 0, weight))
            self.applies |= not self.exempt[o]
            self.work += 2 + len(weights)

    cdef int64_t prune(self, Marking marking, vector[Move]& moves) except -1 nogil:
        cdef int64_t useful, lacking
        cdef size_t i, kept = 0
        cdef int32_t o
        cdef Group arc
        self.wanted = self.operations.net.goal_least
        for o in range(self.operations.count - 1, -1, -1):
            useful = COUNTLESS * self.exempt[o]
            for arc in self.operations.gives[o]:
                lacking = self.wanted[arc.place]
                if lacking >= NEVER:
                    useful = COUNTLESS
                elif lacking:
                    lacking -= held_by(marking, arc.place, self.operations.shortest[o] + arc.delay)
                    useful = max(useful, (lacking + arc.count - 1) // arc.count)
            self.useful[o] = useful = min(useful, COUNTLESS)
            for arc in self.reads[o]:
                lacking = useful * arc.count
                if useful >= COUNTLESS:
                    lacking = NEVER
                self.wanted[arc.place] = capped_sum(self.wanted[arc.place], lacking)
        for i in range(moves.size()):
            if self.useful[self.operations.operation_of[moves[i].transition]]:
                moves[kept] = moves[i]
                kept += 1
        moves.resize(kept)
        return self.work
