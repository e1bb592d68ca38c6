"""Pairing each taking from a place with the giving that returns it, so that the place is a resource."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from petrisched.structure.routes import EXIT
from petrisched.structure.tasks import Literal, Mode, Time
from petrisched.structure.unfolding import UnfoldedLot, Unfolding


class Step(NamedTuple):
    """One step of a lot's route, with a task for each part."""

    lot: UnfoldedLot
    position: int

    @property
    def transitions(self) -> list[int]:
        return self.lot.lot.route.steps[self.position]

    @property
    def tasks(self) -> list[int]:
        return [part[self.position] for part in self.lot.parts]

    @property
    def in_order(self) -> bool:
        """Whether its tasks start in the order of the parts, and each is present if a later one is."""
        return self.position < self.lot.in_order or len(self.lot.parts) == 1


class Way(NamedTuple):
    """A mode in which a task begins a hold."""

    mode: Mode
    amount: int
    length: int
    """The least time for which it then lasts."""


class Hold(NamedTuple):
    """Tokens of a place that are away from the start of a task until `end`."""

    task: int
    ways: list[Way]
    end: Time
    givers: list[int]
    """The transitions that may end it."""
    follows: bool
    """Whether the hold before it in the list is the same one of the part ahead."""


class Pairing:
    def __init__(self, unfolding: Unfolding, steps: dict[int, list[Step]]) -> None:
        """`steps` has, for each place, the steps that touch it."""
        self._unfolding, self._steps = unfolding, steps
        self._folded, self._model = unfolding.folded, unfolding.model

    def holds(self, p: int) -> list[Hold] | None:
        """Holds that account for every arc of the place, or None if some taking has no sure return."""
        holds = [hold for step in self._steps[p] for hold in self._uses(step, p)]
        unpaired: list[Step] = []
        by_lot = defaultdict(list)
        for step in self._steps[p]:
            if any(self._folded.transitions[t].effect(p) for t in step.transitions):
                by_lot[id(step.lot)].append(step)
        for steps in by_lot.values():
            within = self._within_route(steps[0].lot, p)
            holds += within or []
            unpaired += steps if within is None else []
        across = self._across_routes(unpaired, p)
        return None if across is None else holds + across

    def _uses(self, step: Step, p: int) -> Iterator[Hold]:
        """A transition that takes and gives holds that much for as long as it runs."""
        by_state: dict[int, dict[int, int]] = defaultdict(dict)
        for t in step.transitions:
            transition = self._folded.transitions[t]
            if amount := min(transition.takes.get(p, 0), transition.gives.get(p, 0)):
                by_state[transition.leaves.get(p, 0)][t] = amount
        for amounts in by_state.values():
            chained = step.in_order and len(amounts) == len(step.transitions)
            for number, task in enumerate(step.tasks):
                modes = [mode for mode in self._model.tasks[task].modes if mode.transition in amounts]
                ways = [Way(m, amounts[m.transition], self._folded.arrival(m.transition, p)) for m in modes]
                yield Hold(
                    task, ways, self._unfolding.arrival(task, modes, p), [*amounts], chained and number > 0
                )

    def _within_route(self, lot: UnfoldedLot, p: int) -> list[Hold] | None:
        """The place is a resource to a route if a part's step tells how much it holds: a place invariant."""
        route, transitions = lot.lot.route, self._folded.transitions
        held = {0: 0, EXIT: 0}
        for k, step in enumerate(route.steps):
            for t in step:
                then = held[k] - transitions[t].effect(p)
                if then < 0 or held.setdefault(route.leads_to[t], then) != then:
                    return None
        holds, levels = [], sorted(set(held.values()))
        for below, level in pairwise(levels):
            taking = {
                k: takers
                for k, step in enumerate(route.steps)
                if (takers := [t for t in step if held[k] < level <= held[route.leads_to[t]]])
            }
            for k, takers in taking.items():
                lengths, givers = {}, set()
                for t in takers:
                    lengths[t], ends = self._follow(lot, t, p, {j for j in held if held[j] >= level})
                    givers |= ends
                chained = Step(lot, k).in_order and len(takers) == len(route.steps[k])
                for number, part in enumerate(lot.parts):
                    modes = [mode for mode in self._model.tasks[part[k]].modes if mode.transition in lengths]
                    ways = [Way(mode, level - below, lengths[mode.transition]) for mode in modes]
                    end = self._release(
                        [(part[j], t) for j, t in sorted(givers)], p, part[k], ways, k < max(taking)
                    )
                    holds.append(Hold(part[k], ways, end, [t for _, t in givers], chained and number > 0))
        return holds

    def _follow(
        self, lot: UnfoldedLot, taker: int, p: int, holding: set[int]
    ) -> tuple[int, set[tuple[int, int]]]:
        """The shortest that the hold can last, and each step and transition at which it can end."""
        route, arrival = lot.lot.route, self._folded.arrival
        first = route.leads_to[taker]
        reached, lengths, givers = {first: arrival(taker, route.places[first - 1])}, [], set()
        while reached:
            time = reached.pop(k := min(reached))
            for t in route.steps[k]:
                if (target := route.leads_to[t]) in holding:
                    then = time + arrival(t, route.places[target - 1])
                    reached[target] = min(then, reached.get(target, then))
                else:
                    lengths.append(time + arrival(t, p))
                    givers.add((k, t))
        return min(lengths), givers

    def _release(
        self, givers: list[tuple[int, int]], p: int, taker: int, ways: list[Way], is_retaken: bool
    ) -> Time:
        """When the first of these (task, transition) pairs that fires has given the tokens back.

        A second can fire only if the part takes the tokens again on its way.
        """
        model, by_task = self._model, defaultdict[int, list[Mode]](list)
        for task, t in givers:
            by_task[task] += [mode for mode in model.tasks[task].modes if mode.transition == t]
        times = {task: self._unfolding.arrival(task, modes, p) for task, modes in by_task.items()}
        if len(times) == 1:
            return times.popitem()[1]
        end, passed = model.time(), list[Literal]()
        for task, time in times.items():
            gives = self._unfolding.chosen(task, by_task[task])
            model.precede(time, end, model.all_of(gives, *passed))
            passed += [~gives] * is_retaken
        for way in ways:
            model.precede(model.tasks[taker].start.later(way.length), end, way.mode.chosen)
        return end

    def _across_routes(self, steps: list[Step], p: int) -> list[Hold] | None:
        """Where parts fork and join, pair the k-th taking with a k-th giving that is sure to come later."""
        changes = [self._sure_change(step, p) for step in steps]
        if None in changes:
            return None
        givers = {(id(s.lot), s.position): c for s, c in zip(steps, changes, strict=True) if c and c > 0}
        holds = []
        for step, change in zip(steps, changes, strict=True):
            if not change or change > 0:
                continue
            found = next(
                (x for x in self._later(step) if givers.get((id(x[0].lot), x[0].position)) == -change), None
            )
            if found is None:
                return None
            giver, length = found
            del givers[id(giver.lot), giver.position]
            length += min(self._folded.arrival(t, p) for t in giver.transitions)
            for number, (task, other) in enumerate(zip(step.tasks, giver.tasks, strict=True)):
                ways = [Way(mode, -change, length) for mode in self._model.tasks[task].modes]
                end = self._unfolding.arrival(other, self._model.tasks[other].modes, p)
                holds.append(Hold(task, ways, end, giver.transitions, number > 0))
        return None if givers else holds

    def _sure_change(self, step: Step, p: int) -> int | None:
        """What each task of the step does to the place, if all are present, in order, and do the same."""
        changes = {self._folded.transitions[t].effect(p) for t in step.transitions}
        sure = step.position < step.lot.in_order and step.lot.lot.least == step.lot.lot.most
        return changes.pop() if sure and len(changes) == 1 else None

    def _later(self, first: Step) -> Iterator[tuple[Step, int]]:
        """Steps whose k-th task follows the k-th of the first, nearest first, with the least time between."""
        queue, seen = [(first, 0)], {(id(first.lot), first.position)}
        for step, time in queue:
            for q in self._folded.transitions[step.transitions[0]].gives:
                touching = self._steps[q]
                if self._folded.places[q].tokens or len(touching) != 2:
                    continue
                other = next(s for s in touching if (id(s.lot), s.position) != (id(step.lot), step.position))
                given, key = self._sure_change(step, q), (id(other.lot), other.position)
                same_count = len(other.lot.parts) == len(step.lot.parts)
                if (
                    given
                    and given > 0
                    and self._sure_change(other, q) == -given
                    and same_count
                    and key not in seen
                ):
                    seen.add(key)
                    queue.append((other, time + min(self._folded.arrival(t, q) for t in step.transitions)))
                    yield queue[-1]
