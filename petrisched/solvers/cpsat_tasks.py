"""The task model on CP-SAT. It shares no propagator with the learning solver, so it is a second opinion."""

from __future__ import annotations

from itertools import combinations

from ortools.sat.python import cp_model

from petrisched.solvers.cpsat import run
from petrisched.solvers.task import Task, Tell
from petrisched.structure.tasks import (
    MAKESPAN,
    NO_SETUPS,
    ZERO,
    Event,
    Interval,
    Literal,
    Reservoir,
    TaskModel,
    Time,
    Unary,
)


def solve(task: Task[TaskModel], tell: Tell) -> None:
    translation = _Translation(task.problem)
    run(translation.cp, [*translation.values, *translation.ranks], task, tell)


class _Translation:
    def __init__(self, model: TaskModel) -> None:
        self.model, self.cp = model, cp_model.CpModel()
        cp, self._booleans, self._literals = self.cp, set(model.booleans), dict[Literal, cp_model.LiteralT]()
        self.values = [cp.new_int_var(*bounds, "") for bounds in zip(model.lower, model.upper, strict=True)]
        self._rank_count, times = len(model.times), set(model.times)
        self.ranks = [
            cp.new_int_var(0, self._rank_count - 1 if k in times else 0, "")
            for k in range(len(model.lower) * model.ordered)
        ]
        for before, after, gap, when, ordered in model.precedences:
            self._precede(Time(before, gap), Time(after), ordered, [self._literal(when)])
        for clause in model.clauses:
            cp.add_bool_or(map(self._literal, clause))
        for weights, most in model.linears:
            cp.add(sum(weight * self.values[k] for k, weight in weights.items()) <= most)
        for unary in model.unaries:
            self._add_unary(unary)
        self._add_cumulatives()
        for reservoir in model.reservoirs:
            self._add_reservoir(reservoir)
        cp.minimize(self.values[model.objective])

    def _at(self, time: Time) -> cp_model.LinearExpr:
        return self.values[time.variable] + time.offset

    def _moment(self, variable: int) -> cp_model.LinearExpr:
        """Time and rank as one number."""
        return self._rank_count * self.values[variable] + self.ranks[variable]

    def _literal(self, literal: Literal) -> cp_model.LiteralT:
        variable = literal.side >> 1
        if literal.side & 1:
            opposite = self._literal(~literal)
            return not opposite if isinstance(opposite, bool) else ~opposite
        if not self.model.lower[variable] < literal.value <= self.model.upper[variable]:
            return literal.value <= self.model.lower[variable]
        if variable in self._booleans:
            return self.values[variable]
        if literal not in self._literals:
            holds = self._literals[literal] = self.cp.new_bool_var("")
            self.cp.add(self.values[variable] >= literal.value).only_enforce_if(holds)
            self.cp.add(self.values[variable] < literal.value).only_enforce_if(~holds)
        return self._literals[literal]

    def _precede(self, before: Time, after: Time, ordered: bool, when: list[cp_model.LiteralT]) -> None:
        self.cp.add(self._at(after) >= self._at(before)).only_enforce_if(when)
        if ordered and self.model.ordered and before.offset == after.offset:
            self.cp.add(self._moment(after.variable) > self._moment(before.variable)).only_enforce_if(when)

    def _interval(
        self, start: Time, end: Time, least: int, present: cp_model.LiteralT
    ) -> cp_model.IntervalVar:
        if start.variable == end.variable:
            return self.cp.new_optional_fixed_size_interval_var(
                self._at(start), end.offset - start.offset, present, ""
            )
        size = self.cp.new_int_var(least, max(least, self.model.upper[end.variable] + end.offset), "")
        return self.cp.new_optional_interval_var(self._at(start), size, self._at(end), present, "")

    def _add_unary(self, unary: Unary) -> None:
        intervals, least = unary.intervals, unary.setups.least
        spans = [
            self._interval(x.start, x.end, x.length, self._literal(x.present)) for x in intervals if x.length
        ]
        closed = [self.cp.new_fixed_size_interval_var(start, end - start, "") for start, end in unary.closed]
        self.cp.add_no_overlap(spans + closed)
        if unary.needs_succession:
            self._add_circuit(unary)
            return
        for one, other in combinations(intervals, 2):
            if unary.setups != NO_SETUPS or one.instant or other.instant:
                first, both = (
                    self.cp.new_bool_var(""),
                    [self._literal(one.present), self._literal(other.present)],
                )
                for a, b, order in ((one, other, first), (other, one, ~first)):
                    self._precede(
                        a.end.later(least[a.leaves][b.needs[0].state]), b.start, a.instant, [order, *both]
                    )

    def _add_circuit(self, unary: Unary) -> None:
        """Node 0 is the machine's start and its goal."""
        nodes: list[Interval | None] = [None, *unary.intervals]
        arcs = [(k, k, self._literal(~x.present)) for k, x in enumerate(nodes) if x]
        for i, a in enumerate(nodes):
            row, end = unary.setups.direct[a.leaves if a else 0], a.end if a else Time(ZERO)
            for j, b in enumerate(nodes):
                if i == j and a:
                    continue
                arcs.append((i, j, follows := self.cp.new_bool_var("")))
                if b is None:
                    self._precede(end.later(row[-1]), Time(MAKESPAN), False, [follows])
                for when, state, _ in b.needs if b else ():
                    assert b is not None
                    self._precede(
                        end.later(row[state]), b.start, bool(a and a.instant), [follows, self._literal(when)]
                    )
                if a is None and b is None:
                    self.cp.add_bool_and(
                        [self._literal(~x.present) for x in unary.intervals]
                    ).only_enforce_if(follows)
        self.cp.add_circuit(arcs)

    def _add_cumulatives(self) -> None:
        users: list[list[tuple[cp_model.IntervalVar, cp_model.LinearExprT]]] = [
            [] for _ in self.model.capacities
        ]
        for _, start, end, _, demands in self.model.activities:
            for resource, (variable, least, _) in demands.items():
                is_used = self._literal(Time(variable).at_least(1)) if variable != ZERO else least > 0
                span = self._interval(start, end, 0, is_used)
                users[resource].append((span, least if variable == ZERO else self.values[variable]))
        for capacity, used in zip(self.model.capacities, users, strict=True):
            self.cp.add_cumulative([span for span, _ in used], [demand for _, demand in used], capacity)

    def _add_reservoir(self, reservoir: Reservoir) -> None:
        """As a cumulative: what is taken is missing from then on, and what is given was until then."""
        scale = 2 * self._rank_count + 1 if reservoir.ordered else 1
        latest = self.model.upper[MAKESPAN] + max(event.time.offset for event in reservoir.events)
        cp, never = self.cp, scale * (latest + 2)

        def moment_of(event: Event) -> cp_model.IntVar:
            """Within an instant, first comes what was on its way; then each firing takes, and then gives."""
            moment, at = cp.new_int_var(1, never, ""), scale * self._at(event.time) + 1
            if reservoir.ordered and not event.time.offset:
                at += 2 * self.ranks[event.time.variable] + 1 + (event.change > 0)
            cp.add(moment == at).only_enforce_if(self._literal(event.present))
            cp.add(moment == never).only_enforce_if(self._literal(~event.present))
            return moment

        moments = list(map(moment_of, reservoir.events))
        spans, amounts, level = [], list[int](), reservoir.level
        for event, moment in zip(reservoir.events, moments, strict=True):
            size = cp.new_int_var(0, never, "")
            if event.change < 0:
                spans.append(
                    cp.new_interval_var(
                        moment, size, never if event.partner < 0 else moments[event.partner], ""
                    )
                )
            elif event.partner < 0:
                spans.append(cp.new_interval_var(0, size, moment, ""))
                level += event.change
            amounts += [abs(event.change)] * (len(spans) - len(amounts))
        cp.add_cumulative(spans, amounts, level)
