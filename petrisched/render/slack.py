"""Which firings of a schedule cannot slip.

A firing can slip if it can start one unit of time later, with any others that it pushes also one unit later,
and the schedule stays valid and no worse. Each firing then either moves or stays, and a place can run short
only at a moment at which it gains a token. So each such moment is a linear constraint on the firings that
move, and a small backtracking search decides. Capacities and inhibitor arcs, which no task table has, are not
considered.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from petrisched.model.limits import Closed, Deadline, LongestStay
from petrisched.model.net import Net
from petrisched.model.result import Firing
from petrisched.render.timeline import bars_of

_MOST_BACKTRACKS = 2000
"""Past these, the search for one firing gives up, and the firing counts as one that cannot slip."""

_Events = dict[int, Counter[int]]
"""For each moment, the tokens of each firing."""


@dataclass
class _Constraint:
    """The weight of the pushers that move, less that of the relievers that move, is at most `slack`."""

    pushers: Counter[int]
    relievers: Counter[int]
    slack: int


def critical_firings(net: Net, schedule: Sequence[Firing]) -> set[int]:
    """The positions in the schedule of the firings that cannot slip."""
    search = _Search(_constraints(net, schedule))
    for firing in _pinned(net, schedule):
        search.pin(firing)
    free: set[int] = set()
    for firing in reversed(range(len(schedule))):
        if firing in free or firing in search.pinned:
            continue
        # Building on the firings that have moved already saves following the same chains again.
        moved = search.move(firing)
        if not moved and search.trail:
            search.undo(0)
            moved = search.move(firing)
        free.update(moved)
        if not moved:
            search.pin(firing)
    return search.pinned


def _pinned(net: Net, schedule: Sequence[Firing]) -> Iterator[int]:
    """The firings that would at once lengthen the schedule, break a date or be later than due."""
    bars = bars_of(net, schedule)
    makespan = max((bar.ready for bar in bars), default=0)
    dates = [(limit.transition, limit.time) for limit in net.limits_of(Deadline)]
    dates += [(t.transition, t.due) for t in net.objective if t.transition and t.kind == "late" and t.weight]
    last = dict(sorted(dates, reverse=True))
    periods = defaultdict(list)
    for closed in net.limits_of(Closed):
        periods[closed.place].append(closed)
    for number, (name, start, end, ready) in enumerate(bars):
        met = (closed for place, _ in net.transition(name).inputs for closed in periods.get(place, ()))
        if (
            ready == makespan
            or end >= last.get(name, end + 1)
            or any(end >= closed.start and start + 1 < closed.end for closed in met)
        ):
            yield number


def _constraints(net: Net, schedule: Sequence[Firing]) -> list[_Constraint]:
    taken: dict[str, _Events] = defaultdict(lambda: defaultdict(Counter))
    made: dict[str, _Events] = defaultdict(lambda: defaultdict(Counter))
    for number, (name, start, end) in enumerate(schedule):
        for place, weight in net.transition(name).inputs:
            taken[place][start][number] = weight
        for place, weight in net.transition(name).outputs:
            made[place][end][number] = weight

    def after(place: str, time: int) -> _Events:
        return {moment + time: firings for moment, firings in made[place].items()}

    constraints: list[_Constraint] = []
    for name, tokens, delay, _ in net.places:
        # By each moment, no more tokens are taken than have become available.
        constraints += _balance(after(name, delay), taken[name], 0, tokens)
    for stay in net.limits_of(LongestStay):
        # By each moment, as many tokens are taken as have run out of time.
        name, tokens, delay, _ = net.place(stay.place)
        constraints += _balance(taken[name], after(name, stay.time), stay.time - delay, -tokens)
    return constraints


def _balance(gains: _Events, losses: _Events, since: int, extra: int) -> Iterator[_Constraint]:
    """That the sum of gains less losses, with `extra` from the moment `since`, stays 0 or more."""
    level = 0
    for moment in sorted(gains.keys() | losses.keys()):
        gain, loss = gains.get(moment, Counter()), losses.get(moment, Counter())
        level += gain.total() - loss.total()
        slack = level + extra * (moment >= since)
        if gain.total() > slack:
            yield _Constraint(gain - loss, loss - gain, slack)


class _Search:
    """A set of firings that have moved, in the order of `trail`, and those that are known not to."""

    def __init__(self, constraints: list[_Constraint]) -> None:
        self.constraints = constraints
        self.pushes: dict[int, list[int]] = defaultdict(list)
        self.relieves: dict[int, list[int]] = defaultdict(list)
        for c, constraint in enumerate(constraints):
            for firing in constraint.pushers:
                self.pushes[firing].append(c)
            for firing in constraint.relievers:
                self.relieves[firing].append(c)
        self.room = [constraint.slack for constraint in constraints]
        self.most_room = [constraint.slack + constraint.relievers.total() for constraint in constraints]
        self.pinned: set[int] = set()
        self.moved: set[int] = set()
        self.trail: list[int] = []

    def pin(self, first: int) -> None:
        """Note that the firing cannot move, nor any that would need it to."""
        ahead = [first]
        while ahead:
            if (firing := ahead.pop()) not in self.pinned:
                self.pinned.add(firing)
                for c in self.relieves[firing]:
                    self.most_room[c] -= self.constraints[c].relievers[firing]
                    ahead += [f for f, w in self.constraints[c].pushers.items() if w > self.most_room[c]]

    def move(self, first: int) -> list[int]:
        """Move the firing and others, until every constraint holds. Return them, or none if that fails."""
        base = checked = len(self.trail)
        self._add(first)
        choices: list[tuple[int, int, list[int]]] = []
        backtracks = 0
        while checked < len(self.trail):
            broken = next((c for c in self.pushes[self.trail[checked]] if self.room[c] < 0), None)
            if broken is None:
                checked += 1
                continue
            relievers = self.constraints[broken].relievers
            options = [f for f in relievers if f not in self.moved and f not in self.pinned]
            choices.append((len(self.trail), checked, options))
            while choices and not choices[-1][2]:
                choices.pop()
            backtracks += not options
            if not choices or backtracks > _MOST_BACKTRACKS:
                self.undo(base)
                return []
            length, checked, options = choices[-1]
            self.undo(length)
            self._add(options.pop())
        return self.trail[base:]

    def undo(self, length: int) -> None:
        while len(self.trail) > length:
            self.moved.remove(self.trail[-1])
            self._count(self.trail.pop(), -1)

    def _add(self, firing: int) -> None:
        self.trail.append(firing)
        self.moved.add(firing)
        self._count(firing, 1)

    def _count(self, firing: int, sign: int) -> None:
        for c in self.pushes[firing]:
            self.room[c] -= sign * self.constraints[c].pushers[firing]
        for c in self.relieves[firing]:
            self.room[c] += sign * self.constraints[c].relievers[firing]
