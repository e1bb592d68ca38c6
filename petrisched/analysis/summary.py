"""The findings in words: rows of a label and some lines, set as text or as an HTML table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import wrap
from typing import TypeAlias

from petrisched.analysis.findings import Findings, Invariant, weighted_sum
from petrisched.dsl.printer import spelled

_MOST_LINES = 10
_MOST_NAMES = 20
_MOST_FIRINGS = 100
_LABEL_WIDTH = 24
_LINE_WIDTH = 75
_MATRIX = "incidence matrix"
_SMALL_MATRIX_PLACES = 12
_MOST_COLUMNS = 50
_UNDECIDED = "undecided"
_STOPS = {
    "states": "the limit on states",
    "time": "the time limit",
    "memory": "the memory limit",
    "interrupt": "an interrupt",
}

Row: TypeAlias = tuple[str, list[str]]


class Summary:
    """Long lists are cut short, unless `whole`."""

    def __init__(self, findings: Findings, whole: bool = False) -> None:
        self._found = findings
        self._whole = whole

    def text(self) -> str:
        lines = [self._title()]
        for heading, rows in self._sections():
            lines += ["", heading]
            for label, said in rows:
                lines += [f"  {'' if i else label:{_LABEL_WIDTH - 2}} {line}" for i, line in enumerate(said)]
        return "\n".join(lines)

    def html(self) -> str:
        from html import escape

        left = 'style="text-align: left; vertical-align: top"'
        parts = [f"<table><caption>{escape(self._title())}</caption>"]
        for heading, rows in self._sections():
            parts.append(f'<tr><th colspan="2" {left}>{heading}</th></tr>')
            for label, said in rows:
                cell = "<br>".join(map(escape, said))
                if label == _MATRIX:
                    cell = f"<pre>{cell}</pre>"
                parts.append(f"<tr><td {left}>{label}</td><td {left}>{cell}</td></tr>")
        return "\n".join([*parts, "</table>"])

    def _title(self) -> str:
        net = self._found.net
        resources = sum(place.resource for place in net.places)
        places = _counted(len(net.places), "place") + (
            f" ({_counted(resources, 'resource')})" if resources else ""
        )
        arcs = sum(len(transition.inputs) + len(transition.outputs) for transition in net.transitions)
        transitions = _counted(len(net.transitions), "transition")
        return f"{spelled(net.name)}: {places}, {transitions}, {_counted(arcs, 'arc')}"

    def _sections(self) -> list[tuple[str, Iterator[Row]]]:
        return [("Structure", self._structure()), ("Untimed behaviour", self._behaviour())]

    def _structure(self) -> Iterator[Row]:
        found = self._found
        yield "class", [", ".join(found.classes) or "general"]
        yield _MATRIX, self._matrix()
        yield "place invariants", self._invariants(found.place_invariants, found.place_invariants_complete)
        yield from self._signed(
            found.signed_place_invariants,
            found.signed_place_invariants_complete,
            found.place_invariants_complete,
        )
        yield (
            "transition invariants",
            self._invariants(found.transition_invariants, found.transition_invariants_complete),
        )
        yield from self._signed(
            found.signed_transition_invariants,
            found.signed_transition_invariants_complete,
            found.transition_invariants_complete,
        )
        yield "minimal siphons", self._sets(found.siphons, found.siphons_complete)
        yield "minimal traps", self._sets(found.traps, found.traps_complete)
        yield "task model", wrap(found.task_model or _UNDECIDED, _LINE_WIDTH, break_on_hyphens=False)
        yield "likely mistakes", self._cut(found.mistakes, _MOST_LINES) or ["none"]

    def _behaviour(self) -> Iterator[Row]:
        found = self._found
        if found.caveat:
            yield "note", wrap(found.caveat, _LINE_WIDTH)
        so_far = "" if found.complete else " so far"
        yield (
            "states",
            [f"{found.states:,}{so_far}{', of infinitely many' if found.bounded is False else ''}"],
        )
        yield "edges", [f"{found.edges:,}{so_far}"]
        yield "bounded", self._bounded()
        yield "bounds", self._bounds()
        dead = found.dead_transitions
        yield "can never fire", [_UNDECIDED if dead is None else self._names(dead) or "none"]
        yield "live", [self._live()]
        yield "goal", self._goal()
        yield "deadlock", self._deadlock()
        if found.stopped_by:
            yield "stopped by", [_STOPS[found.stopped_by]]

    def _matrix(self) -> list[str]:
        """A row for each place. With very many transitions, each row is a sum and leaves out its zeros."""
        rows, transitions = self._found.incidence, self._found.net.transition_index
        if not rows or not transitions:
            return ["empty"]
        if len(transitions) <= _MOST_COLUMNS and (self._whole or len(rows) <= _SMALL_MATRIX_PLACES):
            table = [["", *map(spelled, transitions)]]
            table += [
                [spelled(place), *(str(row.get(t, 0)) for t in transitions)] for place, row in rows.items()
            ]
            first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
            lines = ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in table]
            if self._whole or len(lines[0]) <= _LINE_WIDTH:
                return lines
        if self._whole:
            return [f"{spelled(place)}: {weighted_sum(row) or 0}" for place, row in rows.items()]
        return [f"{len(rows):,} by {len(transitions):,}; --all prints it"]

    def _invariants(self, invariants: Sequence[Invariant], complete: bool) -> list[str]:
        return _with_cap(self._cut(list(map(self._equation, invariants)), _MOST_LINES), complete)

    def _signed(
        self, invariants: Sequence[Invariant], complete: bool, positive_complete: bool
    ) -> Iterator[Row]:
        """The row is left out where it would add nothing to the one above it."""
        if invariants or (positive_complete and not complete):
            yield "  with signs", self._invariants(invariants, complete)

    def _equation(self, invariant: Invariant) -> str:
        if self._whole or len(invariant.weights) <= 2 * _MOST_NAMES:
            return str(invariant)
        start = weighted_sum(dict(list(invariant.weights.items())[:_MOST_NAMES]))
        return f"{start} + ({len(invariant.weights) - _MOST_NAMES:,} more terms) = {invariant.total}"

    def _sets(self, sets: Sequence[Sequence[str]], complete: bool) -> list[str]:
        lines: list[str] = []
        for text in self._cut([f"{{{self._names(places)}}}" for places in sets], _MOST_LINES):
            if lines and len(lines[-1]) + 1 + len(text) <= _LINE_WIDTH:
                lines[-1] += f" {text}"
            else:
                lines.append(text)
        return _with_cap(lines, complete)

    def _bounded(self) -> list[str]:
        found = self._found
        if found.pump is not None:
            lead = [f"first fire: {self._trace(found.pump_prefix)}"] if found.pump_prefix else []
            return ["no", *lead, f"repeat for ever: {self._trace(found.pump)}"]
        if found.max_tokens is not None:
            safe = " (safe)" if found.max_tokens <= 1 else ""
            return [f"yes, at most {_counted(found.max_tokens, 'token')} in a place{safe}"]
        return ["yes, by its structure" if found.bounded else _UNDECIDED]

    def _bounds(self) -> list[str]:
        unbounded = self._found.unbounded_places
        places: dict[int | None, list[str]] = defaultdict(list)
        for name, bound in self._found.bounds.items():
            places[bound].append(name)
        undecided = sorted(
            set(places.pop(None, ())).difference(unbounded), key=self._found.net.place_index.__getitem__
        )
        ranked = sorted(places.items(), key=lambda item: -(item[0] or 0))
        lines = [f"unbounded: {self._names(unbounded)}"] if unbounded else []
        lines += self._cut([f"{bound}: {self._names(names)}" for bound, names in ranked], _MOST_LINES)
        return lines + ([f"{_UNDECIDED}: {self._names(undecided)}"] if undecided else []) or ["no places"]

    def _live(self) -> str:
        found = self._found
        if found.live is None:
            skipped = found.complete and not found.stopped_by
            return f"{_UNDECIDED}; ask for it with --liveness" if skipped else _UNDECIDED
        if found.live:
            return "yes"
        if found.live_transitions is None:
            return "no"
        if not found.live_transitions:
            return "no; every transition can stop for good"
        live = set(found.live_transitions)
        others = [transition.name for transition in found.net.transitions if transition.name not in live]
        return f"no; these can stop for good: {self._names(others)}"

    def _goal(self) -> list[str]:
        found = self._found
        if found.goal_trace is not None:
            return [f"reachable {_after(found.goal_trace)}"]
        verdicts = {True: "reachable", False: "cannot be reached", None: _UNDECIDED}
        if found.net.goal:
            return [verdicts[found.goal_reachable]]
        return ["none given, so any end is a deadlock" if found.deadlock else "none given"]

    def _deadlock(self) -> list[str]:
        found = self._found
        if found.deadlock_trace is None or found.deadlock_marking is None:
            return [_UNDECIDED if found.deadlock is None else "no"]
        tokens = [f"{spelled(name)} = {count}" for name, count in found.deadlock_marking.items()]
        return [
            f"yes, {_after(found.deadlock_trace)}",
            *([f"fire: {self._trace(found.deadlock_trace)}"] if found.deadlock_trace else []),
            f"stuck with: {', '.join(self._cut(tokens, _MOST_NAMES)) or 'no tokens'}",
            *([f"empty siphon: {{{self._names(found.deadlock_siphon)}}}"] if found.deadlock_siphon else []),
        ]

    def _trace(self, names: Sequence[str]) -> str:
        runs = [(spelled(name), sum(1 for _ in run)) for name, run in groupby(names)]
        steps = [step for name, n in runs for step in ([f"{name} ({n:,} times)"] if n > 2 else [name] * n)]
        return ", ".join(self._cut(steps, _MOST_FIRINGS))

    def _names(self, names: Sequence[str]) -> str:
        return ", ".join(self._cut(list(map(spelled, names)), _MOST_NAMES))

    def _cut(self, items: Sequence[str], most: int) -> list[str]:
        if self._whole or len(items) <= most + 1:
            return list(items)
        return [*items[:most], f"and {len(items) - most:,} more"]


def _with_cap(lines: list[str], complete: bool) -> list[str]:
    if not complete:
        return [*lines, "(capped: there may be more)"] if lines else ["(capped before any was found)"]
    return lines or ["none"]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def _after(trace: Sequence[str]) -> str:
    return f"after {_counted(len(trace), 'firing')}" if trace else "at the start"
