"""What a net may ask of a schedule beyond its arcs: time limits, guards, and the terms of an objective."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True, order=True)
class LongestStay:
    """The `b` of `delay a..b`: a token is taken at most this long after the firing that made it has ended."""

    place: str
    time: int


@dataclass(frozen=True, order=True)
class Capacity:
    """No firing leaves more than this many tokens in the place, available or not."""

    place: str
    tokens: int


@dataclass(frozen=True, order=True)
class Inhibitor:
    """The transition fires only while the place holds fewer than `weight` tokens, available or not."""

    transition: str
    place: str
    weight: int = 1


@dataclass(frozen=True, order=True)
class Release:
    """`from`: each firing of the transition starts at this time or later."""

    transition: str
    time: int


@dataclass(frozen=True, order=True)
class Deadline:
    """`until`: each firing of the transition ends at this time or earlier."""

    transition: str
    time: int


@dataclass(frozen=True, order=True)
class Closed:
    """Each firing that has the place among its inputs ends by `start`, or starts at `end` or later."""

    place: str
    start: int
    end: int


@dataclass(frozen=True, order=True)
class GoalAtMost:
    """`goal p <= k`: in the end the place holds at most this many tokens."""

    place: str
    tokens: int


Limit: TypeAlias = LongestStay | Capacity | Inhibitor | Release | Deadline | Closed | GoalAtMost
LIMIT_KINDS = (LongestStay, Capacity, Inhibitor, Release, Deadline, Closed, GoalAtMost)


@dataclass(frozen=True)
class Term:
    """A term of the objective: `weight` times `makespan`, `count(transition)` or `late(transition, due)`."""

    kind: Literal["makespan", "count", "late"]
    weight: int = 1
    transition: str | None = None
    due: int = 0


MAKESPAN = (Term("makespan"),)
"""The objective of a net that states none."""
