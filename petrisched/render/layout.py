"""Placing a diagram: as the user drew it, or else as Graphviz suggests."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from petrisched.model.errors import InputError
from petrisched.render.arrows import along, arrow, between
from petrisched.render.diagram import LABEL_SIZE, Diagram, Edge, Node, Placement, Route
from petrisched.render.graphviz_layout import by_stress, in_layers
from petrisched.render.labels import text_width
from petrisched.render.positions import completed, given_centres
from petrisched.render.routing import crossings, routed, with_free_captions, zoom_that_parts
from petrisched.render.scene import GREY, INK, Group, Item, Point, Scene, Text

TIME_LIMIT = 30.0
"""The seconds that a layout may take unless the caller says otherwise."""
MOST_WITHOUT_LAYERS = 1500
"""A tangled diagram with up to so many edges is laid out without layers, which is quick."""

_SHORTEST_ROW = 700
_GAP = 14
_MOST_UNTANGLED = 260
"""With more edges than these, counting crossings would hold the picture up."""
_LONG_CHAIN = 13
_TANGLED = 4
_FEW_CYCLES = 3
_MOST_ZOOM = 2.5
_HOPELESS = 1000


class Layout(NamedTuple):
    """A diagram in place, without title or legend. The scene has a point at that point minus `origin`."""

    scene: Scene
    centres: dict[str, Point]
    """By the node's key, in the units of `Net.positions`."""
    origin: Point
    nodes: Sequence[Node]
    routes: Sequence[Route]


def laid_out(diagram: Diagram, time_limit: float = TIME_LIMIT, *, in_process: bool = False) -> Scene:
    """The scene of `layout_of`."""
    return layout_of(diagram, time_limit, in_process=in_process).scene


def layout_of(
    diagram: Diagram, time_limit: float = TIME_LIMIT, *, exact: bool = True, in_process: bool = False
) -> Layout:
    """Place the diagram. Given positions are kept, and unless `exact` they may be zoomed as a whole.

    With `in_process` Graphviz starts sooner, but no time limit can stop it.
    """
    if not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit}")
    nodes, (centres, routes) = _placed(_with_joined_loops(diagram), None if in_process else time_limit, exact)
    if len(centres) < len(nodes):
        centres |= _rows_below(nodes, centres, _bounds(nodes, centres, routes))
    left, top, right, bottom = _bounds(nodes, centres, routes)
    shafts, labels, heads = list[Item](), list[Item](), list[Item]()
    for route in routes:
        edge = route.edge
        curve = between([(x - left, y - top) for x, y in route.curve], nodes[edge.tail], nodes[edge.head])
        shaft, tips = arrow(edge, curve)
        shafts.append(Group([shaft], key=edge.key))
        heads.append(Group(tips, key=edge.key))
        if label := label_of(route):
            labels.append(Group([label._replace(x=label.x - left, y=label.y - top)], key=edge.key))
    bodies = [
        Group([*node.caption, *node.items], centres[n][0] - left, centres[n][1] - top, node.key, node.tip)
        for n, node in enumerate(nodes)
    ]
    scene = Scene([*shafts, *labels, *bodies, *heads], right - left, bottom - top)
    return Layout(scene, {node.key: centres[n] for n, node in enumerate(nodes)}, (left, top), nodes, routes)


def is_tangled(diagram: Diagram, *, at_once: bool = False) -> bool:
    """Whether a layered layout would take many seconds; or, `at_once`, more than a moment."""
    return diagram.layers_crossed > max(1200 if at_once else 8000, 4 * len(diagram.edges))


def label_of(route: Route) -> Text | None:
    if route.label_at is None:
        return None
    style = route.edge.style
    color = INK if style.stroke == GREY else style.stroke or INK
    return Text(*route.label_at, route.edge.label, LABEL_SIZE, color, bold=style.width > 2, halo=True)


def _with_joined_loops(diagram: Diagram) -> Diagram:
    """The loops at a node become one with all their labels, since loops within loops hide them."""
    edges: dict[object, Edge] = {}
    for number, edge in enumerate(diagram.edges):
        key = (edge.tail, edge.style) if edge.tail == edge.head else number
        edges[key] = edge._replace(label=f"{edges[key].label}, {edge.label}") if key in edges else edge
    return diagram._replace(edges=list(edges.values()))


def _placed(diagram: Diagram, time_limit: float | None, exact: bool) -> tuple[Sequence[Node], Placement]:
    """Where the nodes go that have an edge or a position."""
    given = given_centres(diagram, exact=exact)
    if not diagram.edges:
        return diagram.nodes, Placement(given, [])
    if given:
        mostly_given = 2 * len(given) >= len(diagram.nodes)
        sketch = {} if mostly_given else in_layers(diagram, time_limit).centres
        placement = routed(diagram, completed(diagram, given, sketch))
    elif snake := _snake(diagram):
        placement = routed(diagram, snake)
    elif len(diagram.edges) <= MOST_WITHOUT_LAYERS and is_tangled(diagram, at_once=time_limit is None):
        placement = routed(diagram, _spread(diagram, time_limit, _MOST_ZOOM)[0])
    else:
        layers = in_layers(diagram, time_limit)
        placement = _untangled(diagram, layers, time_limit) or layers
    return with_free_captions(diagram.nodes, placement), placement


def _snake(diagram: Diagram) -> dict[int, Point]:
    """Centres for one long chain, in rows that run to and fro; or none, for any other diagram."""
    after = {edge.tail: edge.head for edge in diagram.edges}
    heads = set(after.values())
    chain = list(after.keys() - heads)
    if len(chain) != 1 or not _LONG_CHAIN - 1 <= len(diagram.edges) == len(heads):
        return {}
    while chain[-1] in after:
        chain.append(after[chain[-1]])
    if len(chain) <= len(diagram.edges):
        return {}
    labels = max(text_width(edge.label, LABEL_SIZE, bold=True) for edge in diagram.edges)
    widths = [diagram.nodes[n].room[0] for n in chain]
    across = max(map(sum, pairwise(widths))) / 2 + (labels + 4 * _GAP if labels else 2 * _GAP)
    down = max(diagram.nodes[n].room[1] for n in chain) + (4 if labels else 2) * _GAP
    columns = math.ceil(math.sqrt(len(chain) * down / across * 16 / 9))
    spots = (divmod(step, columns) for step in range(len(chain)))
    return {
        n: (across * (columns - 1 - column if row % 2 else column), down * row)
        for n, (row, column) in zip(chain, spots, strict=True)
    }


def _untangled(diagram: Diagram, layers: Placement, time_limit: float | None) -> Placement | None:
    """A layout without layers, if it has far fewer crossings. A ring of processes is the usual case."""
    if diagram.layered or len(diagram.edges) > min(_MOST_UNTANGLED, 2 * len(diagram.nodes)):
        return None
    # With few cycles, a net has a direction that is worth some crossings.
    if sum(edge.backwards and not edge.style.dashed for edge in diagram.edges) < _FEW_CYCLES:
        return None
    tangles = crossings(layers.routes)
    if tangles < _TANGLED:
        return None
    centres, zoom = _spread(diagram, time_limit, _HOPELESS)
    if zoom > _MOST_ZOOM:
        return None
    placement = routed(diagram, centres)
    return placement if crossings(placement.routes) * _TANGLED <= tangles else None


def _spread(diagram: Diagram, time_limit: float | None, most_zoom: float) -> tuple[dict[int, Point], float]:
    """Centres without layers, and how far they were zoomed to part the nodes."""
    centres = by_stress(diagram, time_limit)
    sizes = {n: (diagram.nodes[n].body[0] + _GAP, diagram.nodes[n].body[1] + _GAP) for n in centres}
    zoom = zoom_that_parts(sizes, centres, most_zoom)
    return {n: (x * zoom, y * zoom) for n, (x, y) in centres.items()}, zoom


def _rows_below(
    nodes: Sequence[Node], placed: dict[int, Point], bounds: tuple[float, float, float, float]
) -> dict[int, Point]:
    """Centres for the nodes that have no edges, in rows, where Graphviz would stack them in one column."""
    left, _, right, bottom = bounds
    widest = max(right - left, _SHORTEST_ROW)
    x, top = 0.0, bottom + _GAP
    centres = {}
    for n, node in enumerate(nodes):
        if n not in placed:
            if x and x + node.room[0] > widest:
                x, top = 0, bottom + _GAP
            centres[n] = left + x + node.room[0] / 2, top + node.room[1] / 2
            x, bottom = x + node.room[0] + 2 * _GAP, max(bottom, top + node.room[1])
    return centres


def _bounds(
    nodes: Sequence[Node], centres: dict[int, Point], routes: Sequence[Route]
) -> tuple[float, float, float, float]:
    def corners(x: float, y: float, width: float, height: float) -> list[Point]:
        return [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]

    def points() -> Iterator[Point]:
        for n, (x, y) in centres.items():
            yield from corners(x, y, *nodes[n].body)
            for text in nodes[n].caption:
                yield from corners(x + text.x, y + text.y, text.width, text.size)
        for route in routes:
            yield from along(route.curve, 4)
            if label := label_of(route):
                yield from corners(label.x, label.y, label.width, label.size)

    xs, ys = zip(*(list(points()) or [(0, 0)]), strict=True)
    return min(xs), min(ys), max(xs), max(ys)
