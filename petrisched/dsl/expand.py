"""From statements to a net: params are set, loops run, and names looked up."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from petrisched.dsl.expressions import Name
from petrisched.dsl.layout import MAX_NESTING, too_deep
from petrisched.dsl.parser import parse
from petrisched.dsl.scope import MAX_MAGNITUDE, Expression, Fault, Scope
from petrisched.dsl.source import Source, quoted
from petrisched.dsl.syntax import (
    Arcs,
    Block,
    ForBlock,
    GoalLine,
    IfBlock,
    NetName,
    ParamLine,
    PlaceLine,
    Statement,
    TransitionLine,
)
from petrisched.errors import InputError, did_you_mean
from petrisched.net import MAX_NUMBER, MAX_PLACES, MAX_TRANSITIONS, Arc, Goal, Net, Param, Place, Transition

MAX_ARCS = 5_000_000

_LIMITS = {"places": MAX_PLACES, "transitions": MAX_TRANSITIONS, "arcs": MAX_ARCS}


def read_model(source: Source, params: Mapping[str, Param], goal: Source | None = None) -> Net:
    """The net of a .tpn text. `params` override its own, and `goal` replaces its goal."""
    with _located(source):
        statements = parse(source.text)
        overrides = _checked_overrides(source, statements, params)
        _check_size(_Run(source, overrides), statements)
        run = _Run(source, overrides)
        parts = _Parts(run)
        for statement in run.statements(statements):
            parts.add(statement)
        parts.check_names()
    if not parts.places and not parts.transitions and not parts.name:
        raise source.error("the model is empty: it declares no place and no transition", 1, 1)
    for name in sorted(overrides.keys() - run.declared.keys()):
        source.warn(f"setting '{name}' has no effect: its 'param' line is not reached")
    wanted = parts.goal if goal is None else _read_goal(goal, parts.places, run.values)
    places, transitions = tuple(parts.places.values()), tuple(parts.transitions)
    return Net(places, transitions, tuple(wanted), parts.name or source.stem, params=overrides)


def with_goal(net: Net, goal: Source) -> Net:
    """The net with its goal replaced."""
    return replace(net, goal=tuple(_read_goal(goal, {place.name: place for place in net.places}, {})))


def _read_goal(source: Source, places: dict[str, Place], values: dict[str, Param]) -> list[Goal]:
    if not re.match(r"\s*goal\s", source.text):
        source = source._replace(text=f"goal {source.text}")
    parts = _Parts(_Run(source, {}))
    parts.places, parts.run.values = places, values
    with _located(source):
        for statement in parse(source.text):
            if not isinstance(statement, GoalLine):
                raise Fault('a goal only names places with their tokens, as in "done = 3, left >= 1"', 0)
            parts.add(statement)
        parts.check_names()
    return parts.goal


@contextmanager
def _located(source: Source) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise source.error_at(fault.message, fault.at) from None
    except RecursionError:  # brackets and loops, each within its own limit, but all at once
        raise source.error(too_deep(0).message) from None


class _Run(Scope):
    """One run through a model's params, loops and conditions."""

    def __init__(self, source: Source, overrides: Mapping[str, Param]) -> None:
        super().__init__()
        self.source, self._overrides = source, overrides
        self.declared: dict[str, int] = {}

    def statements(self, block: Block) -> Iterator[Statement]:
        """Each declaration that is reached, while its loop variables are bound."""
        for statement in block:
            if isinstance(statement, ForBlock):
                for _ in self.passes(statement.loop, statement.steps):
                    yield from self.statements(statement.body)
            elif isinstance(statement, IfBlock):
                taken = (body for condition, body in statement.branches if self.number(condition))
                yield from self.statements(next(taken, statement.otherwise))
            elif isinstance(statement, ParamLine):
                self._set(statement)
            else:
                yield statement

    def declare(self, kind: str, name: str, at: int, seen: dict[str, int]) -> None:
        """Note a name in its set of names, which must not hold it yet."""
        if seen.get(name) == at:
            raise Fault(f"the loop repeats the {kind} {quoted(name)}; each pass needs a name of its own", at)
        if name in seen:
            first = self.source.line_at(seen[name])
            raise Fault(f"the {kind} {quoted(name)} is named twice: it is already on line {first}", at)
        seen[name] = at

    def count(self, expression: Expression | None, what: str) -> int:
        """A time, a weight or a number of tokens."""
        if expression is None:
            return 0
        value = self.number(expression)
        if value < 0:
            raise Fault(f"{what} must not be negative, but is {value}", expression.at)
        if value > MAX_NUMBER:
            raise Fault(f"{what} of {value:,} is above the limit of {MAX_NUMBER:,}", expression.at)
        return value

    def _set(self, line: ParamLine) -> None:
        self.declare("param", line.word, line.at, self.declared)
        if line.word in self.values:
            raise Fault(f"{quoted(line.word)} is already the variable of this loop", line.at)
        override = self._overrides.get(line.word)
        self.values[line.word] = line.default.value(self) if override is None else override


def _check_size(run: _Run, block: Block) -> None:
    """Count what the model would declare, so that an oversized one is refused before it takes memory."""
    counts = dict.fromkeys(_LIMITS, 0)

    def count(kind: str, name: Name) -> None:
        counts[kind] += 1
        if counts[kind] > _LIMITS[kind]:
            raise Fault(f"the model has more than the limit of {_LIMITS[kind]:,} {kind}", name.at)

    for statement in run.statements(block):
        if isinstance(statement, PlaceLine):
            for entry in run.each(statement.entries):
                count("places", entry.name)
        elif isinstance(statement, TransitionLine):
            count("transitions", statement.name)
            for arc in run.each(statement.uses + statement.inputs + statement.outputs):
                count("arcs", arc.place)


class _Parts:
    """The places, transitions and goal so far, with where each was named."""

    def __init__(self, run: _Run) -> None:
        self.run = run
        self.name = ""
        self.places: dict[str, Place] = {}
        self.transitions: list[Transition] = []
        self.goal: list[Goal] = []
        self._place_at: dict[str, int] = {}
        self._transition_at: dict[str, int] = {}
        self._goal_at: dict[str, int] = {}
        self._used_early: dict[str, int] = {}

    def add(self, statement: Statement) -> None:
        if isinstance(statement, TransitionLine):
            self._add_transition(statement)
        elif isinstance(statement, PlaceLine):
            self._add_places(statement)
        elif isinstance(statement, GoalLine):
            self._add_goals(statement)
        elif isinstance(statement, NetName):
            if self.name:
                raise Fault(f"the net is named twice: it is already {quoted(self.name)}", statement.name.at)
            self.name = statement.name.text(self.run)

    def check_names(self) -> None:
        """A place may be declared after its use, so this waits for the end."""
        for name, at in self._used_early.items():
            if name not in self.places:
                raise Fault(f"unknown place {quoted(name)}{self._advice(name)}", at)
        for name, at in self._goal_at.items():
            if self.places[name].resource:
                raise Fault(f"the goal names the resource {quoted(name)}, which always ends at its capacity", at)

    def _advice(self, name: str) -> str:
        if name in self._transition_at:
            return "; that is a transition, and only places can stand here"
        if name in self.run.declared:
            return "; that is a param, and a weight goes before its place: n * p"
        return did_you_mean(name, self.places) or "; declare it with 'place' or 'resource'"

    def _use(self, place: Name) -> str:
        name = place.text(self.run)
        if name in self.places:
            return self.places[name].name  # one string, however many arcs name it
        self._used_early.setdefault(name, place.at)
        return name

    def _add_places(self, line: PlaceLine) -> None:
        run = self.run
        for written, tokens, delay, resource in run.each(line.entries):
            name = written.text(run)
            run.declare("resource" if resource else "place", name, written.at, self._place_at)
            count = run.count(tokens, "a capacity" if resource else "a token count")
            self.places[name] = Place(name, count, run.count(delay, "a delay"), resource)

    def _add_transition(self, line: TransitionLine) -> None:
        name = line.name.text(self.run)
        self.run.declare("transition", name, line.name.at, self._transition_at)
        duration = self.run.count(line.takes, "a duration")
        used = self._weights(line.uses, {})
        inputs, outputs = self._weights(line.inputs, dict(used)), self._weights(line.outputs, used)
        self.transitions.append(
            Transition(name, duration, tuple(map(Arc._make, inputs.items())), tuple(map(Arc._make, outputs.items())))
        )

    def _weights(self, arcs: Arcs, weights: dict[str, int]) -> dict[str, int]:
        for place, written in self.run.each(arcs):
            weight = 1 if written is None else self.run.count(written, "a weight")
            if weight:
                name = self._use(place)
                weights[name] = weights.get(name, 0) + weight
                if weights[name] > MAX_NUMBER:
                    raise Fault(f"these arcs add up to more than the limit of {MAX_NUMBER:,}", place.at)
            elif not place.indices:  # no arc: (i > 0) * p[i - 1] may name nothing, but a plain name is a slip
                self._use(place)
        return weights

    def _add_goals(self, line: GoalLine) -> None:
        for place, tokens, at_least in self.run.each(line.entries):
            name = self._use(place)
            self.run.declare("goal place", name, place.at, self._goal_at)
            if len(self._goal_at) > MAX_PLACES:
                raise Fault(f"the goal names more than the limit of {MAX_PLACES:,} places", place.at)
            self.goal.append(Goal(name, self.run.count(tokens, "a goal"), at_least))


def _checked_overrides(source: Source, block: Block, params: Mapping[str, Param]) -> dict[str, Param]:
    known = list(_param_names(block)) if params else []
    overrides = {}
    for written, value in params.items():
        name = unicodedata.normalize("NFC", str(written))
        if name not in known:
            listed = f"; it has {', '.join(known[:10])}" if known else "; it has no params"
            raise source.error(f"the model has no param {quoted(name)}{did_you_mean(name, known) or listed}")
        overrides[name] = _checked_value(value, name, 0)
    return overrides


def _param_names(block: Block) -> Iterator[str]:
    for statement in block:
        if isinstance(statement, ParamLine):
            yield statement.word
        elif isinstance(statement, ForBlock):
            yield from _param_names(statement.body)
        elif isinstance(statement, IfBlock):
            for body in (*(body for _, body in statement.branches), statement.otherwise):
                yield from _param_names(body)


def _checked_value(value: object, name: str, depth: int) -> Param:
    if hasattr(value, "tolist"):  # a numpy array or number
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        if depth == MAX_NESTING:
            raise InputError(f"the value for '{name}' is nested deeper than the limit of {MAX_NESTING}")
        return [_checked_value(item, name, depth + 1) for item in value]
    if isinstance(value, bool) or not isinstance(value, int):
        raise InputError(f"the value for '{name}' must be a whole number or a list of them, not {value!r}")
    if abs(value) > MAX_MAGNITUDE:
        raise InputError(f"the value for '{name}' is beyond the limit of {MAX_MAGNITUDE:,}")
    return int(value)
