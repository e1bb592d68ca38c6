"""Building a net from Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Literal, TypeAlias

from petrisched.model.errors import InputError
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
from petrisched.model.net import Arc, Goal, Net, Place, Transition, normal_name, whole_number

Arcs: TypeAlias = str | Iterable[str] | Mapping[str, int]


class NetBuilder:
    """Collects places, transitions and goals in any order; `build` checks them and makes the `Net`."""

    def __init__(self, name: str = "net") -> None:
        self._name = name
        self._places: list[Place] = []
        self._transitions: list[Transition] = []
        self._goal: list[Goal] = []
        self._limits: list[Limit] = []
        self._terms: list[Term] = []
        self._positions: dict[tuple[str, str], tuple[int, int]] = {}

    def place(
        self, name: str, tokens: int = 0, *, delay: int | tuple[int, int] = 0, capacity: int | None = None
    ) -> str:
        """Add a place, and return its name. A delay of `(a, b)` is `delay a..b`."""
        if isinstance(delay, tuple | list):
            if len(delay) != 2:
                raise InputError(f"the delay of '{name}' must be a number or a pair, not {delay!r}")
            delay, longest = delay
            self._limits.append(LongestStay(name, longest))
        if capacity is not None:
            self._limits.append(Capacity(name, capacity))
        self._places.append(Place(name, tokens, delay))
        return name

    def resource(self, name: str, capacity: int) -> str:
        """Add a resource, and return its name."""
        self._places.append(Place(name, capacity, resource=True))
        return name

    def transition(
        self,
        name: str,
        *,
        takes: int = 0,
        uses: Arcs = (),
        inputs: Arcs = (),
        outputs: Arcs = (),
        unless: Arcs = (),
        from_: int = 0,
        until: int | None = None,
    ) -> str:
        """Add a transition, and return its name. Arcs are a name, several names, or weights by name."""
        self._limits += [Inhibitor(name, place, weight) for place, weight in _arcs(unless)]
        if from_:
            self._limits.append(Release(name, from_))
        if until is not None:
            self._limits.append(Deadline(name, until))
        used = _arcs(uses)
        self._transitions.append(Transition(name, takes, _arcs(inputs) + used, _arcs(outputs) + used))
        return name

    def goal(self, place: str, tokens: int, *, at_least: bool = False, at_most: bool = False) -> None:
        """Ask for exactly, at least, or at most that many tokens in a place."""
        if at_most and not at_least:
            self._limits.append(GoalAtMost(place, tokens))
        else:
            self._goal.append(Goal(place, tokens, at_least and not at_most))

    def closed(self, place: str, from_: int, until: int) -> None:
        """Close a place or a resource for a period."""
        self._limits.append(Closed(place, from_, until))

    def minimize_makespan(self, *, weight: int = 1) -> None:
        """Add the makespan to the objective. A net with no term at all minimises its makespan."""
        self._terms.append(Term("makespan", weight))

    def minimize_count(self, transition: str, *, weight: int = 1) -> None:
        """Add a cost for each firing of the transition to the objective."""
        self._terms.append(Term("count", weight, transition))

    def minimize_late(self, transition: str, due: int, *, weight: int = 1) -> None:
        """Add to the objective how long after `due` each firing of the transition ends."""
        self._terms.append(Term("late", weight, transition, due))

    def position(self, kind: Literal["place", "transition"], name: str, x: int, y: int) -> None:
        """Say where drawings put a node, in points, with x to the right and y down."""
        if kind not in ("place", "transition"):
            raise InputError(f'a position is for a "place" or a "transition", not {kind!r}')
        self._positions[kind, normal_name(name)] = _coordinate(x, name), _coordinate(y, name)

    def build(self) -> Net:
        """The net so far. Raises `InputError` on an unknown or repeated name or a bad number."""
        parts = tuple(self._places), tuple(self._transitions), tuple(self._goal)
        limits, terms = tuple(self._limits), tuple(self._terms)
        net = Net(*parts, self._name, limits=limits, objective=terms, positions=dict(self._positions))
        for kind, name in self._positions:
            (net.place if kind == "place" else net.transition)(name)
        return net


def _coordinate(value: int, name: str) -> int:
    what = f"a coordinate of '{name}'"
    return (
        -whole_number(-value, what)
        if isinstance(value, Integral) and value < 0
        else whole_number(value, what)
    )


def _arcs(arcs: Arcs) -> tuple[Arc, ...]:
    if isinstance(arcs, str):
        return (Arc(arcs),)
    if isinstance(arcs, Mapping):
        return tuple(Arc(place, weight) for place, weight in arcs.items())
    if not isinstance(arcs, Iterable):
        raise InputError(f"arcs are a name, several names, or weights by name, not {arcs!r}")
    return tuple(Arc(place) for place in arcs)
