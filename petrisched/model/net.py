"""The model: an immutable, validated timed Petri net with resources."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from petrisched.model.display import Displayable
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.limits import (
    LIMIT_KINDS,
    MAKESPAN,
    Capacity,
    Closed,
    GoalAtMost,
    Inhibitor,
    Limit,
    LongestStay,
    Release,
    Term,
)

if TYPE_CHECKING:
    from petrisched.model.table import TaskTable

MAX_NUMBER = 2**31 - 1
"""The largest duration, delay, weight, token count or makespan."""
MAX_PLACES = 1_000_000
MAX_TRANSITIONS = 1_000_000

Param: TypeAlias = "int | list[Param]"
IndexedArcs: TypeAlias = tuple[tuple[int, int], ...]
_Kind = TypeVar("_Kind", bound=Limit)


class Place(NamedTuple):
    """A place with its initial tokens. A resource must hold exactly that many again at the goal."""

    name: str
    tokens: int = 0
    delay: int = 0
    resource: bool = False


class Arc(NamedTuple):
    """An arc between a transition and the named place."""

    place: str
    weight: int = 1


class Transition(NamedTuple):
    """A transition. A resource that it uses stands among both its inputs and its outputs."""

    name: str
    duration: int = 0
    inputs: tuple[Arc, ...] = ()
    outputs: tuple[Arc, ...] = ()


class Goal(NamedTuple):
    """The tokens that a place must hold in the end: exactly, or at least."""

    place: str
    tokens: int
    at_least: bool = False


def normal_name(name: str) -> str:
    """The one spelling of names that differ only in Unicode normal form."""
    if not isinstance(name, str) or not name:
        raise InputError(f"a name must be text that is not empty, not {name!r}")
    if name.isascii():
        return name
    if any("\ud800" <= c <= "\udfff" for c in name):
        raise InputError(f"the name {name!a} holds half of a surrogate pair, which is not a character")
    return unicodedata.normalize("NFC", name)


def whole_number(value: int, what: str) -> int:
    """`value` as a plain int, if it can be a time, a weight or a count."""
    if type(value) is int and 0 <= value <= MAX_NUMBER:
        return value
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{what} must be a whole number, not {value!r}")
    number = value.__index__()
    if number < 0:
        raise InputError(f"{what} must not be negative")
    if number > MAX_NUMBER:
        raise InputError(f"{what} is above the limit of {MAX_NUMBER:,}")
    return number


@dataclass(frozen=True, repr=False)
class Net(Displayable):
    """A timed Petri net with resources. Get one from `load`, `loads` or `NetBuilder`.

    Two nets are equal when their places, transitions, goal, limits and objective are. Arcs and goals are
    kept in the order of the places, with repeated arcs added up and those of weight 0 dropped.
    """

    places: tuple[Place, ...]
    transitions: tuple[Transition, ...]
    goal: tuple[Goal, ...] = ()
    name: str = field(default="net", compare=False)
    source: str | None = field(default=None, compare=False)
    """The file that the net was read from."""
    params: Mapping[str, Param] = field(default_factory=dict, compare=False)
    """The parameter values that overrode the file's own."""
    limits: tuple[Limit, ...] = field(default=(), kw_only=True)
    """Time limits and guards, by kind, the tightest only. A place with a `GoalAtMost` is also in `goal`."""
    objective: tuple[Term, ...] = field(default=MAKESPAN, kw_only=True)
    """The terms whose sum a search minimises, with like terms added up."""
    positions: Mapping[tuple[str, str], tuple[int, int]] = field(
        default_factory=dict, compare=False, kw_only=True
    )
    """Where a drawing has ("place", name) or ("transition", name): x to the right and y down, in points."""
    table: TaskTable | None = field(default=None, compare=False, kw_only=True)
    """The planner's tasks and unit, if the net was compiled from a table."""
    warnings: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    """What reading the net warned of."""
    given_format: str | None = field(default=None, compare=False, kw_only=True)
    """The format that the user named for the file. A result records it for `verify`."""

    def __post_init__(self) -> None:
        for kind, items, limit in (
            ("places", self.places, MAX_PLACES),
            ("transitions", self.transitions, MAX_TRANSITIONS),
        ):
            if len(items) > limit:
                raise InputError(f"the net has more than the limit of {limit:,} {kind}")
        object.__setattr__(self, "name", normal_name(self.name))
        object.__setattr__(self, "places", tuple(map(_checked_place, self.places)))
        _refuse_repeats("place", (place.name for place in self.places))
        object.__setattr__(self, "transitions", tuple(map(self._checked_transition, self.transitions)))
        _refuse_repeats("transition", (transition.name for transition in self.transitions))
        object.__setattr__(self, "limits", _tightest(map(self._checked_limit, self.limits)))
        object.__setattr__(self, "objective", self._merged_terms(self.objective) or MAKESPAN)
        goal = list(map(self._checked_goal, self.goal))
        capped = {limit.place for limit in self.limits_of(GoalAtMost)} - {g.place for g in goal}
        goal += [self._checked_goal(Goal(place, 0, at_least=True)) for place in capped]
        goal.sort(key=lambda g: self.place_index[g.place])
        object.__setattr__(self, "goal", tuple(goal))
        _refuse_repeats("goal place", (g.place for g in goal))

    def __repr__(self) -> str:
        return f"<Net {self.name!r}: {len(self.places)} places, {len(self.transitions)} transitions>"

    @cached_property
    def place_index(self) -> Mapping[str, int]:
        """Each place's position in `places`, by name."""
        return {place.name: p for p, place in enumerate(self.places)}

    @cached_property
    def transition_index(self) -> Mapping[str, int]:
        """Each transition's position in `transitions`, by name."""
        return {transition.name: t for t, transition in enumerate(self.transitions)}

    def place(self, name: str) -> Place:
        """The place or resource of that name."""
        return self.places[_position("place", name, self.place_index)]

    def transition(self, name: str) -> Transition:
        """The transition of that name."""
        return self.transitions[_position("transition", name, self.transition_index)]

    def limits_of(self, kind: type[_Kind]) -> list[_Kind]:
        """The limits of one kind, such as `Deadline`."""
        return [limit for limit in self.limits if isinstance(limit, kind)]

    def _checked_limit(self, limit: Limit) -> Limit:
        if not isinstance(limit, LIMIT_KINDS):
            raise InputError(f"{limit!r} is not a limit")
        fields = dict(vars(limit))
        owner = fields.get("transition", fields.get("place"))
        for key, value in fields.items():
            if key in ("place", "transition"):
                fields[key] = getattr(self, key)(value).name
            else:
                fields[key] = whole_number(value, f"a limit of '{owner}'")
        match checked := replace(limit, **fields):
            case LongestStay(name) if self.place(name).resource:
                raise InputError(f"the resource '{name}' cannot have a delay")
            case LongestStay(name, time) if time < (delay := self.place(name).delay):
                raise InputError(f"the delay {delay}..{time} of '{name}' ends before it begins")
            case Capacity(name, most) if (tokens := self.place(name).tokens) > most:
                raise InputError(f"'{name}' starts with {tokens} tokens, above its capacity of {most}")
            case Inhibitor(name, _, 0):
                raise InputError(f"the weight of an inhibitor arc of '{name}' must be 1 or more")
            case Closed(name, start, end) if start >= end:
                raise InputError(f"'{name}' is closed from {start} until {end}; the end must be later")
        return checked

    def _merged_terms(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        weights: dict[Term, int] = {}
        what = "the weight of a term"
        for term in terms:
            if term.kind not in ("makespan", "count", "late"):
                raise InputError(f"a term is makespan, count or late, not {term.kind!r}")
            name = None if term.kind == "makespan" else self.transition(term.transition or "").name
            due = whole_number(term.due, f"the due date of '{name}'") if term.kind == "late" else 0
            key = Term(term.kind, 1, name, due)
            weights[key] = whole_number(weights.get(key, 0) + whole_number(term.weight, what), what)
        ordered = sorted(
            weights, key=lambda t: (self.transition_index.get(t.transition or "", -1), t.kind, t.due)
        )
        return tuple(replace(term, weight=weights[term]) for term in ordered)

    def _checked_transition(self, transition: Transition) -> Transition:
        name = normal_name(transition.name)
        return Transition(
            name,
            whole_number(transition.duration, f"the duration of '{name}'"),
            self._merged(transition.inputs, name),
            self._merged(transition.outputs, name),
        )

    def _merged(self, arcs: Iterable[Arc], owner: str) -> tuple[Arc, ...]:
        what = f"the weight of an arc of '{owner}'"
        weights: dict[int, int] = {}
        index = self.place_index
        for place, weight in arcs:
            p = index[place] if type(place) is str and place in index else _position("place", place, index)
            total = whole_number(weight, what)
            weights[p] = whole_number(weights[p] + total, what) if p in weights else total
        return tuple([Arc(self.places[p].name, weight) for p, weight in sorted(weights.items()) if weight])

    def _checked_goal(self, goal: Goal) -> Goal:
        place = self.place(goal.place)
        if place.resource:
            raise InputError(f"the goal names the resource '{place.name}', which always ends at its capacity")
        return Goal(place.name, whole_number(goal.tokens, f"the goal of '{place.name}'"), bool(goal.at_least))


def indexed(net: Net, arcs: Iterable[Arc]) -> IndexedArcs:
    """Arcs as (position of the place, weight)."""
    index = net.place_index
    return tuple([(index[place], weight) for place, weight in arcs])


def full_goal(net: Net) -> tuple[Goal, ...]:
    """The goal, and each resource back at its capacity."""
    return net.goal + tuple(Goal(place.name, place.tokens) for place in net.places if place.resource)


def _checked_place(place: Place) -> Place:
    name = normal_name(place.name)
    delay = whole_number(place.delay, f"the delay of '{name}'")
    if place.resource and delay:
        raise InputError(f"the resource '{name}' cannot have a delay")
    return Place(
        name, whole_number(place.tokens, f"the token count of '{name}'"), delay, bool(place.resource)
    )


def _tightest(limits: Iterable[Limit]) -> tuple[Limit, ...]:
    """In order, and without the limits that another of their kind implies."""
    kept: dict[tuple[object, ...], Limit] = {}
    for limit in sorted(limits, key=lambda x: (LIMIT_KINDS.index(type(x)), x)):
        *subject, last = vars(limit).values()
        key = (type(limit), *subject, last if isinstance(limit, Closed) else None)
        if last if isinstance(limit, Release) else key not in kept:
            kept[key] = limit
    return tuple(kept.values())


def _position(kind: str, name: str, index: Mapping[str, int]) -> int:
    position = index.get(normal_name(name))
    if position is None:
        raise InputError(f"unknown {kind} '{name}'{did_you_mean(name, index)}")
    return position


def _refuse_repeats(kind: str, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"the {kind} '{name}' is named twice")
        seen.add(name)
