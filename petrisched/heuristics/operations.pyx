"""The operations of a net, and how often the goal still needs each to fire.

A place must supply its goal tokens and those that needed firings consume. If it holds fewer and only one
operation fills it, that operation must make up the rest. If none does, the goal is out of reach.
"""

from libcpp.algorithm cimport fill

from petrisched.engine.states cimport State
from petrisched.heuristics.flow cimport Flow


cdef int group_alternatives(Operations self, Flow flow, checked) except -1:
    cdef CompiledNet net = self.net
    cdef int32_t t
    cdef Group arc
    groups = {}
    for t in checked(flow.transitions):
        made = tuple([(arc.place, arc.count) for arc in net.produced[t] if not net.is_resource[arc.place]])
        # Moving a group to the end leaves each after all that fill its inputs.
        members = groups.pop(made or t, [])
        members.append(t)
        groups[made or t] = members
    self.alternatives = list(groups.values())
    self.count = self.alternatives.size()
    return 0


cdef int describe(Operations self, int32_t o) except -1:
    cdef CompiledNet net = self.net
    cdef int32_t t
    cdef Group arc
    spent = {}
    for t in self.alternatives[o]:
        self.operation_of[t] = o
        self.shortest[o] = min(self.shortest[o], net.durations[t])
        for arc in net.consumed[t]:
            if not net.is_resource[arc.place]:
                spent.setdefault(arc.place, []).append(arc.count)
    for place, counts in sorted(spent.items()):
        by_all = len(counts) == <Py_ssize_t>self.alternatives[o].size()
        if by_all:
            self.takes[o].push_back(Group(place, 0, min(counts)))
        if not by_all or len(set(counts)) > 1 or len(counts) < <Py_ssize_t>net.consumers[place].size():
            self.is_budget[place] = net.producers[place].empty()
    for arc in net.produced[self.alternatives[o][0]]:
        if not net.is_resource[arc.place]:
            self.gives[o].push_back(Group(arc.place, net.place_delays[arc.place], arc.count))
            self.maker[arc.place] = o if self.maker[arc.place] == NO_MAKER else MANY_MAKERS
    return 0


cdef int rate_urgency(Operations self) except -1:
    cdef CompiledNet net = self.net
    cdef vector[int64_t] after = vector[int64_t](net.place_count, -1)
    cdef int32_t o, p, t
    cdef Group arc
    for p in range(net.place_count):
        if net.goal_least[p]:
            after[p] = 0
    for o in range(self.count - 1, -1, -1):
        for arc in self.gives[o]:
            if after[arc.place] >= 0:
                self.urgency[o] = max(self.urgency[o], self.shortest[o] + arc.delay + after[arc.place])
        for t in self.alternatives[o]:
            for arc in net.consumed[t]:
                if net.goal_most[arc.place] < NEVER and not net.is_resource[arc.place]:
                    self.urgency[o] = max(self.urgency[o], self.shortest[o])
            for arc in net.inputs[t]:
                after[arc.place] = max(after[arc.place], self.urgency[o])
    return 0


cdef class Operations:
    def __init__(self, Flow flow not None, checked=iter):
        """`checked` may be `Control.checked`."""
        cdef CompiledNet net = flow.net
        cdef int32_t o, p
        self.net = net
        group_alternatives(self, flow, checked)
        self.operation_of.resize(net.transition_count)
        self.takes.resize(self.count)
        self.gives.resize(self.count)
        self.shortest.resize(self.count, NEVER)
        self.urgency.resize(self.count, -1)
        self.need.resize(self.count)
        self.maker.resize(net.place_count, NO_MAKER)
        self.is_budget.resize(net.place_count)
        self.held.resize(net.place_count)
        for o in checked(range(self.count)):
            describe(self, o)
        rate_urgency(self)
        for p in range(net.place_count):
            if net.producers[p].empty():
                self.never_filled.push_back(p)
            if net.consumers[p].empty() and net.goal_most[p] < NEVER:
                self.never_emptied.push_back(p)
        self.demand = net.goal_least

    cdef bint count_needs(self, Marking marking) noexcept nogil:
        cdef int64_t* held = self.held.data()
        cdef int64_t* demand = self.demand.data()
        cdef int64_t need
        cdef int32_t o, p
        cdef Group arc
        fill(self.held.begin(), self.held.end(), <int64_t>0)
        for p in range(self.net.place_count):
            demand[p] = self.net.goal_least[p]
        for arc in marking.groups:
            held[arc.place] += arc.count
        self.total_need = 0
        for o in range(self.count - 1, -1, -1):
            need = 0
            for arc in self.gives[o]:
                if demand[arc.place] > held[arc.place] and self.maker[arc.place] == o:
                    need = max(need, firings_for(demand[arc.place] - held[arc.place], arc.count))
            self.need[o] = need
            if need:
                self.total_need += need
                for arc in self.takes[o]:
                    demand[arc.place] = capped_sum(demand[arc.place], need * arc.count)
        for p in self.never_filled:
            if demand[p] > held[p]:
                return False
        for p in self.never_emptied:
            if held[p] > self.net.goal_most[p]:
                return False
        return True

    def shortage(self, State state not None):
        """In words, a place that can never supply what the goal needs of it, or None."""
        cdef int32_t p
        self.count_needs(state.timed)
        for p in self.never_filled:
            if self.demand[p] > self.held[p]:
                return (
                    f"the token counts cannot add up: the goal needs at least {self.demand[p]} from "
                    f"'{state.net.places[p].name}', which holds {self.held[p]} and gains no tokens"
                )
        return None
