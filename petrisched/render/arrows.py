"""Bézier curves, and the arrows that are cut from them between two nodes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise

from petrisched.render.diagram import Edge, Node
from petrisched.render.scene import WHITE, Disc, Item, Line, Point, Style

_STEPS = 24
_INHIBITOR_RADIUS = 4


def along(curve: Sequence[Point], steps: int = _STEPS) -> list[Point]:
    """Points on the curve: so many for each piece, and its end."""
    points = []
    for first in range(0, len(curve) - 3, 3):
        (ax, ay), (bx, by), (cx, cy), (dx, dy) = curve[first : first + 4]
        points += [
            (a * ax + b * bx + c * cx + d * dx, a * ay + b * by + c * cy + d * dy)
            for a, b, c, d in _bernstein(steps)
        ]
    return [*points, curve[-1]]


def between(curve: Sequence[Point], tail: Node, head: Node) -> tuple[Point, ...]:
    """Of a curve from centre to centre, the part that lies between the two bodies."""
    rest = _outside(tuple(curve), curve[0], tail.body, tail.round)
    return _outside(rest[::-1], curve[-1], head.body, head.round)[::-1]


def arrow(edge: Edge, curve: tuple[Point, ...]) -> tuple[Line, list[Item]]:
    """The shaft and the heads of an arrow that fills the curve."""
    length = 2 * _INHIBITOR_RADIUS if edge.inhibitor else 7 + edge.style.width
    heads: list[Item] = []
    for pointed in (edge.both_ways, True):
        if pointed:
            tip, curve = curve[0], _outside(curve, curve[0], (2 * length - 2,) * 2, True)
            heads.append((_ring if edge.inhibitor else _arrowhead)(curve[0], tip, edge.style))
        curve = curve[::-1]
    return Line(curve, edge.style, curved=True), heads


def arrow_sample(style: Style, *, both_ways: bool = False, inhibitor: bool = False) -> list[Item]:
    """A short arrow for a legend."""
    back = [_arrowhead((-6, 0), (-14, 0), style)] if both_ways else []
    head = (_ring if inhibitor else _arrowhead)((6, 0), (14, 0), style)
    return [Line([(-13 + 6 * both_ways, 0), (7, 0)], style), head, *back]


@cache
def _bernstein(steps: int) -> list[tuple[float, float, float, float]]:
    shares = (step / steps for step in range(steps))
    return [((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3) for t in shares]


@lru_cache(8192)
def _outside(curve: tuple[Point, ...], centre: Point, size: Point, is_round: bool) -> tuple[Point, ...]:
    """The curve from where it first leaves a box or a circle, widened by one.

    Cached, since an editor draws nearly the same arrows again and again.
    """
    across, down = size[0] / 2 + 1, size[1] / 2 + 1

    def inside(point: Point) -> bool:
        if is_round:
            return math.dist(point, centre) < across
        return abs(point[0] - centre[0]) < across and abs(point[1] - centre[1]) < down

    for first in range(0, len(curve) - 3, 3):
        piece = curve[first : first + 4]
        for low, high in pairwise(step / _STEPS for step in range(_STEPS + 1)):
            if not inside(_after(piece, high)[0]):
                while (high - low) * math.dist(piece[0], piece[3]) > 0.1 or high - low > 0.005:
                    middle = (low + high) / 2
                    low, high = (middle, high) if inside(_after(piece, middle)[0]) else (low, middle)
                return *_after(piece, high), *curve[first + 4 :]
    return curve


def _after(piece: Sequence[Point], share: float) -> list[Point]:
    """The rest of a Bézier piece after a share of it, by De Casteljau's rule."""
    (ax, ay), (bx, by), (cx, cy), (dx, dy) = piece
    ax, ay = ax + (bx - ax) * share, ay + (by - ay) * share
    bx, by = bx + (cx - bx) * share, by + (cy - by) * share
    cx, cy = cx + (dx - cx) * share, cy + (dy - cy) * share
    ax, ay = ax + (bx - ax) * share, ay + (by - ay) * share
    bx, by = bx + (cx - bx) * share, by + (cy - by) * share
    return [(ax + (bx - ax) * share, ay + (by - ay) * share), (bx, by), (cx, cy), (dx, dy)]


def _arrowhead(base: Point, tip: Point, style: Style) -> Item:
    x, y = base
    across, down = (tip[1] - y) * 0.42, (tip[0] - x) * 0.42
    return Line([tip, (x + across, y - down), (x - across, y + down)], Style(fill=style.stroke))


def _ring(base: Point, tip: Point, style: Style) -> Item:
    middle = (base[0] + tip[0]) / 2, (base[1] + tip[1]) / 2
    return Disc(*middle, _INHIBITOR_RADIUS, Style(WHITE, style.stroke, style.width))
