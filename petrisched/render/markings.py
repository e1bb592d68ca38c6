"""Markings as text, and as the nodes that stand for them in graphs and search trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from petrisched.engine.states import State
from petrisched.model.net import Net
from petrisched.render import scene
from petrisched.render.diagram import Node, dot_label, dot_style
from petrisched.render.labels import shown, text_width
from petrisched.render.scene import Box, Item, Key, Style, Text, swatch

Tokens: TypeAlias = Mapping[str, Sequence[tuple[int, int]]]
"""For each place that is not empty, its tokens as (delay, count)."""

PLAIN = Style(scene.WHITE, scene.GREY, 1)
PATH = Style(stroke=scene.BLUE, width=3.2)
NOTATION = Key([], "“p: 2 + 1@3” is two tokens that are ready in p, and one with a delay of 3")

_SIZE = 11
_LINE = 13.5
_WRAP = 112
_MOST_PLACES = 24
_FEW_RESOURCES = 2


def tokens_of(state: State) -> Tokens:
    return {place: state.groups(place) for place in state.marking}


def tokens_text(groups: Iterable[tuple[int, int]]) -> str:
    return " + ".join(f"{count}@{delay}" if delay else str(count) for delay, count in groups) or "0"


def state_text(tokens: Tokens, pending: int) -> str:
    """A whole state on one line."""
    return ", ".join([*_entries(tokens, tokens), *_pending(pending)]) or "no tokens"


def state_node(
    key: str,
    net: Net,
    heading: Sequence[Text],
    tokens: Tokens,
    pending: int,
    style: Style,
    least_width: float = 0,
) -> Node:
    """A box with the heading, then the tokens of places, then those of resources."""
    places = [name for name in tokens if not net.place(name).resource]
    entries = _entries(places[:_MOST_PLACES], tokens)
    if len(places) > _MOST_PLACES:
        entries.append(f"and {len(places) - _MOST_PLACES:,} more")
    resources = [place for place in net.places if place.resource]
    if len(resources) > _FEW_RESOURCES:
        resources = [
            place for place in resources if tuple(tokens.get(place.name, ())) != ((0, place.tokens),)
        ]
    texts = [*heading, *_wrapped(entries + _pending(pending) or ["no tokens"], scene.INK)]
    texts += _wrapped(_entries((place.name for place in resources), tokens), scene.ORANGE)
    width, height = max(least_width, *(text.width + 18 for text in texts)), _LINE * len(texts) + 12
    items: list[Item] = [Box(-width / 2, -height / 2, width, height, style, 7)]
    items += [text._replace(y=_LINE * (n - (len(texts) - 1) / 2)) for n, text in enumerate(texts)]
    dot = dot_style(style) | {"shape": "box", "label": dot_label(*(text.text for text in texts))}
    return Node(key, items, (width, height), (width, height), dot, tip=state_text(tokens, pending))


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


def notation(net: Net, *, timed: bool) -> list[Key]:
    """The part of a legend that says how to read a marking."""
    many = sum(place.resource for place in net.places) > _FEW_RESOURCES
    return [NOTATION] * timed + [Key([], "resources that are wholly free are left out")] * many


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


def _entries(places: Iterable[str], tokens: Tokens) -> list[str]:
    return [f"{shown(place)}: {tokens_text(tokens.get(place, ()))}" for place in places]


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
