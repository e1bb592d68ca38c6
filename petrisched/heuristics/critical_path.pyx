"""The critical-path bound, for any net.

Relax the net so that tokens are never used up and resources are free. A place is then reached at the
least time over its tokens and its producers, and a transition at the greatest over its inputs. No real
run is earlier, and a firing moves no time forward by more than its jump, so the bound is consistent.
"""

from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport fill
from libcpp.vector cimport vector

from petrisched.engine.firing cimport NEVER, CompiledNet, Group, Marking
from petrisched.heuristics.base cimport Heuristic
from petrisched.heuristics.flow cimport Flow


cdef struct Step:  # a transition: where its inputs and its outputs end in `arcs`
    size_t inputs_end, outputs_end


cdef class CriticalPath(Heuristic):
    cdef vector[Step] steps
    cdef vector[Group] arcs, wanted
    cdef vector[int64_t] held_at, made_at  # when a place's first token, and its first new one, is available
    cdef bint one_sweep

    def __init__(self, Flow flow not None):
        cdef CompiledNet net = flow.net
        cdef vector[int32_t] first_read = vector[int32_t](net.place_count, net.transition_count)
        cdef int32_t p, t
        cdef size_t inputs_end
        cdef Group arc
        self.consistent = self.one_sweep = True
        # With no choice, a firing that costs no time only starts what the bound had starting now.
        self.same_after_zero_jump = flow.choice_free
        for t in flow.order:
            for arc in net.inputs[t]:
                if not net.is_resource[arc.place]:
                    self.arcs.push_back(arc)
                    first_read[arc.place] = min(first_read[arc.place], <int32_t>self.steps.size())
            inputs_end = self.arcs.size()
            for arc in net.produced[t]:
                if not net.is_resource[arc.place]:
                    self.arcs.push_back(arc)
                    self.one_sweep &= first_read[arc.place] >= <int32_t>self.steps.size()
            self.steps.push_back(Step(inputs_end, self.arcs.size()))
        for p in range(net.place_count):
            if net.goal_least[p] and not net.is_resource[p]:
                self.wanted.push_back(Group(p, 0, net.goal_least[p]))
        self.held_at.resize(net.place_count)
        self.made_at.resize(net.place_count)

    cdef bint sweep(self) noexcept nogil:
        """Relax each transition once. Return whether any time fell."""
        cdef const Group* arcs = self.arcs.data()
        cdef const int64_t* held_at = self.held_at.data()
        cdef int64_t* made_at = self.made_at.data()
        cdef size_t i, first = 0
        cdef int64_t start
        cdef bint fell = False
        cdef Step step
        for step in self.steps:
            start = 0
            for i in range(first, step.inputs_end):
                start = max(start, min(held_at[arcs[i].place], made_at[arcs[i].place]))
            for i in range(step.inputs_end, step.outputs_end):
                fell |= start + arcs[i].delay < made_at[arcs[i].place]
                made_at[arcs[i].place] = min(made_at[arcs[i].place], start + arcs[i].delay)
            first = step.outputs_end
        return fell

    cdef int64_t estimate(self, Marking marking) except -1 nogil:
        cdef int64_t latest = marking.pending
        cdef Group group
        fill(self.held_at.begin(), self.held_at.end(), NEVER)
        fill(self.made_at.begin(), self.made_at.end(), NEVER)
        for group in marking.groups:
            self.held_at[group.place] = min(self.held_at[group.place], <int64_t>group.delay)
            latest = max(latest, <int64_t>group.delay)
        while self.sweep() and not self.one_sweep:
            pass
        for group in self.wanted:
            if self.held_at[group.place] == NEVER or marking.tokens(group.place) < group.count:
                latest = max(latest, self.made_at[group.place])
        return latest
