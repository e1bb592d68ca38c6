"""Nodes and arrows that have no positions yet, and their form as DOT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from petrisched.render.scene import GREY, Item, Key, Style

ARROW = Style(stroke=GREY)


class Node(NamedTuple):
    """`items` are drawn around (0, 0) within `room`. Arrows end at a box, or circle, of the size `body`."""

    key: str
    items: Sequence[Item]
    room: tuple[float, float]
    body: tuple[float, float]
    dot: dict[str, str]
    """The attributes that make Graphviz draw much the same."""
    round: bool = False
    tip: str = ""
    group: str = ""
    """The layout tries hard not to cross or bend edges within a group."""


class Edge(NamedTuple):
    """An arrow between the nodes at two positions. One that runs `backwards` goes against the flow."""

    tail: int
    head: int
    label: str = ""
    style: Style = ARROW
    backwards: bool = False
    both_ways: bool = False
    pull: int = 1
    """How hard the layout tries to keep it short and straight."""
    key: str = ""


class Diagram(NamedTuple):
    title: str
    notes: Sequence[str]
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    legend: Sequence[Key]
    advice: str
    """What to do when the layout takes too long."""
    downwards: bool = False
    ordered: bool = False
    """Whether the children of a node must stay in the order of its edges."""


def dot_label(*lines: str) -> str:
    """Lines of text as a label in which Graphviz finds no escape, entity or HTML."""
    return "\\n".join(line.replace("\\", "\\\\").replace("&", "&amp;") for line in lines)


def dot_style(style: Style) -> dict[str, str]:
    look = {"color": style.stroke or "none", "penwidth": f"{style.width:g}"}
    kinds = ["filled"] * bool(style.fill) + ["dashed"] * style.dashed
    return look | {"style": ",".join(kinds) or "solid"} | ({"fillcolor": style.fill} if style.fill else {})


def dot_of(diagram: Diagram) -> str:
    """DOT for any Graphviz. Nodes are known by their keys, since a colon in a name would mean a port."""
    whole = {
        "label": dot_label(diagram.title, *diagram.notes),
        "labelloc": "t",
        "rankdir": "TB" if diagram.downwards else "LR",
    }
    lines = [_statement("graph", whole | ({"ordering": "out"} if diagram.ordered else {}))]
    lines += [_statement(kind, {"fontname": "Helvetica"}) for kind in ("graph", "node", "edge")]
    lines += [_statement(node.key, node.dot) for node in diagram.nodes]
    for edge in diagram.edges:
        look = dot_style(edge.style)
        if edge.label:
            look["label"] = dot_label(edge.label)
        if edge.both_ways:
            look["dir"] = "both"
        lines.append(_statement(f"{diagram.nodes[edge.tail].key} -> {diagram.nodes[edge.head].key}", look))
    return "\n".join(["digraph {", *lines, "}\n"])


def _statement(subject: str, attributes: dict[str, str]) -> str:
    return f"  {subject} [{', '.join(f'{name}={_quoted(value)}' for name, value in attributes.items())}]"


def _quoted(value: str) -> str:
    return '"' + value.replace('"', '\\"') + '"'
