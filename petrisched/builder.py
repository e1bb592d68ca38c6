"""Building a net from Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from petrisched.net import Arc, Goal, Net, Place, Transition

Arcs: TypeAlias = str | Iterable[str] | Mapping[str, int]


class NetBuilder:
    """Collects places, transitions and goals in any order; `build` checks them and makes the `Net`."""

    def __init__(self, name: str = "net") -> None:
        self._name = name
        self._places: list[Place] = []
        self._transitions: list[Transition] = []
        self._goal: list[Goal] = []

    def place(self, name: str, tokens: int = 0, *, delay: int = 0) -> str:
        """Add a place, and return its name."""
        self._places.append(Place(name, tokens, delay))
        return name

    def resource(self, name: str, capacity: int) -> str:
        """Add a resource, and return its name."""
        self._places.append(Place(name, capacity, resource=True))
        return name

    def transition(
        self, name: str, *, takes: int = 0, uses: Arcs = (), inputs: Arcs = (), outputs: Arcs = ()
    ) -> str:
        """Add a transition, and return its name. Arcs are a name, several names, or weights by name."""
        used = _arcs(uses)
        self._transitions.append(Transition(name, takes, _arcs(inputs) + used, _arcs(outputs) + used))
        return name

    def goal(self, place: str, tokens: int, *, at_least: bool = False) -> None:
        """Ask for exactly, or at least, that many tokens in a place."""
        self._goal.append(Goal(place, tokens, at_least))

    def build(self) -> Net:
        """The net so far. Raises `InputError` on an unknown or repeated name or a bad number."""
        return Net(tuple(self._places), tuple(self._transitions), tuple(self._goal), self._name)


def _arcs(arcs: Arcs) -> tuple[Arc, ...]:
    if isinstance(arcs, str):
        return (Arc(arcs),)
    if isinstance(arcs, Mapping):
        return tuple(Arc(place, weight) for place, weight in arcs.items())
    return tuple(Arc(place) for place in arcs)
