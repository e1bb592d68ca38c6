"""Never wait through a gap in which a firing that must happen anyway could run from start to end.

Let `t` be enabled, let only transitions that change the marking just as `t` does touch what it consumes,
and let the goal need one of them. Take a schedule whose next firing starts once `t` would have ended. Fire
`t` first and drop the first of those transitions: nothing else misses a token or waits longer.
"""

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Move

cdef enum:
    UNTOUCHED = -1
    MIXED = -2


cdef class GapRule(Rule):
    def __init__(self, Operations operations not None):
        cdef CompiledNet net = operations.net
        cdef vector[int32_t] effect_of, read_by = vector[int32_t](net.place_count, UNTOUCHED)
        cdef int32_t t, o
        cdef Group arc
        self.operations = operations
        numbers = {}
        effect_of = [numbers.setdefault(tuple(effect), len(numbers)) for effect in net.effects()]
        self.uniform.resize(operations.count, True)
        for t in range(net.transition_count):
            o = operations.operation_of[t]
            if effect_of[t] != effect_of[operations.alternatives[o][0]]:
                self.uniform[o] = False
            for arc in net.inputs[t]:
                if read_by[arc.place] != effect_of[t]:
                    read_by[arc.place] = effect_of[t] if read_by[arc.place] == UNTOUCHED else MIXED
        self.length = net.durations
        for t in range(net.transition_count):
            for arc in net.outputs[t]:
                self.length[t] = max(self.length[t], <int64_t>arc.delay)
            for arc in net.consumed[t]:
                if read_by[arc.place] == MIXED:
                    self.length[t] = NEVER
            self.applies |= self.length[t] < NEVER

    cdef bint must_fire(self, Marking marking, int32_t t, bint* counted) noexcept nogil:
        cdef int32_t o = self.operations.operation_of[t]
        cdef Group arc
        for arc in self.operations.net.consumed[t]:
            if marking.tokens(arc.place) > self.operations.net.goal_most[arc.place]:
                return True
        if not counted[0]:
            self.operations.count_needs(marking)
            counted[0] = True
        return self.uniform[o] and self.operations.need[o] > 0

    cdef int64_t prune(self, Marking marking, vector[Move]& moves) except -1 nogil:
        cdef int64_t gap_end = 0
        cdef int32_t filler = -1
        cdef size_t i, kept = 0
        cdef bint counted = False
        cdef Move move
        for move in moves:
            gap_end = max(gap_end, <int64_t>move.jump + 1)
        for move in moves:
            if move.jump + self.length[move.transition] < gap_end:
                if self.must_fire(marking, move.transition, &counted):
                    gap_end, filler = move.jump + self.length[move.transition], move.transition
        for i in range(moves.size()):
            if moves[i].jump < gap_end or moves[i].transition == filler:
                moves[kept] = moves[i]
                kept += 1
        moves.resize(kept)
        return counted * (self.operations.count + self.operations.net.place_count)
