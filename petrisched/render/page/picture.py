"""The picture that a page plays on: the net with no tokens, and a spot at each node for a few letters."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.model.net import Net
from petrisched.render.diagram import Diagram, Node, Placement
from petrisched.render.layout import Layout
from petrisched.render.net_diagram import net_diagram
from petrisched.render.routing import with_free_captions
from petrisched.render.scene import Text

# The longest that marking.js writes at a place, and the usual at a transition.
_DELAYS = Text(0, 0, "1@2 + 1@4", bold=True)
_JUMP = Text(0, 0, "+10", bold=True)
_LINE = 15
_MOST_SEARCHED = 140
"""With more nodes, the search for free spots would hold up the editor's picture."""


class Badges(NamedTuple):
    spots: list[tuple[int, int, str]]
    """For each node the x, y and anchor of its letters, from its centre."""
    frame: tuple[float, float, float, float]
    """The left, top, width and height of a box in the layout's scene that holds it all."""


def game_diagram(net: Net, resource_arcs: bool | None = None) -> Diagram:
    def roomy(node: Node) -> Node:
        width, height = node.room
        return node._replace(room=(max(width, _DELAYS.width * node.round), height + _LINE))

    diagram = net_diagram(net, resource_arcs, with_tokens=False)
    return diagram._replace(nodes=list(map(roomy, diagram.nodes)))


def badges_of(layout: Layout) -> Badges:
    """Place the letters as a second caption of each node, for which the first is one more obstacle."""
    nodes = [node._replace(caption=[_usual_badge(node)]) for node in layout.nodes]
    centres = [layout.centres[node.key] for node in nodes]
    count = len(nodes)
    for node in layout.nodes:
        x, y = layout.centres[node.key]
        nodes += [Node("", (), (0, 0), (text.width + 6, text.size + 4), {}) for text in node.caption]
        centres += [(x + text.x, y + text.y) for text in node.caption]
    if count <= _MOST_SEARCHED:
        nodes = with_free_captions(nodes, Placement(dict(enumerate(centres)), list(layout.routes)))
    spots, xs, ys = [], [0, layout.scene.width], [0, layout.scene.height]
    for node, (x, y) in zip(nodes[:count], centres, strict=False):
        (text,) = node.caption
        side = (text.x > 0) - (text.x < 0)
        spots.append(
            (round(text.x - side * text.width / 2), round(text.baseline), ("middle", "start", "end")[side])
        )
        xs += [x + text.x + half - layout.origin[0] for half in (-text.width / 2, text.width / 2)]
        ys += [y + text.y + half - layout.origin[1] for half in (-_LINE / 2, _LINE / 2)]
    return Badges(spots, (min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)))


def _usual_badge(node: Node) -> Text:
    """Above a transition; below a place and what is written under it."""
    if not node.round:
        return _JUMP._replace(y=-node.body[1] / 2 - 9)
    under = [text.y + text.size / 2 for text in node.caption if not text.x]
    return _DELAYS._replace(y=max([node.body[1] / 2, *under]) + 10)
