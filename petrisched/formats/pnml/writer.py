"""Writing a net as standard PNML, of the place/transition type."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator

from petrisched.formats.pnml.extension import TOOL, VERSION, shown_name
from petrisched.model.net import Net, indexed

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_SPACING = 100
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def write(net: Net) -> str:
    """PNML text that any tool can read, and from which `read` gets an equal net."""
    return "\n".join(_lines(net)) + "\n"


def _lines(net: Net) -> Iterator[str]:
    ids = _Ids()
    places = [ids.new(place.name, "p") for place in net.places]
    transitions = [ids.new(transition.name, "t") for transition in net.transitions]
    arcs = list(_arcs(net, places, transitions))
    marked = [
        key for key, place in zip(places, net.places, strict=True) if place.tokens and not place.resource
    ]
    spots = _positions(places + transitions, marked, arcs)
    goals = {goal.place: goal for goal in net.goal}

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<pnml xmlns="{_GRAMMAR}/pnml">'
    yield f'  <net id="{ids.new(net.name, "net")}" type="{_GRAMMAR}/ptnet">'
    yield from (f"    {line}" for line in _labels(net.name, [], []))
    yield f'    <page id="{ids.new("page", "page")}">'
    for key, place in zip(places, net.places, strict=True):
        standard = [spots[key], *([_label("initialMarking", place.tokens)] if place.tokens else [])]
        ours = ["<resource/>"] if place.resource else [f"<delay>{place.delay}</delay>"] if place.delay else []
        if goal := goals.get(place.name):
            tag = "goalAtLeast" if goal.at_least else "goal"
            ours.append(f"<{tag}>{goal.tokens}</{tag}>")
        yield from _node("place", key, _labels(place.name, standard, ours))
    for key, transition in zip(transitions, net.transitions, strict=True):
        ours = [f"<duration>{transition.duration}</duration>"] if transition.duration else []
        yield from _node("transition", key, _labels(transition.name, [spots[key]], ours))
    for position, (source, target, weight) in enumerate(arcs, 1):
        start = f'<arc id="{ids.new(f"arc{position}", "arc")}" source="{source}" target="{target}">'
        yield f"      {start}{_label('inscription', weight)}</arc>"
    yield "    </page>"
    yield "  </net>"
    yield "</pnml>"


class _Ids:
    """Valid XML ids, all different, that stay close to the names: some tools show only the id."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._repeats: Counter[str] = Counter()

    def new(self, name: str, prefix: str) -> str:
        stem = name if re.fullmatch(r"\w+", name, re.ASCII) else "_".join(re.findall(r"\w+", name, re.ASCII))
        key = stem = f"{prefix}{stem}" if not stem or stem[0].isdigit() else stem
        while key in self._taken:
            self._repeats[stem] += 1
            key = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(key)
        return key


def _arcs(net: Net, places: list[str], transitions: list[str]) -> Iterator[tuple[str, str, int]]:
    for key, transition in zip(transitions, net.transitions, strict=True):
        yield from ((places[p], key, weight) for p, weight in indexed(net, transition.inputs))
        yield from ((key, places[p], weight) for p, weight in indexed(net, transition.outputs))


def _positions(nodes: list[str], marked: list[str], arcs: list[tuple[str, str, int]]) -> dict[str, str]:
    """Columns by distance from the marked places, so that an editor does not open on one heap of nodes."""
    after: dict[str, list[str]] = {node: [] for node in nodes}
    for source, target, _ in arcs:
        after[source].append(target)
    columns = dict.fromkeys(marked, 1)
    queue = list(marked)
    for node in queue:
        for target in after[node]:
            if target not in columns:
                columns[target] = columns[node] + 1
                queue.append(target)
    rows: Counter[int] = Counter()
    spots = {}
    for node in nodes:
        column = columns.get(node, 1)
        rows[column] += 1
        spots[node] = (
            f'<graphics><position x="{column * _SPACING}" y="{rows[column] * _SPACING}"/></graphics>'
        )
    return spots


def _node(tag: str, key: str, labels: Iterator[str]) -> Iterator[str]:
    yield f'      <{tag} id="{key}">'
    yield from (f"        {label}" for label in labels)
    yield f"      </{tag}>"


def _labels(name: str, standard: list[str], ours: list[str]) -> Iterator[str]:
    shown = shown_name(name)
    yield _label("name", shown.translate(_ESCAPES))
    yield from standard
    if shown != name:
        # Spaces are escaped too, since tools that save the file again may reflow its text.
        exact = json.dumps(name).replace(" ", r"\u0020").replace("\x7f", r"\u007f")
        ours = [*ours, f"<exactName>{exact.translate(_ESCAPES)}</exactName>"]
    if ours:
        yield f'<toolspecific tool="{TOOL}" version="{VERSION}">{"".join(ours)}</toolspecific>'


def _label(tag: str, text: object) -> str:
    return f"<{tag}><text>{text}</text></{tag}>"
