"""Unfolding lots: each step of each part becomes a task, joined to the next by a precedence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from petrisched.structure.counts import Lot
from petrisched.structure.folding import FoldedNet
from petrisched.structure.routes import EXIT, Route
from petrisched.structure.tasks import MAKESPAN, TRUE, Amount, Literal, Mode, Task, TaskModel, Time


@dataclass
class UnfoldedLot:
    lot: Lot
    parts: list[range]
    """For each part, its task at each step of the route."""
    in_order: int
    """At this many first steps, all parts come by and none overtakes another."""


class Unfolding:
    """The tasks of a net. Tokens have no identity, so the parts are numbered in the order that they enter."""

    def __init__(self, folded: FoldedNet, model: TaskModel, checkpoint: Callable[[], object]) -> None:
        self.folded, self.model, self.checkpoint = folded, model, checkpoint
        self.lots: list[UnfoldedLot] = []
        self.ends: dict[int, int] = {}
        self._jobs = 0

    def add(self, lot: Lot) -> None:
        route, tasks = lot.route, self.model.tasks
        unfolded = UnfoldedLot(lot, [], self._steps_in_order(route))
        rejoins = self._rejoins(route)
        for number in range(lot.most):
            self.checkpoint()
            part = self._add_part(route, TRUE if number < lot.least else self.model.boolean(), rejoins)
            if unfolded.parts:
                ahead = unfolded.parts[-1]
                self.model.require(~tasks[part[0]].present, tasks[ahead[0]].present)
                for k in range(unfolded.in_order):
                    self.model.precede(tasks[ahead[k]].start, tasks[part[k]].start)
            unfolded.parts.append(part)
        self.lots.append(unfolded)

    def chosen(self, task: int, modes: Sequence[Mode]) -> Literal:
        """Whether the task runs in one of these modes."""
        whole = self.model.tasks[task]
        return (
            whole.present if len(modes) == len(whole.modes) else self.model.any_of([m.chosen for m in modes])
        )

    def amount(self, task: int, value: Callable[[int], int]) -> Amount:
        """The value for the transition that carries out the task, or 0 if none does."""
        _, present, modes, _ = self.model.tasks[task]
        cases = [(mode.chosen, value(mode.transition)) for mode in modes]
        if len({value for _, value in cases}) == 1:
            cases = [(present, cases[0][1])]
        return self.model.amount([*cases, (~present, 0)])

    def after(self, task: int, gaps: dict[int, int]) -> Time:
        """The task's start plus the gap of whichever of these transitions it runs as."""
        start = self.model.tasks[task].start
        if len(set(gaps.values())) == 1:
            return start.later(next(iter(gaps.values())))
        delays = {gap - self.folded.transitions[t].duration for t, gap in gaps.items()}
        if len(delays) == 1:
            return self.end(task).later(delays.pop())
        time = self.model.time()
        for mode in self.model.tasks[task].modes:
            if mode.transition in gaps:
                self.model.precede(start.later(gaps[mode.transition]), time, mode.chosen)
        return time

    def arrival(self, task: int, modes: Sequence[Mode], place: int) -> Time:
        """When the tokens are available that these modes give to the place."""
        return self.after(task, {m.transition: self.folded.arrival(m.transition, place) for m in modes})

    def end(self, task: int) -> Time:
        if task not in self.ends:
            start, _, modes, _ = self.model.tasks[task]
            durations = sorted({self.folded.transitions[mode.transition].duration for mode in modes})
            if len(durations) == 1:
                return start.later(durations[0])
            end = self.model.time()
            self.ends[task] = end.variable
            duration = self.amount(task, lambda t: self.folded.transitions[t].duration)
            for value in {duration.least, *durations}:
                lasts = TRUE if value == duration.least else Time(duration.variable).at_least(value)
                self.model.precede(start.later(value), end, lasts)
        return Time(self.ends[task])

    def _add_part(self, route: Route, present: Literal, rejoins: list[tuple[int, int]]) -> range:
        model, first = self.model, len(self.model.tasks)
        on_every_path, k = set(), 0
        while k != EXIT:
            on_every_path.add(k)
            k = rejoins[k][0]
        arriving: dict[int, list[tuple[int, list[Mode], Literal]]] = defaultdict(list)
        for k, step in enumerate(route.steps):
            task, ways_in = first + k, [way for _, _, way in arriving[k]]
            here = present if k in on_every_path else model.any_of(ways_in)
            model.tasks.append(Task(model.time(), here, self._modes(step, here), self._jobs))
            for source, modes, way in arriving[k]:
                self._pass_on(source, modes, way, route.places[k - 1], task)
            by_target = defaultdict(list)
            for mode in model.tasks[task].modes:
                by_target[route.leads_to[mode.transition]].append(mode)
            for target, modes in by_target.items():
                if target != EXIT:
                    arriving[target].append((task, modes, self.chosen(task, modes)))
                self._end_in_time(task, modes, None if target == EXIT else route.places[target - 1])
        # Whichever way the part goes, it needs the time of the shortest.
        for k, step in enumerate(route.steps):
            if len({route.leads_to[t] for t in step}) > 1:
                (target, gap), fork = rejoins[k], model.tasks[first + k]
                later = Time(MAKESPAN) if target == EXIT else model.tasks[first + target].start
                model.precede(fork.start.later(gap), later, fork.present, ordered=False)
        self._jobs += 1
        return range(first, len(model.tasks))

    def _modes(self, step: list[int], present: Literal) -> tuple[Mode, ...]:
        model = self.model
        if len(step) == 1:
            return (Mode(step[0], present),)
        if len(step) == 2 and present == TRUE:
            return Mode(step[0], first := model.boolean()), Mode(step[1], ~first)
        chosen = [model.boolean() for _ in step]
        model.require(~present, *chosen)
        for k, literal in enumerate(chosen):
            model.require(~literal, present)
            for other in chosen[:k] if len(step) <= 20 else ():
                model.require(~literal, ~other)
        if len(step) > 20:
            model.at_most([(1, Amount(literal.side // 2, 0, 1)) for literal in chosen], 1)
        return tuple(map(Mode, step, chosen))

    def _pass_on(self, source: int, modes: list[Mode], way: Literal, place: int, task: int) -> None:
        tasks, slack = self.model.tasks, self.folded.places[place].slack
        self.model.precede(self.arrival(source, modes, place), tasks[task].start, way)
        for mode in modes if slack is not None else ():
            last = tasks[source].start.later(self.folded.arrival(mode.transition, place) + (slack or 0))
            self.model.precede(tasks[task].start, last, mode.chosen, ordered=False)

    def _end_in_time(self, task: int, modes: list[Mode], next_place: int | None) -> None:
        spans = {mode.transition: self.folded.span(mode.transition) for mode in modes}
        if next_place is None or any(span > self.folded.arrival(t, next_place) for t, span in spans.items()):
            when = self.chosen(task, modes)
            self.model.precede(self.after(task, spans), Time(MAKESPAN), when, ordered=False)

    def _steps_in_order(self, route: Route) -> int:
        """While all parts take the same time to the next step, first in is first out."""
        for k, step in enumerate(route.steps[:-1]):
            if {route.leads_to[t] for t in step} != {k + 1}:
                return k + 1
            if len({self.folded.arrival(t, route.places[k]) for t in step}) > 1:
                return k + 1
        return len(route.steps)

    def _rejoins(self, route: Route) -> list[tuple[int, int]]:
        """For each step, the first at which all ways from it meet again, and the least time to there."""
        rejoins = [(EXIT, 0)] * len(route.steps)
        for k in reversed(range(len(route.steps))):
            ways: dict[int, int] = {}
            for t in route.steps[k]:
                target = route.leads_to[t]
                time = (
                    self.folded.span(t)
                    if target == EXIT
                    else self.folded.arrival(t, route.places[target - 1])
                )
                ways[target] = min(time, ways.get(target, time))
            while len(ways) > 1:
                nearest = min(ways.keys() - {EXIT})
                target, time = rejoins[nearest][0], rejoins[nearest][1] + ways.pop(nearest)
                ways[target] = min(time, ways.get(target, time))
            rejoins[k] = ways.popitem()
        return rejoins
