"""Brute force for nets with limits and objectives. It ticks a clock, and shares no code with the product.

At each moment any transition that may start then can fire, or the clock can go on by one. A state is
(clock, tokens, pending). `tokens` has for each place a rising tuple with one number a token: the time
until it is available. That goes on falling below 0 only where the stay is limited. `pending` is the
time until the last firing ends. The clock stops once it is past every date that the net names.
"""

from heapq import heappop, heappush
from itertools import count

from oracle import TooLarge
from petrisched.model.limits import Capacity, Closed, Deadline, GoalAtMost, Inhibitor, LongestStay, Release

__all__ = ["Clock", "TooLarge", "best_schedule", "optimum"]


class Clock:
    """The rules of one net."""

    def __init__(self, net):
        self.net = net
        self.at = at = {place.name: p for p, place in enumerate(net.places)}
        self.of = {kind: [x for x in net.limits if type(x) is kind] for kind in _KINDS}
        self.slack = [(at[x.place], x.time - net.places[at[x.place]].delay) for x in self.of[LongestStay]]
        self.ageing = {p for p, _ in self.slack}
        dates = [x.time for x in self.of[Release] + self.of[Deadline]] + [x.end for x in self.of[Closed]]
        self.last_date = max(dates, default=-1) + 1
        self.per_tick = sum(term.weight for term in net.objective if term.kind == "makespan")
        self.initial = (0, tuple((0,) * place.tokens for place in net.places), 0)

    def fire(self, state, transition):
        """The state after the transition starts now, or None if it may not."""
        now, tokens, pending = state
        at, name, end = self.at, transition.name, now + transition.duration
        for place, weight in transition.inputs:
            if len(tokens[at[place]]) < weight or tokens[at[place]][weight - 1] > 0:
                return None
        inputs = [place for place, _ in transition.inputs]
        if (
            any(x.transition == name and len(tokens[at[x.place]]) >= x.weight for x in self.of[Inhibitor])
            or any(x.transition == name and now < x.time for x in self.of[Release])
            or any(x.transition == name and end > x.time for x in self.of[Deadline])
            or any(x.place in inputs and not (end <= x.start or now >= x.end) for x in self.of[Closed])
        ):
            return None
        after = list(tokens)
        for place, weight in transition.inputs:
            after[at[place]] = after[at[place]][weight:]
        for place, weight in transition.outputs:
            wait = transition.duration + self.net.places[at[place]].delay
            after[at[place]] = tuple(sorted(after[at[place]] + (wait,) * weight))
        if any(len(after[at[x.place]]) > x.tokens for x in self.of[Capacity]):
            return None
        return now, tuple(after), max(pending, transition.duration)

    def tick(self, state):
        """The state one unit later, or None if a token would then have stayed too long."""
        now, tokens, pending = state
        if not self._stays_last(tokens, 1):
            return None
        later = tuple(
            tuple(wait - 1 if wait or p in self.ageing else 0 for wait in waits)
            for p, waits in enumerate(tokens)
        )
        return min(now + 1, self.last_date), later, max(pending - 1, 0)

    def time_to_end(self, state):
        """How long until all has ended, or None if a schedule may not stop here."""
        _, tokens, pending = state
        held = {place: len(tokens[p]) for place, p in self.at.items()}
        left = max([pending, *(wait for waits in tokens for wait in waits)])
        met = (
            all(held[place] >= n if at_least else held[place] == n for place, n, at_least in self.net.goal)
            and all(held[place.name] == place.tokens for place in self.net.places if place.resource)
            and all(held[x.place] <= x.tokens for x in self.of[GoalAtMost])
        )
        return left if met and self._stays_last(tokens, left) else None

    def price(self, transition, start):
        """What one firing adds to the objective."""
        return sum(
            term.weight * (1 if term.kind == "count" else max(0, start + transition.duration - term.due))
            for term in self.net.objective
            if term.transition == transition.name
        )

    def _stays_last(self, tokens, time):
        return all(wait + slack >= time for p, slack in self.slack for wait in tokens[p])


_KINDS = (Capacity, Closed, Deadline, GoalAtMost, Inhibitor, LongestStay, Release)
_END = "end"


def best_schedule(net, max_states=20_000):
    """The least objective and a schedule of (name, start, end) that has it, or None if there is none."""
    clock, order = Clock(net), count(1)
    queue, earliest = [(0, 0, 0, clock.initial, ())], {}
    while queue:
        cost, now, _, state, schedule = heappop(queue)
        if state is _END:
            return cost, list(schedule)
        # States leave the queue by rising cost, so one that comes again is of use only if it is earlier.
        if earliest.get(state, now + 1) <= now:
            continue
        earliest[state] = now
        if len(earliest) > max_states or sum(map(len, state[1])) > 200:
            raise TooLarge
        if (left := clock.time_to_end(state)) is not None:
            heappush(queue, (cost + clock.per_tick * left, -1, next(order), _END, schedule))
        for transition in net.transitions:
            if (after := clock.fire(state, transition)) is not None:
                longer = (*schedule, (transition.name, now, now + transition.duration))
                heappush(queue, (cost + clock.price(transition, now), now, next(order), after, longer))
        if (after := clock.tick(state)) is not None:
            heappush(queue, (cost + clock.per_tick, now + 1, next(order), after, schedule))
    return None


def optimum(net, max_states=20_000):
    """The least objective, or None if there is no schedule. Raises `TooLarge` on a big net."""
    best = best_schedule(net, max_states)
    return None if best is None else best[0]
