"""Keeping a user's drawing: nodes stay where it has them, and the others go beside their neighbours."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from itertools import count, product
from statistics import fmean

from petrisched.render.diagram import Diagram
from petrisched.render.routing import zoom_that_parts
from petrisched.render.scene import Point

_GAP = 14
_ARROW = 34
_MOST_ZOOM = 3
_STEP = 30
_BUCKET = 120


def given_centres(diagram: Diagram, *, exact: bool) -> dict[int, Point]:
    """Unless `exact`, the drawing is enlarged where our nodes, which hold their names, need more room."""
    centres = {n: node.position for n, node in enumerate(diagram.nodes) if node.position}
    if exact or not centres:
        return centres
    sizes = {n: (diagram.nodes[n].body[0] + _GAP, diagram.nodes[n].body[1] + _GAP) for n in centres}
    zoom = zoom_that_parts(sizes, centres, _MOST_ZOOM)
    return _unstacked(diagram, {n: (x * zoom, y * zoom) for n, (x, y) in centres.items()})


def _unstacked(diagram: Diagram, centres: dict[int, Point]) -> dict[int, Point]:
    """Nodes on one spot, as WoPeD saves the branches of a choice, go into a column by their neighbours."""
    heights: dict[int, list[float]] = {n: [y] for n, (_, y) in centres.items()}
    for edge in diagram.edges:
        if edge.tail in centres and edge.head in centres:
            heights[edge.tail].append(centres[edge.head][1])
            heights[edge.head].append(centres[edge.tail][1])
    stacks: dict[Point, list[int]] = defaultdict(list)
    for n in sorted(centres, key=lambda n: fmean(heights[n])):
        stacks[centres[n]].append(n)
    for (x, y), stack in stacks.items():
        step = max(diagram.nodes[n].room[1] for n in stack) + _GAP
        centres |= {n: (x, y + step * (row - (len(stack) - 1) / 2)) for row, n in enumerate(stack)}
    return centres


def completed(diagram: Diagram, given: Mapping[int, Point], sketch: Mapping[int, Point]) -> dict[int, Point]:
    """Centres for all nodes that are given or have an edge.

    A new node lies as far from its neighbours as in the `sketch`, an automatic layout; or, if that is empty,
    one step along the flow.
    """
    steps: dict[int, list[tuple[int, Point]]] = defaultdict(list)
    for edge in diagram.edges:
        tail, head = edge.tail, edge.head
        step = (diagram.nodes[tail].room[0] + diagram.nodes[head].room[0]) / 2 + _ARROW, 0.0
        if sketch:
            step = sketch[head][0] - sketch[tail][0], sketch[head][1] - sketch[tail][1]
        steps[head].append((tail, step))
        steps[tail].append((head, (-step[0], -step[1])))
    plane = _Plane(diagram)
    for n, centre in given.items():
        plane.put(n, centre)
    ahead, strangers = deque(given), iter(list(steps))
    while True:
        while ahead:
            for n, _ in steps.get(ahead.popleft(), ()):
                if n not in plane.centres:
                    near = ((plane.centres[m], step) for m, step in steps[n] if m in plane.centres)
                    xs, ys = zip(*((x + dx, y + dy) for (x, y), (dx, dy) in near), strict=True)
                    plane.put_near(n, (fmean(xs), fmean(ys)))
                    ahead.append(n)
        first = next((n for n in strangers if n not in plane.centres), None)
        if first is None:
            return plane.centres
        plane.put_near(first, (plane.left, plane.bottom + 3 * _STEP))
        ahead.append(first)


class _Plane:
    """The nodes placed so far, in buckets for finding a free spot."""

    def __init__(self, diagram: Diagram) -> None:
        self.nodes = diagram.nodes
        self.centres: dict[int, Point] = {}
        self.left, self.bottom = math.inf, -math.inf
        self.buckets: dict[tuple[int, int], list[int]] = defaultdict(list)

    def put(self, n: int, centre: Point) -> None:
        self.centres[n] = centre
        self.left, self.bottom = min(self.left, centre[0]), max(self.bottom, centre[1])
        for bucket in self._buckets(n, centre):
            self.buckets[bucket].append(n)

    def put_near(self, n: int, wish: Point) -> None:
        for ring in count():
            for turn in range(4 * ring or 1):
                angle = math.pi / 2 * (1 + turn / (ring or 1))
                spot = wish[0] + ring * _STEP * math.cos(angle), wish[1] + ring * _STEP * math.sin(angle)
                if self._is_free(n, spot):
                    self.put(n, spot)
                    return

    def _is_free(self, n: int, spot: Point) -> bool:
        width, height = self.nodes[n].room
        return not any(
            abs(self.centres[m][0] - spot[0]) < (width + self.nodes[m].room[0]) / 2 + _GAP
            and abs(self.centres[m][1] - spot[1]) < (height + self.nodes[m].room[1]) / 2 + _GAP
            for bucket in self._buckets(n, spot)
            for m in self.buckets.get(bucket, ())
        )

    def _buckets(self, n: int, centre: Point) -> Iterator[tuple[int, int]]:
        xs, ys = (
            range(int((c - side / 2 - _GAP) // _BUCKET), int((c + side / 2 + _GAP) // _BUCKET) + 1)
            for c, side in zip(centre, self.nodes[n].room, strict=True)
        )
        return product(xs, ys)
