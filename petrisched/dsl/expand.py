"""From statements to a net: params are set, loops run, and names looked up."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from petrisched.dsl.expressions import Name
from petrisched.dsl.layout import too_deep
from petrisched.dsl.parser import parse
from petrisched.dsl.run import Run, checked_overrides
from petrisched.dsl.scope import Fault
from petrisched.dsl.sizes import check_size, check_written_size
from petrisched.dsl.source import Source, quoted
from petrisched.dsl.syntax import (
    Arcs,
    GoalLine,
    NetName,
    PlaceLine,
    Statement,
    TransitionLine,
)
from petrisched.model.errors import did_you_mean
from petrisched.model.net import MAX_NUMBER, MAX_PLACES, Arc, Goal, Net, Param, Place, Transition


def read_model(source: Source, params: Mapping[str, Param], goal: Source | None = None) -> Net:
    """The net of a .tpn text. `params` override its own, and `goal` replaces its goal."""
    with _located(source):
        check_written_size(source.text)
        statements = parse(source.text)
        overrides = checked_overrides(source, statements, params)
        check_size(Run(source, overrides), statements)
        run = Run(source, overrides)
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
    parts = _Parts(Run(source, {}))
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


class _Parts:
    """The places, transitions and goal so far, with where each was named."""

    def __init__(self, run: Run) -> None:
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
                raise Fault(
                    f"the goal names the resource {quoted(name)}, which always ends at its capacity", at
                )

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
            Transition(
                name, duration, tuple(map(Arc._make, inputs.items())), tuple(map(Arc._make, outputs.items()))
            )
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
