"""Precedences, some of them switched on by a literal, with cycle detection.

A precedence that holds raises the later time's lower bound, and lowers the earlier time's upper bound. One
that no longer fits the bounds makes its literal false. Around a cycle of positive length, bounds would creep
up for as many rounds as the horizon is long, so a bound that keeps rising is traced back through its reasons.
"""

cimport cython
from libc.stdint cimport int64_t

from petrisched.learning.propagator cimport literal_of, premise
from petrisched.learning.trail cimport (
    Reason, Step, Trail, always, bound_before, fails, holds, imply, negation, refute
)

cdef int RISES_BEFORE_TRACING = 3
cdef int64_t LONGEST_GAP = 1 << 30

# A reason has the source in `a` and the gap in `b`. `c` and `d` are the literal of a precedence that raised a
# bound; or `c` is one of these, with the target in `d`.
cdef enum:
    RULED_OUT = -1
    CYCLE = -2


@cython.final
cdef class Precedences(Propagator):
    def __init__(self, model, Trail trail, dict earlier):
        Propagator.__init__(self, model, trail, earlier)
        for before, after, gap, when, ordered in model.precedences:
            self.of_model.push_back(Precedence(2 * before, 2 * after, gap, literal_of(when), ordered, -1))
        self.keeps_ranks = model.ordered
        self.edges.resize(trail.model_sides)
        self.ordered.resize(trail.model_sides // 2)
        self.rises.resize(trail.model_sides)
        self.risen_in.resize(trail.model_sides)

    cdef int load(self, Scope scope) except -1 nogil:
        cdef Precedence one
        cdef int side
        for side in range(self.trail.model_sides):
            self.edges[side].clear()
            self.ordered[side >> 1].clear()
        self.conditional.clear()
        self.first_conditional.clear()
        self.switched_on.clear()
        self.is_loading = True
        for one in self.of_model:
            self.add(Time(one.source, 0), Time(one.target, 0), one.gap, one.when, one.ordered)
        return True

    cdef int add(self, Time before, Time after, int gap, Literal when, bint ordered) except -1 nogil:
        cdef int* root = self.trail.bound.data() if self.trail.level_begins.empty() else self.trail.root.data()
        cdef int64_t total = <int64_t>gap + before.offset - after.offset
        cdef Precedence new = Precedence(
            before.side, after.side, max(-LONGEST_GAP, min(total, LONGEST_GAP - 1)), when,
            ordered and self.keeps_ranks and total == 0, -1
        )
        self.trail.effort += 30
        if fails(root, when) or new.gap + new.ordered - root[new.source ^ 1] <= root[new.target]:
            return True
        if holds(root, when):
            new.when = when = always()
        else:
            if <size_t>when.side >= self.first_conditional.size():
                self.first_conditional.resize(self.trail.bound.size() + 64, -1)
            new.next, self.first_conditional[when.side] = self.first_conditional[when.side], self.conditional.size()
            self.conditional.push_back(new)
        self.edges[new.source].push_back(Edge(new.target, new.gap, when))
        self.edges[new.target ^ 1].push_back(Edge(new.source ^ 1, new.gap, when))
        if new.ordered:
            self.ordered[new.source >> 1].push_back(Edge(new.target, 0, when))
        if holds(self.trail.bound.data(), when):
            return switch_on(self, &new)
        return self.is_loading or follow(self, new.source, &self.edges[new.source].back())

    cdef int close(self) except -1 nogil:
        """Take the sides in topological order, so that each rises once. Cycles are left to the trail."""
        cdef int sides = self.trail.model_sides, side
        cdef size_t k = 0
        cdef Edge* edge
        cdef int* bound = self.trail.bound.data()
        cdef size_t e
        self.is_loading = False
        self.waiting.assign(sides, 0)
        self.queue.clear()
        for side in range(sides):
            for e in range(self.edges[side].size()):
                self.waiting[self.edges[side][e].target] += leads(&self.edges[side][e], side)
        for side in range(sides):
            if not self.waiting[side]:
                self.queue.push_back(side)
        while k < self.queue.size():
            side = self.queue[k]
            k += 1
            for e in range(self.edges[side].size()):
                edge = &self.edges[side][e]
                if leads(edge, side):
                    bound[edge.target] = max(bound[edge.target], bound[side] + edge.gap)
                    if bound[edge.target] > -bound[edge.target ^ 1]:
                        return False
                    self.waiting[edge.target] -= 1
                    if not self.waiting[edge.target]:
                        self.queue.push_back(edge.target)
        self.trail.settle()
        self.trail.root = self.trail.bound
        self.begin_round()
        for side in range(sides):
            self.trail.effort += 15 + 12 * self.edges[side].size()
            for e in range(self.edges[side].size()):
                if not follow(self, side, &self.edges[side][e]):
                    return False
        return True

    cdef void begin_round(self) noexcept nogil:
        self.round += 1
        self.round_begins = self.trail.steps.size()

    cdef int hear(self, int side, int before, int value) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Edge* edge
        cdef Edge* end
        cdef Precedence* one
        cdef int k = self.first_conditional[side] if <size_t>side < self.first_conditional.size() else -1
        while k >= 0:
            one = &self.conditional[k]
            if before < one.when.value <= value and not switch_on(self, one):
                return False
            k = one.next
        if side >= self.trail.model_sides or value != bound[side]:
            return True
        edge = self.edges[side].data()
        end = edge + self.edges[side].size()
        self.trail.effort += 3 * (end - edge)
        while edge < end:
            if value + edge.gap > bound[edge.target] and not follow(self, side, edge):
                return False
            edge += 1
        return True

    cdef void backtrack(self) noexcept nogil:
        self.switched_on.clear()

    cdef int explain(self, Reason* reason, Literal literal, int position, vector[Literal]& into) except -1 nogil:
        cdef int source = reason.a, limit = reason.d ^ 1, high, low, value
        if reason.c == CYCLE:
            return Propagator.explain(self, reason, literal, position, into)
        if reason.c != RULED_OUT:
            into.push_back(Literal(source, literal.value - reason.b))
            if reason.c:
                into.push_back(Literal(reason.c, reason.d))
            return 0
        # Any value of the source from `low` to `high` will do. Take one for which half comes free.
        high, low = bound_before(self.trail, source, position), 1 - reason.b - bound_before(self.trail, limit, position)
        value = max(self.trail.wanted[source], self.trail.root[source])
        if value < low:
            value = 1 - reason.b - max(self.trail.wanted[limit], self.trail.root[limit])
            if value > high:
                value = low + (high - low) // 2
        value = max(low, min(value, high))
        into.push_back(Literal(source, value))
        into.push_back(Literal(limit, 1 - reason.b - value))
        return 0

    cdef void simplify(self) noexcept nogil:
        cdef int* bound = self.trail.bound.data()
        cdef int side, kept
        cdef Edge edge
        for side in range(self.trail.model_sides):
            kept = 0
            self.trail.effort += 5 + 3 * self.edges[side].size()
            for edge in self.edges[side]:
                if not fails(bound, edge.when) and edge.gap - bound[side ^ 1] > bound[edge.target]:
                    self.edges[side][kept] = edge
                    kept += 1
            self.edges[side].erase(self.edges[side].begin() + kept, self.edges[side].end())


cdef inline bint leads(Edge* edge, int source) noexcept nogil:
    return edge.when.side == 0 and edge.gap >= 0 and source > 1 and edge.target > 1


cdef inline int switch_on(Precedences self, Precedence* one) except -1 nogil:
    cdef Edge forward = Edge(one.target, one.gap, one.when), backward = Edge(one.source ^ 1, one.gap, one.when)
    if one.ordered:
        self.switched_on.push_back(one[0])
    return self.is_loading or (follow(self, one.source, &forward) and follow(self, one.target ^ 1, &backward))


cdef inline int follow(Precedences self, int source, Edge* edge) except -1 nogil:
    cdef int* bound = self.trail.bound.data()
    cdef int value = bound[source] + edge.gap, target = edge.target
    if value <= bound[target]:
        return True
    if not holds(bound, edge.when):
        if value <= -bound[target ^ 1] or fails(bound, edge.when):
            return True
        return imply(self.trail, negation(edge.when), Reason(self.index, source, edge.gap, RULED_OUT, target))
    if self.risen_in[target] != self.round:
        self.risen_in[target], self.rises[target] = self.round, 0
    self.rises[target] += 1
    if self.rises[target] >= RISES_BEFORE_TRACING and closes_cycle(self, source, edge):
        return False
    return imply(self.trail, Literal(target, value), Reason(self.index, source, edge.gap, edge.when.side, edge.when.value))


cdef int closes_cycle(Precedences self, int source, Edge* edge) except -1 nogil:
    """Whether the reasons of the source lead back to the edge's target. Their literals are then the conflict."""
    cdef size_t first = self.trail.premises.size()
    cdef int64_t length = edge.gap
    cdef int position, steps = self.trail.steps.size() - self.round_begins
    cdef Step* step
    self.rises[edge.target] = 0
    premise(self.trail, edge.when)
    while source != edge.target:
        position = self.trail.latest_step[source]
        steps -= 1
        if position < self.round_begins or steps < 0:
            break
        step = &self.trail.steps[position]
        if step.reason.propagator != self.index or step.reason.c < 0:
            break
        premise(self.trail, Literal(step.reason.c, step.reason.d))
        source, length = step.reason.a, length + step.reason.b
        self.trail.effort += 6
    if source != edge.target or length <= 0:
        self.trail.premises.resize(first)
        return False
    refute(self.trail, Reason(self.index, first, self.trail.premises.size(), CYCLE, 0))
    return True
