"""Nodes and arrows, before and after they are placed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from petrisched.render.scene import GREY, Item, Key, Point, Style, Text

ARROW = Style(stroke=GREY)
LABEL_SIZE = 12


class Node(NamedTuple):
    """Drawn around (0, 0) within `room`. Arrows end at a box, or circle, of the size `body`."""

    key: str
    items: Sequence[Item]
    """The outline of the body comes first."""
    room: tuple[float, float]
    body: tuple[float, float]
    dot: dict[str, str]
    """The attributes that make Graphviz draw much the same."""
    round: bool = False
    tip: str = ""
    group: str = ""
    """The layout tries hard not to cross or bend edges within a group."""
    caption: Sequence[Text] = ()
    """Lines outside the body, which the layout may move to a side with no arrows."""
    position: Point | None = None
    """Where the user's drawing has it."""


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
    inhibitor: bool = False
    """It ends in a small circle."""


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
    layered: bool = True
    """False lets the layout give up layers, where the arrows then cross far less."""
    compact: bool = False
    """Whether it is for a slide: tightly set, with no title and no legend."""
    layers_crossed: int = 0
    """About how many layers all edges span together. A layered layout takes time by this, not by nodes."""

    @property
    def size(self) -> str:
        return f"{len(self.nodes):,} nodes and {len(self.edges):,} arrows"


class Route(NamedTuple):
    """The way of an edge: Bézier pieces from the centre of its tail to that of its head."""

    edge: Edge
    curve: Sequence[Point]
    label_at: Point | None


class Placement(NamedTuple):
    """The centre of each node, by its position in the diagram, and the route of each edge."""

    centres: dict[int, Point]
    routes: Sequence[Route]
