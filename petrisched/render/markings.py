"""Markings as text, and as the nodes that stand for them in graphs and search trees."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from petrisched.engine.states import State
from petrisched.model.limits import LongestStay
from petrisched.model.net import Net
from petrisched.render import scene
from petrisched.render.diagram import Node
from petrisched.render.dot import dot_label, dot_style
from petrisched.render.labels import short_names, shown, text_width
from petrisched.render.scene import Box, Item, Key, Style, Text, swatch

Tokens: TypeAlias = Mapping[str, Sequence[tuple[int, float]]]
"""For each place that is not empty, its tokens as (delay, count). An infinite count is ω."""

PLAIN = Style(scene.WHITE, scene.GREY, 1)
PATH = Style(stroke=scene.BLUE, width=3.2)
DEADLOCK = Style(scene.LIGHT_RED, scene.RED, 2.4)

_SIZE = 11
_LINE = 13.5
_WRAP = 112
_MOST_PLACES = 24
_FEW_RESOURCES = 2
_FEW_MARKED = 10


class Marking(NamedTuple):
    """All that tells one state from another."""

    tokens: Tokens
    pending: int = 0
    stays: Tokens | None = None
    """For each place with a longest stay, its tokens as (time left, count)."""
    clock: int | None = None


class MarkingNodes:
    """Draws the states of one net, and leaves out what would be the same in most of them."""

    def __init__(self, net: Net, *, compact: bool = False) -> None:
        self._net, self._compact = net, compact
        self._names = short_names(net.place_index) if compact else {}
        self._resources = [place.name for place in net.places if place.resource]
        self._start = {place.name: ((0, place.tokens),) for place in net.places if place.tokens}
        self._changes_only = len(self._start.keys() - self._resources) > _FEW_MARKED
        self._busy_only = compact or len(self._resources) > _FEW_RESOURCES

    def node(
        self, key: str, heading: Sequence[Text], marking: Marking, style: Style, least_width: float = 0
    ) -> Node:
        """A box with the heading, then the tokens of places, then those of resources."""
        places, resources = self._listed(marking.tokens)
        entries = [self._entry(place, marking) for place in places[:_MOST_PLACES]]
        if len(places) > _MOST_PLACES:
            entries.append(f"and {len(places) - _MOST_PLACES:,} more")
        entries += _pending(marking.pending) + [f"(clock {marking.clock})"] * (marking.clock is not None)
        texts = [*heading, *_wrapped(entries or ["no tokens"], scene.INK)]
        texts += _wrapped([self._entry(resource, marking) for resource in resources], scene.ORANGE)
        across, down = (10, 7) if self._compact else (18, 12)
        width, height = max(least_width, *(text.width + across for text in texts)), _LINE * len(texts) + down
        items: list[Item] = [Box(-width / 2, -height / 2, width, height, style, 7)]
        items += [text._replace(y=_LINE * (n - (len(texts) - 1) / 2)) for n, text in enumerate(texts)]
        dot = dot_style(style) | {"shape": "box", "label": dot_label(*(text.text for text in texts))}
        tip = state_text(marking.tokens, marking.pending)
        return Node(key, items, (width, height), (width, height), dot, tip=tip)

    def notation(self, *, timed: bool) -> list[Key]:
        """The part of a legend that says how to read a marking."""
        remarks = {
            "“p: 2 + 1@3” is two tokens that are ready in p, and one with a delay of 3": timed,
            "“by 8” is the time left in which a token must be taken": timed
            and bool(self._net.limits_of(LongestStay)),
            "after the start, places that are as they were then are left out": self._changes_only,
            "resources that are wholly free are left out": self._busy_only,
        }
        return [Key([], remark) for remark, applies in remarks.items() if applies]

    def _listed(self, tokens: Tokens) -> tuple[list[str], list[str]]:
        def changed(name: str) -> bool:
            return tuple(tokens.get(name, ())) != self._start.get(name, ())

        resources = set(self._resources)
        places = [name for name in tokens if name not in resources]
        if self._changes_only:
            known = sorted((self._start.keys() | places) - resources, key=self._net.place_index.__getitem__)
            places = list(filter(changed, known)) or places
        return places, [name for name in self._resources if changed(name) or not self._busy_only]

    def _entry(self, place: str, marking: Marking) -> str:
        groups = marking.tokens.get(place, ())
        stays = [str(left) for left, _ in (marking.stays or {}).get(place, ())]
        limit = f" (by {', '.join(stays)})" if stays else ""
        name = self._names.get(place) or shown(place)
        if self._compact and len(groups) == 1 and groups[0][1] == 1:
            return name + tokens_text(groups).removeprefix("1") + limit
        return f"{name}: {tokens_text(groups)}{limit}"


def tokens_of(state: State) -> Tokens:
    return {place: state.groups(place) for place in state.marking}


def tokens_text(groups: Iterable[tuple[int, float]]) -> str:
    counts = ((delay, "ω" if count == math.inf else str(count)) for delay, count in groups)
    return " + ".join(f"{count}@{delay}" if delay else count for delay, count in counts) or "0"


def state_text(tokens: Tokens, pending: int) -> str:
    """A whole state on one line."""
    entries = [f"{shown(place)}: {tokens_text(groups)}" for place, groups in tokens.items()]
    return ", ".join(entries + _pending(pending)) or "no tokens"


def ringed(node: Node, style: Style) -> Node:
    """The node with a second border, as goal places have."""
    width, height = (side + 7 for side in node.body)
    ring = Box(-width / 2, -height / 2, width, height, style._replace(fill=scene.WHITE), 10)
    return node._replace(
        items=[ring, *node.items],
        room=(width, height),
        body=(width, height),
        dot=node.dot | {"peripheries": "2"},
    )


def ringed_swatch(style: Style) -> list[Item]:
    return [Box(-13, -9, 26, 18, style._replace(fill=scene.WHITE), 5), *swatch(style)]


def reads_better_downwards(nodes: Sequence[Node], levels: Sequence[int]) -> bool:
    """Whether levels from top to bottom give larger text on a slide than levels from left to right."""
    widths: Counter[int] = Counter()
    heights: Counter[int] = Counter()
    for node, level in zip(nodes, levels, strict=True):
        widths[level] += round(node.room[0]) + 30
        heights[level] += round(node.room[1]) + 20
    mean_width, mean_height = (sum(sums.values()) / len(nodes) for sums in (widths, heights))
    downwards = max(max(widths.values()) / 16, len(widths) * (mean_height + 25) / 9)
    across = max(len(widths) * (mean_width + 45) / 16, max(heights.values()) / 9)
    return downwards < across


def _pending(pending: int) -> list[str]:
    return [f"(running@{pending})"] if pending else []


def _wrapped(entries: list[str], color: str) -> list[Text]:
    wrap = _WRAP * (2 if len(entries) > 14 else 1 if len(entries) > 2 else 0.7)
    lines: list[str] = []
    for entry in entries:
        if lines and text_width(f"{lines[-1]},  {entry}", _SIZE) <= wrap:
            lines[-1] += f",  {entry}"
        else:
            lines.append(entry)
    return [Text(0, 0, line, _SIZE, color) for line in lines]
