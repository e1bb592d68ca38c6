"""Writing any net as .tpn text that reads back equal."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from petrisched.dsl.words import KEYWORDS
from petrisched.model.net import Net, Place, Transition

_WIDTH = 100
_INDENT = "    "
_INDEX = r"(?:0|-?[1-9][0-9]{0,17})"
_INDEXED = re.compile(rf"([^\[]+)\[{_INDEX}(?:,{_INDEX})*\]")


def write(net: Net) -> str:
    """Places and transitions keep their order, since it settles ties in a search."""
    names = {place.name: spelled(place.name) for place in net.places}
    resources = {place.name for place in net.places if place.resource}
    goals = (f"{names[goal.place]} {'>=' if goal.at_least else '='} {goal.tokens}" for goal in net.goal)
    paragraphs = (
        [f"net {spelled(net.name)}"],
        _place_lines(net.places, names),
        (_transition(transition, names, resources) for transition in net.transitions),
        _statements("goal", goals),
    )
    return "\n\n".join(filter(None, map("\n".join, paragraphs))) + "\n"


def spelled(name: str) -> str:
    """A name as the language writes it: bare if that reads back as the same text, else quoted."""
    indexed = _INDEXED.fullmatch(name)
    word = indexed[1] if indexed else name
    if word.isidentifier() and word.isprintable() and word not in KEYWORDS:
        return name
    plain = (c if c.isprintable() and c not in '"\\' else json.dumps(c)[1:-1] for c in name)
    return f'"{"".join(plain)}"'


def _place_lines(places: Iterable[Place], names: Mapping[str, str]) -> Iterator[str]:
    def entry(place: Place) -> str:
        tokens = f" = {place.tokens}" if place.tokens or place.resource else ""
        return names[place.name] + tokens + (f" delay {place.delay}" if place.delay else "")

    # Like goes with like, so that no count or delay seems to belong to a whole line of plain names.
    for (resource, *_), run in groupby(places, key=lambda p: (p.resource, p.tokens > 0, p.delay > 0)):
        yield from _statements("resource" if resource else "place", map(entry, run))


def _statements(keyword: str, entries: Iterable[str]) -> Iterator[str]:
    return (f"{keyword} {line}" for line in _filled(entries, _WIDTH - len(keyword) - 1))


def _filled(entries: Iterable[str], width: int) -> Iterator[str]:
    """Entries joined by commas, as many to a line as fit."""
    line = ""
    for entry in entries:
        if line and len(line) + len(", ") + len(entry) > width:
            yield line
            line = ""
        line = f"{line}, {entry}" if line else entry
    if line:
        yield line


def _transition(transition: Transition, names: Mapping[str, str], resources: set[str]) -> str:
    inputs, outputs = dict(transition.inputs), dict(transition.outputs)
    used = {
        name: min(weight, outputs[name])
        for name, weight in inputs.items()
        if name in resources and name in outputs
    }
    for name, weight in used.items():
        inputs[name] -= weight
        outputs[name] -= weight

    # A line may break only after a comma, so each piece runs from one comma to the next.
    pieces = [f"transition {spelled(transition.name)}"]
    if transition.duration:
        pieces[-1] += f" takes {transition.duration}"
    for lead, weights in ((" uses" if used else "", used), (":", inputs), (" ->", outputs)):
        arcs = [names[name] if w == 1 else f"{w} * {names[name]}" for name, w in weights.items() if w]
        pieces[-1] += f"{lead} {arcs[0]}" if arcs else lead
        pieces += arcs[1:]
    return f",\n{_INDENT}".join(_filled(pieces, _WIDTH - len(_INDENT)))
