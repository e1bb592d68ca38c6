"""Holds as constraints: a unary resource, with setup times if it is a machine, or a cumulative one."""

from __future__ import annotations

from petrisched.structure.folding import Machine, Move, shortest_paths
from petrisched.structure.holds import Hold, Way
from petrisched.structure.surrogates import Row
from petrisched.structure.tasks import (
    IMPOSSIBLE,
    LARGEST,
    MAKESPAN,
    NO_SETUPS,
    ZERO,
    Activity,
    Amount,
    Event,
    Interval,
    Literal,
    Need,
    NoTaskModel,
    Reservoir,
    Setups,
    Time,
    Unary,
)
from petrisched.structure.unfolding import Unfolding

_MOST_IN_SUCCESSION = 600
_MOST_HOLDERS_TO_ORDER = 4
"""Up to this many holders at once, ordering two of them is a better choice than fixing a start."""


class Resources:
    def __init__(self, unfolding: Unfolding, closed: dict[int, list[tuple[int, int]]]) -> None:
        self._unfolding, self._closed = unfolding, closed
        self._folded, self._model = unfolding.folded, unfolding.model
        self._activities: dict[tuple[Time, Time], Activity] = {}
        self.unaries: dict[int, Unary] = {}
        """By place."""
        self.workloads: list[Row] = []

    def add(self, p: int, holds: list[Hold]) -> bool:
        """False if the place cannot be said in this way."""
        place = self._folded.places[p]
        if place.tokens > LARGEST:
            return False
        for hold in holds:
            for way in hold.ways:
                if way.amount > place.tokens:
                    self._model.require(~way.mode.chosen)
        if place.machine:
            return self._add_machine(p, place.machine, holds)
        if sum(max(way.amount for way in hold.ways) for hold in holds) <= place.tokens:
            return True
        if sum(sorted(min(way.amount for way in hold.ways) for hold in holds)[:2]) > place.tokens:
            # Only a hold that ends with its own firing is sure to keep clear of closed periods.
            plain = not place.delay and all(way.mode.transition in h.givers for h in holds for way in h.ways)
            self._add_unary(
                p,
                Unary(
                    [self._interval(p, hold) for hold in holds],
                    NO_SETUPS,
                    self._closed.get(p, ()) if plain else (),
                ),
            )
        else:
            self._add_cumulative(p, holds)
        return True

    def _interval(self, p: int, hold: Hold) -> Interval:
        transitions, by_state = self._folded.transitions, dict[int, list[Way]]()
        for way in hold.ways:
            by_state.setdefault(transitions[way.mode.transition].needs.get(p, 0), []).append(way)
        needs = tuple(
            Need(
                self._unfolding.chosen(hold.task, [w.mode for w in ways]),
                state,
                min(LARGEST, *(w.length for w in ways)),
            )
            for state, ways in by_state.items()
        )
        modes = [way.mode for way in hold.ways]
        present = needs[0].when if len(needs) == 1 else self._unfolding.chosen(hold.task, modes)
        start, leaves = self._model.tasks[hold.task].start, transitions[hold.givers[0]].leaves.get(p, 0)
        return Interval(
            hold.task, start, hold.end, present, needs, leaves, self._is_instant(p, hold), hold.follows
        )

    def _is_instant(self, p: int, hold: Hold) -> bool:
        return any(self._folded.arrival(t, p) == 0 for t in hold.givers)

    def _add_unary(self, p: int, unary: Unary) -> None:
        for ahead, interval in zip(unary.intervals, unary.intervals[1:], strict=False):
            if interval.follows:
                gap = min(unary.setups.least[ahead.leaves][need.state] for need in interval.needs)
                self._model.precede(
                    ahead.end.later(gap), interval.start, interval.present, ordered=ahead.instant
                )
        self._model.ordered |= any(interval.instant for interval in unary.intervals)
        self._model.unaries.append(unary)
        self.unaries[p] = unary

    def _add_machine(self, p: int, machine: Machine, holds: list[Hold]) -> bool:
        if any(len({self._folded.transitions[t].leaves[p] for t in hold.givers}) > 1 for hold in holds):
            return False
        intervals = [self._interval(p, hold) for hold in holds]
        work = {Move(-1, need.state, i.leaves, need.length) for i in intervals for need in i.needs}
        unary = Unary(
            intervals, Setups(_gaps(machine, machine.moves), _gaps(machine, [*machine.moves, *work]))
        )
        if unary.needs_succession and len(intervals) > _MOST_IN_SUCCESSION:
            name = self._folded.net.places[p].name
            raise NoTaskModel(
                f"on the machine that starts in '{name}', setups depend on the very next task, "
                f"and it has more than {_MOST_IN_SUCCESSION} tasks"
            )
        least = unary.setups.least
        self._model.precede(Time(ZERO, least[0][-1]), Time(MAKESPAN))
        for interval in intervals:
            for need in interval.needs:
                self._model.precede(Time(ZERO, least[0][need.state]), interval.start, need.when)
            if tail := least[interval.leaves][-1]:
                self._model.precede(interval.end.later(tail), Time(MAKESPAN), interval.present)
        self._add_unary(p, unary)
        return True

    def _add_cumulative(self, p: int, holds: list[Hold]) -> None:
        model, capacity = self._model, self._folded.places[p].tokens
        resource, instant = len(model.capacities), any(self._is_instant(p, hold) for hold in holds)
        model.capacities.append(capacity)
        few = capacity <= _MOST_HOLDERS_TO_ORDER * min(way.amount for hold in holds for way in hold.ways)
        work: list[tuple[int, Amount]] = [(-capacity, Amount(MAKESPAN, 0, model.upper[MAKESPAN]))]
        by_transition: dict[int, int] = {}
        for hold in holds:
            start, ways = model.tasks[hold.task].start, {way.mode.transition: way for way in hold.ways}
            if start == hold.end:
                continue
            amounts = {t: min(way.amount, capacity) for t, way in ways.items()}
            demand = self._unfolding.amount(hold.task, lambda t: amounts.get(t, 0))  # noqa: B023
            length = min(LARGEST, *(way.length for way in hold.ways)) if demand.least else 0
            if hold.end.variable == start.variable:
                length = hold.end.offset
            activity = self._activities.get((start, hold.end))
            if activity is None or resource in activity.demands:
                activity = self._activities[start, hold.end] = Activity(
                    hold.task, start, hold.end, length, {}
                )
                model.activities.append(activity)
            activity.demands[resource] = demand
            energies = {t: amounts[t] * way.length for t, way in ways.items()}
            by_transition |= energies
            if max(energies.values()) <= LARGEST:
                work.append((1, self._unfolding.amount(hold.task, lambda t: energies.get(t, 0))))  # noqa: B023
            if not (instant and few):
                model.splits.add(start.variable)
        model.at_most(work, 0)
        self.workloads.append(Row(by_transition, capacity))
        if instant:
            events: list[Event] = []
            for hold in holds:
                for when, amount in self._by_amount(hold):
                    events.append(
                        Event(hold.task, model.tasks[hold.task].start, -amount, when, len(events) + 1)
                    )
                    events.append(Event(hold.task, hold.end, amount, when, len(events) - 1))
            model.reservoirs.append(Reservoir(capacity, events, ordered=True, implied=True))
            model.ordered = True

    def _by_amount(self, hold: Hold) -> list[tuple[Literal, int]]:
        return [
            (
                self._unfolding.chosen(hold.task, [way.mode for way in hold.ways if way.amount == amount]),
                amount,
            )
            for amount in sorted({way.amount for way in hold.ways})
        ]


def _gaps(machine: Machine, moves: list[Move]) -> list[list[int]]:
    size = len(machine.delays)
    rows = [
        [min(paths[state][0], IMPOSSIBLE) if state in paths else IMPOSSIBLE for state in range(size)]
        for paths in shortest_paths(size, moves)
    ]
    final = [state for state in range(size) if machine.is_final[state]]
    return [[*row, min((row[state] for state in final), default=IMPOSSIBLE)] for row in rows]
