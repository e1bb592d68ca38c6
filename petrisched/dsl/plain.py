"""A fast path for plain models: those with only names and numbers, as `compile` and scripts write them.

Such files are the long ones, and regular expressions read them several times faster than the parser.
This knows a strict part of the grammar and explains no mistake: any other text is left to the parser.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

from petrisched.dsl.expressions import Name, Number
from petrisched.dsl.keywords import KEYWORDS
from petrisched.dsl.scope import Body, Item
from petrisched.dsl.syntax import (
    ArcEntry,
    Block,
    ClosedLine,
    GoalEntry,
    GoalLine,
    MinimizeLine,
    NetName,
    PeriodEntry,
    PlaceEntry,
    PlaceLine,
    Statement,
    TermEntry,
    TransitionLine,
)

Match: TypeAlias = re.Match[str]

# Indices are spelled as a name's text has them, and a quoted name is ASCII with no escape.
_NUMBER = "(0|[1-9][0-9]{0,9})"
_NAME = r'([A-Za-z_]\w*+(?:\[(?:0|[1-9][0-9]{0,9})(?:,(?:0|[1-9][0-9]{0,9}))*+\])?|"[ !#-\[\]-~]++")'
_WEIGHT = r"(?:([1-9][0-9]{0,9}) \* )?"
_ARC = re.compile(_WEIGHT + _NAME, re.ASCII)
_PLACE = re.compile(
    rf"{_NAME}(?: = {_NUMBER})?(?: delay {_NUMBER}(?:\.\.{_NUMBER})?)?(?: capacity {_NUMBER})?", re.ASCII
)
_GOAL = re.compile(rf"{_NAME} ([<>]?=) {_NUMBER}", re.ASCII)
_TERM = re.compile(rf"{_WEIGHT}(?:makespan|count\({_NAME}\)|late\({_NAME}, {_NUMBER}\))", re.ASCII)
_CLAUSE = re.compile(rf" (takes|from|until) {_NUMBER}| (uses|unless) ", re.ASCII)
_PERIOD = re.compile(rf"{_NAME} from {_NUMBER} until {_NUMBER}", re.ASCII)
_ONE_NAME = re.compile(_NAME, re.ASCII)
_KEYWORD = re.compile("([a-z]+) ")
_COMMA = re.compile(",[ \n]*+")
_COLON = re.compile(": ?")
_ARROW = re.compile(" ?-> ?")
_BLANK_LINES = re.compile(r"(?:[ \t]*+(?:#.*+)?(?:\n|\Z))++")


class _NotPlain(Exception):
    pass


def plain_statements(text: str) -> Block | None:
    """Statements that mean what those of the parser would, or None if the text is not plain."""
    reader = _Reader(text)
    statements = []
    try:
        reader.skip(_BLANK_LINES)
        while reader.at < len(text):
            statements.append(reader.statement())
            reader.take(_BLANK_LINES)
    except _NotPlain:
        return None
    return tuple(statements)


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self.at = text, 0

    def skip(self, pattern: re.Pattern[str]) -> Match | None:
        if match := pattern.match(self._text, self.at):
            self.at = match.end()
        return match

    def take(self, pattern: re.Pattern[str]) -> Match:
        if match := self.skip(pattern):
            return match
        raise _NotPlain

    def statement(self) -> Statement:
        match self.take(_KEYWORD)[1]:
            case "transition":
                return self._transition()
            case "place":
                return PlaceLine(self._list(_PLACE, _place))
            case "resource":
                return PlaceLine(self._list(_PLACE, _resource))
            case "goal":
                return GoalLine(self._list(_GOAL, lambda m: GoalEntry(_name(m, 1), _number(m, 3), m[2])))
            case "closed":
                return ClosedLine(self._list(_PERIOD, _period))
            case "minimize":
                return MinimizeLine(self._list(_TERM, _term))
            case "net":
                return NetName(_name(self.take(_ONE_NAME), 1))
        raise _NotPlain

    def _transition(self) -> TransitionLine:
        name = _name(self.take(_ONE_NAME), 1)
        given: dict[str, Any] = {}
        while clause := self.skip(_CLAUSE):
            if (word := clause[1] or clause[3]) in given:
                raise _NotPlain
            given[word] = _number(clause, 2) if clause[1] else self._list(_ARC, _arc)
        self.take(_COLON)
        inputs = self._list(_ARC, _arc, optional=True)
        self.take(_ARROW)
        outputs = self._list(_ARC, _arc, optional=True)
        times = given.get("takes"), given.get("from"), given.get("until")
        return TransitionLine(name, *times, given.get("uses", ()), given.get("unless", ()), inputs, outputs)

    def _list(
        self, pattern: re.Pattern[str], entry: Callable[[Match], Body], optional: bool = False
    ) -> tuple[Item[Any], ...]:
        first = self.skip(pattern) if optional else self.take(pattern)
        if first is None:
            return ()
        items = [Item(entry(first), (), None, 0)]
        while self.skip(_COMMA):
            items.append(Item(entry(self.take(pattern)), (), None, 0))
        return tuple(items)


def _name(match: Match, group: int) -> Name:
    text = match[group]
    if text.partition("[")[0] in KEYWORDS:
        raise _NotPlain
    return Name(match.start(group), text.strip('"'))


def _number(match: Match, group: int) -> Number:
    return Number(match.start(group), int(match[group]))


def _optional(match: Match, group: int) -> Number | None:
    return _number(match, group) if match[group] else None


def _arc(match: Match) -> ArcEntry:
    return ArcEntry(_name(match, 2), _optional(match, 1))


def _place(match: Match) -> PlaceEntry:
    numbers = _optional(match, 2), _optional(match, 3), _optional(match, 4), _optional(match, 5)
    return PlaceEntry(_name(match, 1), *numbers, resource=False)


def _resource(match: Match) -> PlaceEntry:
    if not match[2] or match[3]:
        raise _NotPlain
    return _place(match)._replace(resource=True)


def _period(match: Match) -> PeriodEntry:
    return PeriodEntry(_name(match, 1), _number(match, 2), _number(match, 3))


def _term(match: Match) -> TermEntry:
    at, weight = match.start(), _optional(match, 1)
    if match[3]:
        return TermEntry(at, "late", weight, _name(match, 3), _number(match, 4))
    return TermEntry(at, "count", weight, _name(match, 2)) if match[2] else TermEntry(at, "makespan", weight)
