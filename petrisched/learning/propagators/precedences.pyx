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

cdef int64_t LONGEST_WORK = 5_000_000  # in one call, so that the solver can look at the clock
cdef int64_t LONGEST_GAP = 1 << 30
cdef int RISES_BEFORE_TRACING = 3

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
        self.active.resize(trail.model_sides)
        self.optional.resize(trail.model_sides)
        self.ordered.resize(trail.model_sides // 2)
        self.rises.resize(trail.model_sides)
        self.risen_in.resize(trail.model_sides)

    cdef int load(self, Scope scope) except -1 nogil:
        cdef Precedence one
        cdef int side
        for side in range(self.trail.model_sides):
            self.active[side].clear()
            self.optional[side].clear()
            self.ordered[side >> 1].clear()
        self.conditional.clear()
        self.activations.clear()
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
        if new.ordered:
            self.ordered[new.source >> 1].push_back(Edge(new.target, 0, when))
        if not when.side:
            return activate(self, &new, -1)
        if <size_t>when.side >= self.first_conditional.size():
            self.first_conditional.resize(self.trail.bound.size() + 64, -1)
        new.next, self.first_conditional[when.side] = self.first_conditional[when.side], self.conditional.size()
        self.conditional.push_back(new)
        self.optional[new.source].push_back(Edge(new.target, new.gap, when))
        self.optional[new.target ^ 1].push_back(Edge(new.source ^ 1, new.gap, when))
        if self.is_loading or self.trail.bound[new.source] + new.gap <= -self.trail.bound[new.target ^ 1]:
            return True
        return deny(self, new.source, &self.optional[new.source].back())

    cdef int close(self) except -1 nogil:
        """Take the sides in topological order, so that each rises once. Cycles are left to the trail."""
        cdef int sides = self.trail.model_sides, side
        cdef int* bound = self.trail.bound.data()
        cdef size_t k
        cdef Edge edge
        for k in range(self.conditional.size()):
            if holds(bound, self.conditional[k].when):
                activate(self, &self.conditional[k], -1)
        self.is_loading = False
        self.waiting.assign(sides, 0)
        self.queue.clear()
        for side in range(2, sides):
            for edge in self.active[side]:
                self.waiting[edge.target] += edge.gap >= 0 and edge.target > 1
        for side in range(sides):
            if not self.waiting[side]:
                self.queue.push_back(side)
        k = 0
        while k < self.queue.size():
            side = self.queue[k]
            k += 1
            for edge in self.active[side]:
                if bound[side] + edge.gap > -bound[edge.target ^ 1]:
                    return False
                bound[edge.target] = max(bound[edge.target], bound[side] + edge.gap)
                if edge.gap >= 0 and edge.target > 1 and side > 1:
                    self.waiting[edge.target] -= 1
                    if not self.waiting[edge.target]:
                        self.queue.push_back(edge.target)
        self.trail.root = self.trail.bound
        self.trail.latest_step.assign(sides, -1)
        self.trail.steps.clear()
        self.round_begins = 0
        for side in range(sides):
            self.trail.effort += 15 + 8 * self.active[side].size()
            if not (push_along(self, side) and self.rule_out(side)):
                return False
        return True

    cdef int push_from(self, size_t position) except -1 nogil:
        cdef Precedence* one
        cdef Step* step
        cdef int side, before, value, k
        cdef int64_t until = self.trail.effort + LONGEST_WORK
        self.round += 1
        self.round_begins = position
        while position < self.trail.steps.size():
            step = &self.trail.steps[position]
            side, before, value = step.side, step.before, step.value
            k = self.first_conditional[side] if <size_t>side < self.first_conditional.size() else -1
            while k >= 0:
                one = &self.conditional[k]
                if before < one.when.value <= value and not activate(self, one, position):
                    return False
                k = one.next
            if side < self.trail.model_sides and value == self.trail.bound[side] and not push_along(self, side):
                return False
            position += 1
            self.trail.effort += 20
            if self.trail.effort > until:
                break
        self.pushed = position
        return True

    cdef int rule_out(self, int side) except -1 nogil:
        cdef int* bound = self.trail.bound.data()
        cdef Edge* edge = self.optional[side].data()
        cdef Edge* end = edge + self.optional[side].size()
        cdef int value = bound[side]
        self.trail.effort += 10 + 2 * (end - edge)
        while edge < end:
            if (value + edge.gap > -bound[edge.target ^ 1]) & (not fails(bound, edge.when)):
                if not deny(self, side, edge):
                    return False
            edge += 1
        return True

    cdef void backtrack(self) noexcept nogil:
        self.switched_on.clear()
        while not self.activations.empty() and self.activations.back().step >= <int>self.trail.steps.size():
            self.active[self.activations.back().source].pop_back()
            self.active[self.activations.back().target ^ 1].pop_back()
            self.activations.pop_back()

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
        high = bound_before(self.trail, source, position)
        low = 1 - reason.b - bound_before(self.trail, limit, position)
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
        cdef int side
        for side in range(self.trail.model_sides):
            drop_idle(self.trail, self.active[side], side, False)
            drop_idle(self.trail, self.optional[side], side, True)


cdef void drop_idle(Trail trail, vector[Edge]& edges, int side, bint if_active) noexcept nogil:
    cdef int* bound = trail.bound.data()
    cdef int kept = 0
    cdef Edge edge
    trail.effort += 5 + 3 * edges.size()
    for edge in edges:
        if not (fails(bound, edge.when) or (if_active and holds(bound, edge.when))):
            edges[kept] = edge
            kept += edge.gap - bound[side ^ 1] > bound[edge.target]
    edges.erase(edges.begin() + kept, edges.end())


cdef inline int activate(Precedences self, Precedence* one, int step) except -1 nogil:
    cdef Edge forward = Edge(one.target, one.gap, one.when), backward = Edge(one.source ^ 1, one.gap, one.when)
    cdef int* bound = self.trail.bound.data()
    if one.ordered:
        self.switched_on.push_back(one[0])
    if one.gap - bound[one.source ^ 1] <= bound[one.target]:
        return True
    self.active[one.source].push_back(forward)
    self.active[one.target ^ 1].push_back(backward)
    if not self.trail.level_begins.empty():
        self.activations.push_back(Activation(one.source, one.target, step))
    self.trail.effort += 20
    if self.is_loading:
        return True
    if bound[one.source] + one.gap > bound[one.target] and not follow(self, one.source, &forward):
        return False
    return bound[one.target ^ 1] + one.gap <= bound[one.source ^ 1] or follow(self, one.target ^ 1, &backward)


cdef inline int push_along(Precedences self, int side) except -1 nogil:
    cdef int* bound = self.trail.bound.data()
    cdef Edge* edge = self.active[side].data()
    cdef Edge* end = edge + self.active[side].size()
    cdef int value = bound[side]
    self.trail.effort += 2 * (end - edge)
    while edge < end:
        if value + edge.gap > bound[edge.target] and not follow(self, side, edge):
            return False
        edge += 1
    return True


cdef inline int deny(Precedences self, int source, Edge* edge) except -1 nogil:
    return fails(self.trail.bound.data(), edge.when) or imply(
        self.trail, negation(edge.when), Reason(self.index, source, edge.gap, RULED_OUT, edge.target)
    )


cdef inline int follow(Precedences self, int source, Edge* edge) except -1 nogil:
    cdef int target = edge.target
    if self.risen_in[target] != self.round:
        self.risen_in[target], self.rises[target] = self.round, 0
    self.rises[target] += 1
    if self.rises[target] >= RISES_BEFORE_TRACING and closes_cycle(self, source, edge):
        return False
    return imply(
        self.trail, Literal(target, self.trail.bound[source] + edge.gap),
        Reason(self.index, source, edge.gap, edge.when.side, edge.when.value)
    )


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
