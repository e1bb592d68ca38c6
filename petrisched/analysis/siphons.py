"""Minimal siphons and traps.

A siphon is a set of places such that every transition that puts tokens into it also takes from it: once
empty, it stays empty. A trap is a siphon of the net with its arcs reversed: once marked, it stays marked.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from petrisched.analysis.structure import Structure
from petrisched.model.net import IndexedArcs

MAX_SETS = 1000
_EFFORT = 200_000


class PlaceSets(NamedTuple):
    """Minimal sets of places, smallest first. If `complete`, all of them."""

    sets: list[tuple[int, ...]]
    complete: bool


def minimal_siphons(structure: Structure, within: Iterable[int] | None = None) -> PlaceSets:
    search = _Search(structure.inputs, structure.outputs, structure.consumers, structure.producers)
    return search.run(range(len(structure.net.places)) if within is None else within)


def minimal_traps(structure: Structure) -> PlaceSets:
    search = _Search(structure.outputs, structure.inputs, structure.producers, structure.consumers)
    return search.run(range(len(structure.net.places)))


def empty_siphon(structure: Structure, deadlock: Sequence[int]) -> tuple[int, ...] | None:
    """The minimal siphon that best explains a deadlock, among those that it leaves empty.

    Raw stock that has run out is such a siphon too, but it is named only if there is no other. What counts
    most is that the siphon had tokens at the start, and then how many tokens wait for it.
    """
    places = structure.net.places

    def rank(siphon: tuple[int, ...]) -> tuple[bool, int]:
        blocked = {t for p in siphon for t, _ in structure.consumers[p]}
        waiting = {p for t in blocked for p, _ in structure.inputs[t] if deadlock[p]}
        return any(places[p].tokens for p in siphon), len(waiting)

    empty = [p for p, tokens in enumerate(deadlock) if not tokens and structure.consumers[p]]
    refilled = minimal_siphons(structure, (p for p in empty if structure.producers[p])).sets
    stocks = [(p,) for p in empty if not structure.producers[p]]
    had_tokens = [siphon for siphon in refilled if any(places[p].tokens for p in siphon)]
    return max(had_tokens or refilled + stocks, key=rank, default=None)


class _OutOfEffort(Exception):
    pass


class _Search:
    """Splits the problem as Cordone, Ferrarini and Piroddi do. The work is capped, whatever the net's size.

    A subproblem asks for the minimal siphons that lie within some places and hold some others. Given any
    one minimal siphon within those places, each other answer must leave out one of its places.
    """

    def __init__(
        self,
        inputs: Sequence[IndexedArcs],
        outputs: Sequence[IndexedArcs],
        consumers: Sequence[IndexedArcs],
        producers: Sequence[IndexedArcs],
    ) -> None:
        self._inputs, self._outputs = inputs, outputs
        self._consumers, self._producers = consumers, producers
        self._found: set[tuple[int, ...]] = set()
        self._effort_left = _EFFORT

    def run(self, within: Iterable[int]) -> PlaceSets:
        complete = True
        try:
            self._search(set(within))
        except _OutOfEffort:
            complete = False
        return PlaceSets(sorted(self._found, key=lambda places: (len(places), places)), complete)

    def _search(self, allowed: set[int]) -> None:
        for p in sorted(allowed):
            if all(p in dict(self._inputs[t]) for t, _ in self._producers[p]):
                self._record({p})
                allowed.remove(p)
        unfed = [t for t, arcs in enumerate(self._inputs) if not any(p in allowed for p, _ in arcs)]
        allowed = self._without(allowed, {p for t in unfed for p, _ in self._outputs[t]}, set())
        problems: list[tuple[set[int], set[int]]] = [(allowed, set())]
        while problems:
            allowed, required = problems.pop()
            if not allowed:
                continue
            required = self._grown(required, allowed, forced_only=True)
            siphon = self._minimal(self._grown(required or {min(allowed)}, allowed), required)
            self._record(siphon)
            for p in sorted(siphon - required):
                problems.append((self._without(allowed, {p}, required), required))
                required = required | {p}

    def _record(self, siphon: set[int]) -> None:
        places = tuple(sorted(siphon))
        if places not in self._found and len(self._found) == MAX_SETS:
            raise _OutOfEffort
        self._found.add(places)

    def _spend(self, effort: int) -> None:
        self._effort_left -= effort
        if self._effort_left < 0:
            raise _OutOfEffort

    def _without(self, siphon: set[int], removed: set[int], required: set[int]) -> set[int]:
        """The largest siphon that is left; or nothing, if that lacks a required place."""
        self._spend(1 + len(siphon) // 32)
        left = siphon - removed
        ahead = list(removed & siphon)
        while ahead:
            for t, _ in self._consumers[ahead.pop()]:
                self._spend(1 + len(self._inputs[t]) // 4)
                if not any(p in left for p, _ in self._inputs[t]):
                    for p, _ in self._outputs[t]:
                        if p in required:
                            return set()
                        if p in left:
                            left.remove(p)
                            ahead.append(p)
        return left

    def _grown(self, start: set[int], siphon: set[int], *, forced_only: bool = False) -> set[int]:
        """A small siphon that holds `start`, within a larger one; or just what each such siphon holds."""
        grown, ahead = set(start), sorted(start)
        for place in ahead:
            for t, _ in self._producers[place]:
                self._spend(1 + len(self._inputs[t]) // 4)
                choices = [p for p, _ in self._inputs[t] if p in siphon]
                if grown.isdisjoint(choices) and (len(choices) == 1 or not forced_only):
                    grown.add(choices[0])
                    ahead.append(choices[0])
        return grown

    def _minimal(self, siphon: set[int], preferred: set[int]) -> set[int]:
        """Try to do without each place, and without the preferred ones last."""
        needed: set[int] = set()
        for p in sorted(siphon, key=lambda p: (p in preferred, p)):
            if p in siphon:
                if smaller := self._without(siphon, {p}, needed):
                    siphon = smaller
                else:
                    needed.add(p)
        return siphon
