"""Each place that lies on no route becomes the strongest constraint that is exact."""

from __future__ import annotations

import math
from collections import defaultdict

from petrisched.structure.holds import Pairing, Step
from petrisched.structure.resources import Resources
from petrisched.structure.surrogates import Row
from petrisched.structure.tasks import MAKESPAN, TRUE, ZERO, Event, Literal, Mode, Reservoir, Time
from petrisched.structure.unfolding import Unfolding


class UnpairedMachine(Exception):
    """A machine's token leaves with a part, and it is not clear when or in which state it comes back."""


class Places:
    def __init__(self, unfolding: Unfolding, closed: dict[int, list[tuple[int, int]]]) -> None:
        self._unfolding, self._folded, self._model = unfolding, unfolding.folded, unfolding.model
        self._steps: dict[int, list[Step]] = defaultdict(list)
        for lot in unfolding.lots:
            for k, transitions in enumerate(lot.lot.route.steps):
                for p in {p for t in transitions for p in self._folded.transitions[t].places}:
                    self._steps[p].append(Step(lot, k))
        self._pairing = Pairing(unfolding, self._steps)
        self.resources = Resources(unfolding, closed)
        self.budgets: list[Row] = []

    def add(self, p: int) -> None:
        place = self._folded.places[p]
        takers, givers = (
            [s for s in self._steps[p] if any(self._weights(s, p, side))] for side in (False, True)
        )
        if not place.machine and self._is_queue(p, takers, givers):
            self._add_queue(p, takers[0], givers[0])
            self._add_goal(p)
            return
        if place.slack is not None:
            self._add_longest_stay(p, takers, givers)
        if takers and not givers:
            use = {
                t: self._folded.transitions[t].takes.get(p, 0) for step in takers for t in step.transitions
            }
            self.budgets += [Row(use, place.tokens - place.least)] * (len(takers) > 1)
        if place.machine or (takers and givers):
            holds = self._pairing.holds(p)
            if holds is not None and self.resources.add(p, holds):
                if not place.least <= place.tokens <= place.most:
                    self._model.require()
                return
            if place.machine:
                raise UnpairedMachine
            if not self._add_single_delivery(p, takers, givers):
                self._add_reservoir(p)
        self._add_goal(p)

    def _weights(self, step: Step, p: int, given: bool) -> list[int]:
        transitions = map(self._folded.transitions.__getitem__, step.transitions)
        return [(transition.gives if given else transition.takes).get(p, 0) for transition in transitions]

    def _add_goal(self, p: int) -> None:
        """The state equation. For a place that nothing refills, this is the whole constraint: a budget."""
        place, transitions = self._folded.places[p], self._folded.transitions
        changes = [
            self._unfolding.amount(task, lambda t: -transitions[t].effect(p))
            for step in self._steps[p]
            if any(transitions[t].effect(p) for t in step.transitions)
            for task in step.tasks
        ]
        self._model.at_most([(1, taken) for taken in changes], place.tokens - place.least)
        if place.most != math.inf:
            self._model.at_most([(-1, taken) for taken in changes], int(place.most) - place.tokens)

    def _is_queue(self, p: int, takers: list[Step], givers: list[Step]) -> bool:
        """Whether one step fills the place and one empties it, both in order and by a fixed amount."""
        if len(takers) != 1 or len(givers) != 1 or not (takers[0].in_order and givers[0].in_order):
            return False
        if (
            len(set(self._weights(takers[0], p, False))) > 1
            or len(set(self._weights(givers[0], p, True))) > 1
        ):
            return False
        gaps = {self._folded.arrival(t, p) for t in givers[0].transitions}
        return len(gaps) == 1 or (len(givers[0].lot.parts) == 1 and self._folded.places[p].slack is None)

    def _add_queue(self, p: int, taker: Step, giver: Step) -> None:
        """The k-th taking waits for the giving that covers it. A longest stay is the reverse precedence."""
        model, place = self._model, self._folded.places[p]
        taken, given = self._weights(taker, p, False)[0], self._weights(giver, p, True)[0]
        takings, givings = [model.tasks[k] for k in taker.tasks], giver.tasks
        for number, task in enumerate(takings, 1):
            last = (number * taken - place.tokens - 1) // given
            if last >= len(givings):
                model.require(~task.present)
            elif last >= 0:
                source = model.tasks[givings[last]]
                model.require(~task.present, source.present)
                model.precede(
                    self._unfolding.arrival(givings[last], source.modes, p), task.start, task.present
                )
        if place.slack is None:
            return
        gap = self._folded.arrival(giver.transitions[0], p)
        batches = [(place.tokens, Time(ZERO), TRUE)] * bool(place.tokens) + [
            (place.tokens + number * given, model.tasks[k].start.later(gap), model.tasks[k].present)
            for number, k in enumerate(givings, 1)
        ]
        for count, available, present in batches:  # the batch's last token is the last of it to go
            expiry, k = available.later(place.slack), (count - 1) // taken
            if k < len(takings):
                model.precede(
                    takings[k].start, expiry, model.all_of(present, takings[k].present), ordered=False
                )
            left = model.all_of(present, ~takings[k].present) if k < len(takings) else present
            model.precede(Time(MAKESPAN), expiry, left, ordered=False)

    def _add_single_delivery(self, p: int, takers: list[Step], givers: list[Step]) -> bool:
        """An empty place that one task fills: whoever takes from it comes after that task."""
        if self._folded.places[p].tokens or len(givers) > 1 or len(givers[0].lot.parts) > 1:
            return False
        (source,) = givers[0].tasks
        modes = self._modes(source, p, True)
        arrival = self._unfolding.arrival(source, modes, p)
        tasks = [task for step in takers for task in step.tasks]
        if source in tasks:
            return False
        for task in tasks:
            when = self._unfolding.chosen(task, self._modes(task, p, False))
            self._model.require(~when, *(mode.chosen for mode in modes))
            self._model.precede(arrival, self._model.tasks[task].start, when)
        return True

    def _modes(self, task: int, p: int, given: bool) -> list[Mode]:
        transitions = self._folded.transitions
        return [
            mode
            for mode in self._model.tasks[task].modes
            if p in (transitions[mode.transition].gives if given else transitions[mode.transition].takes)
        ]

    def _cases(self, task: int, p: int) -> list[tuple[int, int, int, Literal]]:
        """Each distinct (taken, given, gap) among the task's modes, and when it applies."""
        cases = defaultdict(list)
        for mode in self._model.tasks[task].modes:
            transition = self._folded.transitions[mode.transition]
            taken, given = transition.takes.get(p, 0), transition.gives.get(p, 0)
            if taken or given:
                cases[taken, given, self._folded.arrival(mode.transition, p) if given else 0].append(mode)
        return [(*case, self._unfolding.chosen(task, modes)) for case, modes in cases.items()]

    def _add_reservoir(self, p: int) -> None:
        """At each start, what has arrived covers what has been taken. This is exact for any place."""
        events: list[Event] = []
        for step in self._steps[p]:
            ahead = {False: -1, True: -1}
            for task in step.tasks:
                start, cases = self._model.tasks[task].start, self._cases(task, p)
                for taken, given, gap, when in cases:
                    if used := min(taken, given):
                        events.append(Event(task, start, -used, when, len(events) + 1))
                        events.append(Event(task, start.later(gap), used, when, len(events) - 1))
                    if change := given - taken:
                        time = start.later(gap) if change > 0 else start
                        events.append(Event(task, time, change, when, previous=ahead[change > 0]))
                        if step.in_order and when == self._model.tasks[task].present and len(cases) == 1:
                            ahead[change > 0] = len(events) - 1
        ordered = any(event.change > 0 and not event.time.offset for event in events)
        self._model.ordered |= ordered
        self._post(Reservoir(self._folded.places[p].tokens, events, ordered))

    def _add_longest_stay(self, p: int, takers: list[Step], givers: list[Step]) -> None:
        """Tokens go oldest first. So until the makespan, takings must keep ahead of the stays that end."""
        place, events = self._folded.places[p], []
        slack = place.slack or 0
        if place.tokens:
            events.append(Event(-1, Time(ZERO, slack), -place.tokens, TRUE))
        for task in sorted({task for step in takers + givers for task in step.tasks}):
            start = self._model.tasks[task].start
            for taken, given, gap, when in self._cases(task, p):
                events += [Event(task, start, taken, when)] * bool(taken)
                events += [Event(task, start.later(gap + slack), -given, when)] * bool(given)
        if all_tokens := -sum(event.change for event in events if event.change < 0):
            self._post(Reservoir(0, [*events, Event(-1, Time(MAKESPAN), all_tokens, TRUE)], ordered=False))

    def _post(self, reservoir: Reservoir) -> None:
        self._model.reservoirs.append(reservoir)
        self._model.splits.update(event.time.variable for event in reservoir.events if event.change < 0)
