"""Writing any net as .tpn text that reads back equal."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter

from petrisched.dsl.keywords import KEYWORDS
from petrisched.model.limits import (
    MAKESPAN,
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
from petrisched.model.net import Goal, Net, Place, Transition

_WIDTH = 100
_INDENT = "    "
_INDEX = r"(?:0|-?[1-9][0-9]{0,17})"
_INDEXED = re.compile(rf"([^\[]+)\[{_INDEX}(?:,{_INDEX})*\]")


def write(net: Net) -> str:
    """Places and transitions keep their order, since it settles ties in a search."""
    paragraphs = (
        [f"net {spelled(net.name)}"],
        _place_lines(net),
        transition_lines(net, net.transitions),
        (spelled_limit(net, period) for period in net.limits_of(Closed)),
        chain(
            _statements("goal", _goals(net)),
            _statements("minimize", map(_term, () if net.objective == MAKESPAN else net.objective)),
        ),
        _layout(net),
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


def spelled_limit(net: Net, limit: Limit) -> str:
    """One limit with its owner, as in "transition hurry until 8"."""
    match limit:
        case LongestStay(place, time):
            return f"place {spelled(place)} delay {net.place(place).delay}..{time}"
        case Capacity(place, tokens):
            return f"place {spelled(place)} capacity {tokens}"
        case Inhibitor(transition, place, weight):
            return f"transition {spelled(transition)} unless {_weighted(spelled(place), weight)}"
        case Release(transition, time):
            return f"transition {spelled(transition)} from {time}"
        case Deadline(transition, time):
            return f"transition {spelled(transition)} until {time}"
        case Closed(place, start, end):
            return f"closed {spelled(place)} from {start} until {end}"
        case GoalAtMost(place, tokens):
            return f"goal {spelled(place)} <= {tokens}"


def position_line(kind: str, name: str, x: int, y: int) -> str:
    """One line of a `layout` block, for a "place" or a "transition"."""
    return f"  {kind} {spelled(name)} at {x}, {y}"


def place_entries(net: Net, places: Iterable[Place]) -> Iterator[str]:
    """Each of these places as it stands after `place` or `resource`."""
    longest = {limit.place: limit.time for limit in net.limits_of(LongestStay)}
    capacity = {limit.place: limit.tokens for limit in net.limits_of(Capacity)}
    for place in places:
        text = spelled(place.name) + (f" = {place.tokens}" if place.tokens or place.resource else "")
        if place.name in longest:
            text += f" delay {place.delay}..{longest[place.name]}"
        elif place.delay:
            text += f" delay {place.delay}"
        yield text + (f" capacity {capacity[place.name]}" if place.name in capacity else "")


def _place_lines(net: Net) -> Iterator[str]:
    timed = {limit.place for limit in net.limits_of(LongestStay)} | {p.name for p in net.places if p.delay}
    capped = {limit.place for limit in net.limits_of(Capacity)}
    shapes = ((p.resource, p.tokens > 0, p.name in timed, p.name in capped) for p in net.places)
    # Like goes with like, so that no count or delay seems to belong to a whole line of plain names.
    for (resource, *_), run in groupby(
        zip(shapes, place_entries(net, net.places), strict=True), itemgetter(0)
    ):
        yield from _statements("resource" if resource else "place", map(itemgetter(1), run))


def _goals(net: Net) -> Iterator[str]:
    most = {limit.place: limit.tokens for limit in net.limits_of(GoalAtMost)}
    for goal in net.goal:
        if goal.place not in most or goal != Goal(goal.place, 0, at_least=True):
            yield f"{spelled(goal.place)} {'>=' if goal.at_least else '='} {goal.tokens}"
        if goal.place in most:
            yield f"{spelled(goal.place)} <= {most[goal.place]}"


def _term(term: Term) -> str:
    if term.transition is None:
        return _weighted(term.kind, term.weight)
    due = f", {term.due}" if term.kind == "late" else ""
    return _weighted(f"{term.kind}({spelled(term.transition)}{due})", term.weight)


def _weighted(text: str, weight: int) -> str:
    return text if weight == 1 else f"{weight} * {text}"


def _layout(net: Net) -> list[str]:
    nodes = chain((("place", p.name) for p in net.places), (("transition", t.name) for t in net.transitions))
    lines = [
        position_line(*node, *map(round, net.positions[node])) for node in nodes if node in net.positions
    ]
    return ["layout {", *lines, "}"] if lines else []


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


def transition_lines(net: Net, transitions: Iterable[Transition]) -> Iterator[str]:
    """The statement of each of these transitions."""
    names = {place.name: spelled(place.name) for place in net.places}
    resources = {place.name for place in net.places if place.resource}
    unless: defaultdict[str, list[str]] = defaultdict(list)
    for arc in net.limits_of(Inhibitor):
        unless[arc.transition].append(_weighted(names[arc.place], arc.weight))
    window: defaultdict[str, str] = defaultdict(str)
    for release in net.limits_of(Release):
        window[release.transition] += f" from {release.time}"
    for deadline in net.limits_of(Deadline):
        window[deadline.transition] += f" until {deadline.time}"
    for transition in transitions:
        name = transition.name
        used, inputs, outputs = (
            [_weighted(names[place], weight) for place, weight in weights.items() if weight]
            for weights in _with_uses_apart(transition, resources)
        )
        # A line breaks after a comma, so each piece runs from one comma to the next.
        pieces = [f"transition {spelled(name)}"]
        for lead, arcs in (
            (f" takes {transition.duration}" if transition.duration else "", []),
            (" uses" if used else "", used),
            (" unless" if name in unless else "", unless.get(name, [])),
            (f"{window.get(name, '')}:", inputs),
            (" ->", outputs),
        ):
            pieces[-1] += f"{lead} {arcs[0]}" if arcs else lead
            pieces += arcs[1:]
        yield f",\n{_INDENT}".join(_filled(pieces, _WIDTH - len(_INDENT)))


def _with_uses_apart(transition: Transition, resources: set[str]) -> tuple[dict[str, int], ...]:
    inputs, outputs = dict(transition.inputs), dict(transition.outputs)
    used = {
        name: min(weight, outputs[name])
        for name, weight in inputs.items()
        if name in resources and name in outputs
    }
    for name, weight in used.items():
        inputs[name] -= weight
        outputs[name] -= weight
    return used, inputs, outputs
