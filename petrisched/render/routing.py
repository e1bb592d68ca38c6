"""Arrows and captions among nodes whose centres are given."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, pairwise, product

from petrisched.render.arrows import along
from petrisched.render.diagram import Diagram, Node, Placement, Route
from petrisched.render.scene import Point, Text

_CELL = 6
_MOST_SAMPLES = 160
_CROWD, _LONG = 150, 350
_TWIN_GAP = 22
_DETOURS: tuple[int, ...] = (0, 24, -24, 44, -44, 70, -70, 110, -110)
_LINE = 13
_STRAYING = 40
"""A caption by the wrong node is as bad as one on twenty cells of arrows."""
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))

_Cell = tuple[int, int]


def routed(diagram: Diagram, centres: dict[int, Point]) -> Placement:
    """Straight arrows, bent only to part from a twin or to get round a node."""
    owners: dict[_Cell, int] = {}
    for n, (x, y) in centres.items():
        owners |= dict.fromkeys(_cells_of_box(x, y, *(side + 4 for side in diagram.nodes[n].body)), n)
    twins = Counter((min(edge[:2]), max(edge[:2])) for edge in diagram.edges)
    seen: Counter[tuple[int, int]] = Counter()
    routes = []
    for edge in diagram.edges:
        pair = min(edge[:2]), max(edge[:2])
        apart = (seen[pair] - (twins[pair] - 1) / 2) * _TWIN_GAP * (1 if edge.tail < edge.head else -1)
        seen[pair] += 1
        tried = []
        detours = _DETOURS
        if len(diagram.edges) > _CROWD:
            # In a crowd, a long arrow meets a node whichever way it bends.
            detours = (0,) if math.dist(centres[edge.tail], centres[edge.head]) > _LONG else (0, 44, -44)
        for detour in detours:
            curve = _bent(centres[edge.tail], centres[edge.head], apart + detour)
            met = {owners[cell] for cell in owners.keys() & _cells_of_curve(tuple(curve))} - set(pair)
            tried.append((len(met), curve))
            if not met:
                break
        curve = min(tried, key=lambda attempt: attempt[0])[1]
        routes.append(Route(edge, curve, along(curve, 2)[1] if edge.label else None))
    return Placement(centres, routes)


def with_free_captions(nodes: Sequence[Node], placement: Placement) -> list[Node]:
    """The nodes, each with its caption on the side where it covers least."""
    if not any(node.caption for node in nodes):
        return list(nodes)
    taken: dict[_Cell, int] = {}
    for route in placement.routes:
        taken |= dict.fromkeys(_cells_of_curve(tuple(route.curve)), 2)
        if route.label_at:
            taken |= dict.fromkeys(_cells_of_box(*route.label_at, _LINE, _LINE), 3)
    for n, centre in placement.centres.items():
        taken |= dict.fromkeys(_cells_of_box(*centre, *(side - _CELL for side in nodes[n].body)), 3)
    moved = list(nodes)
    neighbours = {n: at for n, at in placement.centres.items() if nodes[n].key and len(nodes) <= _CROWD}
    for n, (x, y) in placement.centres.items():
        tried: list[tuple[int, Sequence[Text]]] = []
        for caption in _captions(nodes[n]):
            boxes = ((x + text.x, y + text.y, text.width, text.size - 5) for text in caption)
            covered = sum(taken[cell] for box in boxes for cell in taken.keys() & _cells_of_box(*box))
            strays = bool(tried) and _strays(caption, n, neighbours)
            tried.append((covered + _STRAYING * strays, caption))
            if not tried[-1][0]:
                break
        caption = min(tried, key=lambda attempt: attempt[0])[1]
        for text in caption:
            taken |= dict.fromkeys(_cells_of_box(x + text.x, y + text.y, text.width, text.size + 4), 3)
        moved[n] = nodes[n]._replace(caption=caption)
    return moved


def crossings(routes: Sequence[Route]) -> int:
    """How many pairs of arrows with no common end cross."""
    lines = []
    for route in routes:
        points = along(route.curve, 3)
        xs, ys = zip(*points, strict=True)
        lines.append((min(xs), max(xs), min(ys), max(ys), set(route.edge[:2]), list(pairwise(points))))
    return sum(
        any(_cross(*one, *other) for one, other in product(a[5], b[5]))
        for a, b in combinations(lines, 2)
        if a[0] <= b[1] and b[0] <= a[1] and a[2] <= b[3] and b[2] <= a[3] and a[4].isdisjoint(b[4])
    )


def zoom_that_parts(sizes: Mapping[int, Point], centres: Mapping[int, Point], most: float) -> float:
    """The least zoom of the centres at which boxes of these sizes do not overlap, but for hopeless pairs."""
    by_x = sorted((*centres[n], *sizes[n]) for n in centres)
    widest = max(width for _, _, width, _ in by_x)
    zoom = 1.0
    for number, (x, y, width, height) in enumerate(by_x):
        for later in range(number + 1, len(by_x)):
            u, v, other_width, other_height = by_x[later]
            if u - x > widest:
                break
            share = max(2 * (u - x) / (width + other_width), 2 * abs(v - y) / (height + other_height))
            if share * most >= 1:
                zoom = max(zoom, 1 / share)
    return zoom


def _strays(caption: Sequence[Text], n: int, centres: Mapping[int, Point]) -> bool:
    """Whether the caption of node n lies nearer to another node, and would be read as that one's."""
    if n not in centres or not caption:
        return False
    x, y = centres[n]
    middle = x + caption[0].x, y + (caption[0].y + caption[-1].y) / 2
    return min(centres, key=lambda m: math.dist(centres[m], middle)) != n


def _captions(node: Node) -> Iterator[Sequence[Text]]:
    yield node.caption
    width, height = max((text.width for text in node.caption), default=0), _LINE * len(node.caption)
    for across, down in _SIDES:
        near = 0.75 if across and down else 1
        x = across * (near * (node.body[0] / 2 + 5) + width / 2)
        top = down * (near * (node.body[1] / 2 + 4) + height / 2) - height / 2
        yield [text._replace(x=x, y=top + _LINE * (n + 0.5)) for n, text in enumerate(node.caption)]


def _bent(start: Point, end: Point, bulge: float) -> list[Point]:
    dx, dy = end[0] - start[0], end[1] - start[1]
    aside = bulge / (math.hypot(dx, dy) or 1)
    controls = ((start[0] + s * dx - aside * dy, start[1] + s * dy + aside * dx) for s in (0.3, 0.7))
    return [start, *controls, end]


@lru_cache(2048)
def _cells_of_curve(curve: tuple[Point, ...]) -> list[_Cell]:
    """Cached, since an editor draws nearly the same arrows again and again."""
    length = sum(math.dist(*pair) for pair in pairwise(curve))
    steps = min(int(length / _CELL), _MOST_SAMPLES) // (len(curve) // 3) + 2
    return [(int(x // _CELL), int(y // _CELL)) for x, y in along(curve, steps)]


@lru_cache(2048)
def _cells_of_box(x: float, y: float, width: float, height: float) -> list[_Cell]:
    def span(middle: float, size: float) -> range:
        return range(int((middle - size / 2) // _CELL), int((middle + size / 2) // _CELL) + 1)

    return list(product(span(x, width), span(y, height)))


def _cross(a: Point, b: Point, c: Point, d: Point) -> bool:
    def left(p: Point, q: Point, r: Point) -> bool:
        return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0])

    return left(a, b, c) != left(a, b, d) and left(c, d, a) != left(c, d, b)
