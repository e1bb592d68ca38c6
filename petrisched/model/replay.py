"""Replaying schedules on a clock. It shares no code with the engines, so that it can check them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush

from petrisched.model.errors import InputError, ScheduleError, did_you_mean
from petrisched.model.limits import (
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    Limit,
    LongestStay,
    Release,
    Term,
)
from petrisched.model.net import MAX_NUMBER, Net, Transition, full_goal, normal_name
from petrisched.model.result import Firing


class _Run:
    """The tokens of a net as it fires: for each place, a heap of (moment available, count)."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.tokens = {place.name: [(0, place.tokens)] if place.tokens else [] for place in net.places}
        self.delay = {place.name: place.delay for place in net.places if place.delay}
        self.held = {place.name: place.tokens for place in net.places}
        self.makespan = 0
        self._of_transition: dict[str, list[Limit]] = defaultdict(list)
        self._of_place: dict[str, list[Limit]] = defaultdict(list)
        for limit in net.limits:
            if isinstance(limit, Inhibitor | Release | Deadline):
                self._of_transition[limit.transition].append(limit)
            else:
                self._of_place[limit.place].append(limit)

    def check_limits(self, transition: Transition, start: int) -> None:
        """Raise `ScheduleError` if firing now would break a limit."""
        end = start + transition.duration
        for limit in self._of_transition.get(transition.name, ()):
            match limit:
                case Release(_, time) if start < time:
                    raise ScheduleError(f"it starts before its 'from {time}'")
                case Deadline(_, time) if end > time:
                    raise ScheduleError(f"it ends at {end}, after its 'until {time}'")
                case Inhibitor(_, place, weight) if self.held[place] >= weight:
                    guard = place if weight == 1 else f"{weight} * {place}"
                    raise ScheduleError(f"it fires 'unless {guard}', and '{place}' holds {self.held[place]}")
        for place, _ in transition.inputs:
            for limit in self._of_place.get(place, ()):
                if isinstance(limit, Closed) and end > limit.start and start < limit.end:
                    raise ScheduleError(f"it meets 'closed {place} from {limit.start} until {limit.end}'")
                if isinstance(limit, LongestStay):
                    self.check_stay(limit, start)
        taken = dict(transition.inputs)
        for place, weight in transition.outputs:
            left = self.held[place] - taken.get(place, 0) + weight
            for limit in self._of_place.get(place, ()):
                if isinstance(limit, Capacity) and left > limit.tokens:
                    raise ScheduleError(f"it leaves {left} in '{place}', above its 'capacity {limit.tokens}'")

    def check_stay(self, limit: LongestStay, now: int) -> None:
        """Raise `ScheduleError` if the place's oldest token had to be taken before now."""
        delay, heap = self.delay.get(limit.place, 0), self.tokens[limit.place]
        if heap and (last := heap[0][0] - delay + limit.time) < now:
            raise ScheduleError(
                f"a token is still in '{limit.place}' at {now}, "
                f"and its 'delay {delay}..{limit.time}' ran out at {last}"
            )

    def take(self, transition: Transition) -> tuple[int, str]:
        """Remove the earliest input tokens. Return when the last is available, and its place."""
        latest = (0, "")
        for place, weight in transition.inputs:
            heap, wanted = self.tokens[place], weight
            self.held[place] -= weight
            while wanted:
                if not heap:
                    raise ScheduleError(f"it needs {weight} from '{place}', which holds {weight - wanted}")
                ready_at, count = heappop(heap)
                if count > wanted:
                    heappush(heap, (ready_at, count - wanted))
                wanted -= min(count, wanted)
                if ready_at > latest[0]:
                    latest = (ready_at, place)
        return latest

    def give(self, transition: Transition, start: int) -> None:
        end = start + transition.duration
        self.makespan = max(self.makespan, end)
        for place, weight in transition.outputs:
            ready_at = end + self.delay.get(place, 0)
            heappush(self.tokens[place], (ready_at, weight))
            self.held[place] += weight
            self.makespan = max(self.makespan, ready_at)


def too_long(net: Net) -> InputError:
    """The refusal of a net whose makespan does not fit."""
    return InputError(
        f"the makespan is above the limit of {MAX_NUMBER:,}; use a coarser unit of time", net.source
    )


def schedule_of(net: Net, sequence: Iterable[int]) -> tuple[Firing, ...]:
    """Fire the transitions at these positions in turn, with no idle time."""
    run, now, firings = _Run(net), 0, []
    for t in sequence:
        transition = net.transitions[t]
        now = max(now, run.take(transition)[0])
        run.give(transition, now)
        firings.append(Firing(transition.name, now, now + transition.duration))
    return tuple(firings)


def verify(net: Net, schedule: Iterable[Firing]) -> int:
    """Replay a schedule and return its makespan. Raise `ScheduleError` at its first fault."""
    run, now = _Run(net), 0
    for number, (name, start, end) in enumerate(schedule, 1):
        try:
            _fire(run, Firing(name, start, end), now)
        except ScheduleError as fault:
            raise ScheduleError(f"firing {number}, '{name}' at {start}: {fault}") from None
        now = start
    for place, tokens, at_least in full_goal(net):
        held = run.held[place]
        if held < tokens or (held > tokens and not at_least):
            wanted = f"at least {tokens}" if at_least else tokens
            raise ScheduleError(f"the goal is not reached: '{place}' ends with {held} and must hold {wanted}")
    for limit in net.limits:
        if isinstance(limit, LongestStay):
            run.check_stay(limit, run.makespan)
        elif isinstance(limit, GoalAtMost) and (held := run.held[limit.place]) > limit.tokens:
            raise ScheduleError(
                f"the goal is not reached: '{limit.place}' ends with {held} "
                f"and must hold at most {limit.tokens}"
            )
    if run.makespan > MAX_NUMBER:
        raise too_long(net)
    return run.makespan


def objective_value(net: Net, schedule: Iterable[Firing], makespan: int) -> int:
    """The value of a valid schedule of that makespan under the net's objective."""
    terms: dict[str | None, list[Term]] = defaultdict(list)
    for term in net.objective:
        terms[term.transition].append(term)
    return sum(term.weight * makespan for term in terms[None]) + sum(
        term.weight * (1 if term.kind == "count" else max(0, end - term.due))
        for name, _, end in schedule
        for term in terms.get(normal_name(name), ())
    )


def _fire(run: _Run, firing: Firing, now: int) -> None:
    name, start, end = firing
    index = run.net.transition_index
    t = index.get(normal_name(name))
    if t is None:
        raise ScheduleError(f"the net has no such transition{did_you_mean(name, index)}")
    transition = run.net.transitions[t]
    if start < now:
        raise ScheduleError(f"start times must rise from 0, and the clock already stands at {now}")
    if end != start + transition.duration:
        raise ScheduleError(
            f"it takes {transition.duration}, so it ends at {start + transition.duration}, not {end}"
        )
    if run.net.limits:
        run.check_limits(transition, start)
    ready_at, place = run.take(transition)
    if ready_at > start:
        raise ScheduleError(f"what it needs from '{place}' is not available until {ready_at}")
    run.give(transition, start)
