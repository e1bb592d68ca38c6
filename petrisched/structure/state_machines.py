"""State machines: sets of places that hold one token between them, such as a robot's positions."""

from __future__ import annotations

from collections import defaultdict

from petrisched.model.net import Net, indexed
from petrisched.structure.ordering import topological_order

_EFFORT_FOR_EACH_ARC = 20
_LEAST_EFFORT = 20_000


def state_machines(net: Net) -> list[tuple[int, ...]]:
    """Sets of two or more places, by position and with the marked one first, that one token moves around.

    Every transition takes one token from such a set and gives one back, or leaves the set alone. The
    route of a single part is none, since its token never comes back. The sets may overlap.
    """
    search = _Search(net)
    seeds = [p for p, place in enumerate(net.places) if place.tokens == 1]
    refilled = {p for _, outputs in search.sides for p in outputs}
    # A seed that nothing refills is mostly a part, which should not wander into the machines.
    found = {p: search.grow(p, set()) for p in seeds if p in refilled}
    taken = {p for places in found.values() for p in places}
    found |= {p: search.grow(p, taken) for p in seeds if p not in refilled}
    return [found[p] for p in seeds if len(found[p]) > 1 and search.is_reused(found[p])]


class _Search:
    """Grows a marked place into a place invariant, by backtracking over where its token goes."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.sides = [(dict(indexed(net, t.inputs)), dict(indexed(net, t.outputs))) for t in net.transitions]
        self.touching: dict[int, list[int]] = defaultdict(list)
        for t, (inputs, outputs) in enumerate(self.sides):
            for p in inputs.keys() | outputs.keys():
                self.touching[p].append(t)
        self.effort = _LEAST_EFFORT + _EFFORT_FOR_EACH_ARC * sum(map(len, self.touching.values()))

    def grow(self, seed: int, last_resort: set[int]) -> tuple[int, ...]:
        """The invariant, or nothing if there is none or the effort has run out."""
        if all(self.sides[t][0].get(seed) == self.sides[t][1].get(seed) for t in self.touching[seed]):
            return ()
        branches = [({seed: None}, list(self.touching[seed]))]
        while branches and self.effort > 0:
            members, waiting = branches.pop()
            choices = self._close(members, waiting)
            if choices is None:
                return tuple(members)
            self.effort -= len(choices) * len(members) // 8
            # A machine's states have more arcs than a part's, so the busiest place is tried first.
            for p in sorted(choices, key=lambda p: (p not in last_resort, len(self.touching[p]))):
                branches.append(({**members, p: None}, waiting + self.touching[p]))
        return ()

    def _close(self, members: dict[int, None], waiting: list[int]) -> list[int] | None:
        """Add the places that are forced. Give the next choice, which is empty at a dead end, or None."""
        while True:
            undecided: dict[int, list[int]] = {}
            size = len(members)
            while waiting:
                self.effort -= 1
                t = waiting.pop()
                choices = self._missing(t, members)
                if choices is None:
                    continue
                if not choices:
                    return []
                if len(choices) == 1:
                    members[choices[0]] = None
                    waiting += self.touching[choices[0]]
                else:
                    undecided[t] = choices
            waiting += undecided
            if len(members) == size:
                return min(undecided.values(), key=len, default=None)

    def _missing(self, t: int, members: dict[int, None]) -> list[int] | None:
        """The places of which one must join for the transition to keep the token; None if it does."""
        inputs, outputs = self.sides[t]
        taken = sum(weight for p, weight in inputs.items() if p in members)
        given = sum(weight for p, weight in outputs.items() if p in members)
        if max(taken, given) > 1:
            return []
        if taken == given:
            return None
        side, other = (outputs, inputs) if taken else (inputs, outputs)
        return [p for p, w in side.items() if w == 1 and p not in other and not self.net.places[p].tokens]

    def is_reused(self, places: tuple[int, ...]) -> bool:
        position = {p: k for k, p in enumerate(places)}
        successors = [
            {
                position[q]
                for t in self.touching[p]
                if p in self.sides[t][0]
                for q in self.sides[t][1]
                if q in position
            }
            for p in places
        ]
        return len(topological_order(successors)) < len(places)
