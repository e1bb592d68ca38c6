"""Minimal siphons and traps.

A siphon is a set of places such that every transition that puts tokens into it also takes from it: once
empty, it stays empty. A trap is a siphon of the net with its arcs reversed: once marked, it stays marked.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from petrisched.analysis.structure import Structure

MAX_SETS = 1000
_EFFORT = 200_000


class PlaceSets(NamedTuple):
    """Minimal sets of places, smallest first. If `complete`, all of them."""

    sets: list[tuple[int, ...]]
    complete: bool


class _Arcs(NamedTuple):
    inputs: list[tuple[int, ...]]
    outputs: list[tuple[int, ...]]
    consumers: list[tuple[int, ...]]
    producers: list[tuple[int, ...]]


class Siphons:
    """The arcs without their weights, for the questions about siphons and traps."""

    def __init__(self, structure: Structure) -> None:
        self._places = structure.net.places
        sides = structure.inputs, structure.outputs, structure.consumers, structure.producers
        self._arcs = _Arcs(*([tuple(dict(arcs)) for arcs in side] for side in sides))

    def minimal_siphons(self) -> PlaceSets:
        return _Search(self._arcs).run(range(len(self._places)))

    def minimal_traps(self) -> PlaceSets:
        inputs, outputs, consumers, producers = self._arcs
        return _Search(_Arcs(outputs, inputs, producers, consumers)).run(range(len(self._places)))

    def empty_in(self, deadlock: Sequence[int]) -> tuple[int, ...] | None:
        """The minimal siphon that best explains a deadlock, among those that it leaves empty.

        Raw stock that has run out is such a siphon too, but it is named only if no other had tokens at
        the start. Then the one is chosen for which the most places wait.
        """
        inputs, _, consumers, producers = self._arcs

        def had_tokens(siphon: tuple[int, ...]) -> bool:
            return any(self._places[p].tokens for p in siphon)

        def rank(siphon: tuple[int, ...]) -> tuple[bool, int]:
            blocked = {t for p in siphon for t in consumers[p]}
            return had_tokens(siphon), len({p for t in blocked for p in inputs[t] if deadlock[p]})

        empty = [p for p, tokens in enumerate(deadlock) if not tokens and consumers[p]]
        refilled = _Search(self._arcs).run(p for p in empty if producers[p]).sets
        stocks = [(p,) for p in empty if not producers[p]][:MAX_SETS]
        return max(list(filter(had_tokens, refilled)) or refilled + stocks, key=rank, default=None)


class _OutOfEffort(Exception):
    pass


class _Search:
    """Splits the problem as Cordone, Ferrarini and Piroddi do. The work is capped.

    A subproblem asks for the minimal siphons that lie within some places and hold some others. Given any
    one minimal siphon within those places, each other answer must leave out one of its places.
    """

    def __init__(self, arcs: _Arcs) -> None:
        self._inputs, self._outputs, self._consumers, self._producers = arcs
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
            if set(self._consumers[p]).issuperset(self._producers[p]):
                self._record({p})
                allowed.remove(p)
        unfed = [t for t, arcs in enumerate(self._inputs) if allowed.isdisjoint(arcs)]
        self._effort_left += 4 * len(allowed) + sum(map(len, self._inputs))  # the first pass is free
        allowed = self._without(allowed, {p for t in unfed for p in self._outputs[t]}, set())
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
        self._spend(8 + len(siphon) // 16)
        left = siphon - removed
        ahead = list(removed & siphon)
        while ahead:
            consumers = self._consumers[ahead.pop()]
            self._spend(3 + len(consumers))
            for t in consumers:
                if left.isdisjoint(self._inputs[t]):
                    for p in self._outputs[t]:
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
            self._spend(3 + len(self._producers[place]))
            for t in self._producers[place]:
                if grown.isdisjoint(self._inputs[t]):
                    self._spend(2 + len(self._inputs[t]))
                    choices = siphon.intersection(self._inputs[t])
                    if len(choices) == 1 or not forced_only:
                        ahead.append(min(choices))
                        grown.add(ahead[-1])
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
