"""Following each part through a schedule: where it is, what works on it, and what it waits for.

Tokens have no identity. As in the firing rule, a firing takes those that were available first, and it hands
the parts that they stand for on to its outputs, in order.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from petrisched.model.limits import Capacity, Closed, Inhibitor, Release
from petrisched.model.net import Net, Transition
from petrisched.model.result import Firing
from petrisched.render.labels import common_stem

_BULK = 100
"""Tokens that move in greater numbers than this count as one part."""


class Stay(NamedTuple):
    """A part in a place: it comes at `since` and is available from `ready`. Firings are by position."""

    part: int
    place: str
    since: int
    ready: int
    made_by: int | None
    taken_by: int | None
    awaited: tuple[str, ...] = ()
    """The places for whose tokens it then waits."""
    barred: str = ""
    """The limit that keeps it waiting, if any does."""


class Flow(NamedTuple):
    names: list[str]
    """The name of each part."""
    origins: list[str]
    """The place in which each part began."""
    parts: list[list[int]]
    """The parts that each firing works on."""
    stays: list[Stay]
    branches: bool
    """Whether a part is ever in two places at once, or two parts become one."""


class _Tokens(NamedTuple):
    ready: int
    made_by: int
    serial: int
    number: int
    since: int = 0
    part: int | None = None
    lot: bool = False
    """Whether one firing made several of them out of one part."""


def flow_of(net: Net, schedule: Sequence[Firing], part_places: frozenset[str]) -> Flow:
    run = _Run(net, part_places)
    parts = [run.fire(number, firing) for number, firing in enumerate(schedule)]
    for place, heap in run.tokens.items():
        run.stays += [
            Stay(tokens.part, place, tokens.since, tokens.ready, tokens.made_by, None)
            for tokens in heap
            if tokens.part is not None
        ]
    return Flow(_names(run.origins, run.stays), run.origins, parts, run.stays, run.branches)


class _Run:
    def __init__(self, net: Net, part_places: frozenset[str]) -> None:
        self.net, self.part_places = net, part_places
        self.tokens = {p.name: [_Tokens(0, -1, 0, p.tokens)] if p.tokens else [] for p in net.places}
        self.consumed = {place for transition in net.transitions for place, _ in transition.inputs}
        self.origins: list[str] = []
        self.stays: list[Stay] = []
        self.branches = False
        self.last_taken: dict[str, int] = {}
        self.limits: dict[tuple[bool, str], list[Capacity | Closed | Inhibitor | Release]] = defaultdict(list)
        for limit in net.limits:
            if isinstance(limit, Inhibitor | Release):
                self.limits[True, limit.transition].append(limit)
            elif isinstance(limit, Capacity | Closed):
                self.limits[False, limit.place].append(limit)

    def fire(self, number: int, firing: Firing) -> list[int]:
        transition = self.net.transition(firing.transition)
        barred = self._barred(transition, firing.start)
        taken = [
            (place, tokens) for place, weight in transition.inputs for tokens in self._take(place, weight)
        ]
        self.last_taken |= {place: firing.start for place, _ in transition.inputs}
        outputs = [arc for arc in transition.outputs if arc.place in self.part_places]
        outputs.sort(key=lambda arc: arc.place not in self.consumed)
        room = sum(weight for _, weight in outputs)
        arrivals = self._arrivals(transition, taken, room)
        kept = {place for place, _ in transition.inputs} - {place for place, _ in transition.outputs}
        by_blame = sorted(taken, key=lambda item: (item[0] not in kept, -item[1].ready))
        for part, place, tokens in arrivals:
            awaited = tuple(dict.fromkeys(other for other, late in by_blame if late.ready > tokens.ready))
            made_by = tokens.made_by if tokens.made_by >= 0 else None
            self.stays.append(Stay(part, place, tokens.since, tokens.ready, made_by, number, awaited, barred))
        parts = list(dict.fromkeys(part for part, _, _ in arrivals))
        if not parts and outputs:
            parts = self._new(outputs[0].place, outputs[0].weight)
        onward = sum(place in self.consumed for place, _ in outputs)
        self.branches |= onward > len(parts) or len({place for _, place, _ in arrivals}) > max(room, 1)

        leaving = parts[::-1]
        for place, weight in [*outputs, *(a for a in transition.outputs if a.place not in self.part_places)]:
            made = _Tokens(firing.end + self.net.place(place).delay, number, 0, 1, firing.end)
            is_part = place in self.part_places
            while is_part and weight and len(parts) > 1 and leaving:
                heappush(self.tokens[place], made._replace(serial=-weight, part=leaving.pop()))
                weight -= 1
            if weight:
                main = parts[0] if is_part else None
                heappush(self.tokens[place], made._replace(number=weight, part=main, lot=weight > 1))
        return parts

    def _arrivals(
        self, transition: Transition, taken: list[tuple[str, _Tokens]], room: int
    ) -> list[tuple[int, str, _Tokens]]:
        """The parts among the tokens. An initial token is a new part, unless it only adds to another."""
        weights = dict(transition.inputs)
        arrivals = [
            (self._new(place, 1)[0] if tokens.lot and weights[place] == 1 else tokens.part, place, tokens)
            for place, tokens in taken
            if tokens.part is not None
        ]
        for place, tokens in taken:
            if tokens.part is None and place in self.part_places:
                number = min(tokens.number, max(room, 1) - len(arrivals))
                arrivals += [(part, place, tokens) for part in self._new(place, number)]
        return arrivals

    def _new(self, origin: str, number: int) -> list[int]:
        first = len(self.origins)
        self.origins += [origin] * (1 if number > _BULK else number)
        return list(range(first, len(self.origins)))

    def _take(self, place: str, wanted: int) -> list[_Tokens]:
        heap, taken = self.tokens[place], []
        while wanted and heap:
            tokens = heappop(heap)
            if tokens.number > wanted:
                heappush(heap, tokens._replace(number=tokens.number - wanted))
            taken.append(tokens._replace(number=min(tokens.number, wanted)))
            wanted -= taken[-1].number
        return taken

    def _barred(self, transition: Transition, start: int) -> str:
        """The limit that lets the firing start now and no sooner."""
        for limit in self.limits.get((True, transition.name), ()):
            if isinstance(limit, Release) and limit.time == start:
                return f"not before {start}"
            if isinstance(limit, Inhibitor) and self.last_taken.get(limit.place) == start:
                return f"held up by {limit.place}"
        for place, _ in transition.inputs:
            if any(isinstance(x, Closed) and x.end == start for x in self.limits.get((False, place), ())):
                return f"{place} is closed"
        for place, weight in transition.outputs:
            for limit in self.limits.get((False, place), ()):
                if isinstance(limit, Capacity) and self.last_taken.get(place) == start:
                    held = sum(tokens.number for tokens in self.tokens[place])
                    if held + weight >= limit.tokens:
                        return f"{place} is full"
        return ""


def _names(origins: list[str], stays: list[Stay]) -> list[str]:
    """What the places on a part's way have in common, or else its first place; with a number in a lot."""
    visited: dict[str, set[str]] = {origin: {origin} for origin in origins}
    for stay in stays:
        visited[origins[stay.part]].add(stay.place)
    stems = {origin: common_stem(places) or origin for origin, places in visited.items()}
    if len(set(stems.values())) < len(stems):
        stems = {origin: origin for origin in stems}
    sizes, seen = Counter(origins), Counter[str]()
    names = []
    for origin in origins:
        seen[origin] += 1
        names.append(stems[origin] + f" #{seen[origin]}" * (sizes[origin] > 1))
    return names
