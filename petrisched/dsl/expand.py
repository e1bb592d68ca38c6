"""From statements to a net: params are set, loops run, and names looked up."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from petrisched.dsl.parts import Parts
from petrisched.dsl.pitfalls import ignored_delays, unforced_timers
from petrisched.dsl.plain import plain_statements
from petrisched.dsl.run import Run, checked_overrides
from petrisched.dsl.scope import Fault, too_deep
from petrisched.dsl.sizes import check_size, check_written_size
from petrisched.dsl.source import Source
from petrisched.dsl.syntax import Block, GoalLine
from petrisched.model.limits import GoalAtMost
from petrisched.model.net import Net, Param, Place

_MOST_WARNINGS = 10

Warnings: TypeAlias = list[tuple[str, int | None]]
"""Each message with its position in the text, if it has one."""


class Origin(NamedTuple):
    """The declaration that made a node."""

    at: int
    """Where the node's name starts in the text."""
    looped: bool
    """Whether a loop made it, so that the declaration may stand for other nodes too."""


class Expansion(NamedTuple):
    """A net, with what an editor needs to know of its text."""

    net: Net
    values: Mapping[str, Param]
    """The value of each param that was reached, and of each `let` outside the loops."""
    origins: Mapping[tuple[str, str], Origin]
    """By ("place", name) or ("transition", name)."""
    warnings: Warnings


def read_model(source: Source, params: Mapping[str, Param], goal: Source | None = None) -> Net:
    """The net of a .tpn text. `params` override its own, and `goal` replaces its goal."""
    net, _, warnings = _read(source, params, goal)
    for message, at in warnings:
        source.warn(message, None if at is None else source.line_at(at))
    return net


def expand(source: Source, params: Mapping[str, Param], goal: Source | None = None) -> Expansion:
    """Like `read_model`, but it returns its warnings and does not issue them."""
    net, parts, warnings = _read(source, params, goal)
    origins = {
        (kind, name): Origin(at, at in parts.looped)
        for kind, declared in (("place", parts.place_at), ("transition", parts.transition_at))
        for name, at in declared.items()
    }
    return Expansion(net, parts.run.values, origins, warnings)


def _read(source: Source, params: Mapping[str, Param], goal: Source | None) -> tuple[Net, Parts, Warnings]:
    with _located(source):
        check_written_size(source.text)
        statements = _statements(source.text)
        overrides = checked_overrides(source, statements, params)
        check_size(Run(source, overrides), statements)
        run = Run(source, overrides)
        parts = Parts(run)
        for statement in run.statements(statements):
            parts.add(statement)
        parts.check_names()
    if not parts.places and not parts.transitions and not parts.name:
        raise source.error("the model is empty: it declares no place and no transition", 1, 1)
    wanted = parts if goal is None else _read_goal(goal, parts.places, run.values)
    net = Net(
        tuple(parts.places.values()),
        tuple(parts.transitions),
        tuple(wanted.goal),
        parts.name or source.stem,
        params=overrides,
        limits=(*parts.limits, *wanted.goal_limits),
        objective=parts.objective(),
        positions=parts.positions(),
    )
    warnings: Warnings = [
        (f"setting '{name}' has no effect: its 'param' line is not reached", None)
        for name in sorted(overrides.keys() - run.declared.keys())
    ]
    warnings += _by_declaration(ignored_delays(net), parts.place_at)
    if goal is None:  # another goal may well leave a part of the net unused
        warnings += _by_declaration(unforced_timers(net), parts.transition_at)
    return net, parts, warnings


def _by_declaration(found: Iterable[tuple[str, str]], declared: dict[str, int]) -> list[tuple[str, int]]:
    """One warning for all that a loop made, and a few in all."""
    first: dict[int, str] = {}
    for name, message in found:
        first.setdefault(declared[name], message)
    return [(message, at) for at, message in first.items()][:_MOST_WARNINGS]


def with_goal(net: Net, goal: Source) -> Net:
    """The net with its whole goal replaced, also any `<=` in it. Its other limits stay."""
    wanted = _read_goal(goal, {place.name: place for place in net.places}, {})
    kept = [limit for limit in net.limits if not isinstance(limit, GoalAtMost)]
    return replace(net, goal=tuple(wanted.goal), limits=(*kept, *wanted.goal_limits))


def _read_goal(source: Source, places: dict[str, Place], values: dict[str, Param]) -> Parts:
    if not re.match(r"\s*goal\s", source.text):
        source = source._replace(text=f"goal {source.text}")
    parts = Parts(Run(source, {}))
    parts.places, parts.run.values = places, values
    with _located(source):
        for statement in _statements(source.text):
            if not isinstance(statement, GoalLine):
                raise Fault('a goal only names places with their tokens, as in "done = 3, left >= 1"', 0)
            parts.add(statement)
        parts.check_names()
    return parts


def _statements(text: str) -> Block:
    statements = plain_statements(text)
    if statements is None:
        from petrisched.dsl.parser import parse  # lark takes longer to import than a small model to solve

        return parse(text)
    return statements


@contextmanager
def _located(source: Source) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise source.error_at(fault.message, fault.at) from None
    except RecursionError:  # brackets and loops, each within its own limit, but all at once
        raise source.error(too_deep(0).message) from None
