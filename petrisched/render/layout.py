"""Placing a diagram with Graphviz, which is told only sizes and runs in a process that can be stopped."""

from __future__ import annotations

import json
import math
import subprocess
import sys
from itertools import pairwise
from typing import Any

from petrisched.model.errors import InputError, PetrischedError
from petrisched.render.diagram import Diagram, Edge, Node
from petrisched.render.labels import text_width
from petrisched.render.scene import GREY, INK, Group, Item, Line, Point, Scene, Style, Text

TIME_LIMIT = 30.0
"""The seconds that a layout may take unless the caller says otherwise."""

_LONGEST_WAIT = 1_000_000
_LABEL_SIZE = 12
_SHORTEST_ROW = 700
_GAP = 14
_MANY_EDGES = 200
_STEPS = 24
_FLAT = 0.2

# The watchdog of faulthandler needs no GIL, so it ends a layout whose parent was killed.
_PROGRAM = """
import faulthandler, sys, pygraphviz
faulthandler.dump_traceback_later(float(sys.argv[1]), exit=True)
sys.stdout.buffer.write(pygraphviz.AGraph(string=sys.stdin.read()).draw(format="json0", prog="dot"))
"""


def laid_out(diagram: Diagram, time_limit: float = TIME_LIMIT) -> Scene:
    """The nodes and arrows in place, without title or legend."""
    if not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit}")
    linked = sorted({n for edge in diagram.edges for n in (edge.tail, edge.head)})
    body = _linked_part(diagram, linked, min(time_limit, _LONGEST_WAIT)) if linked else Scene([], 0, 0)
    return _with_rows(body, [diagram.nodes[n] for n in sorted(set(range(len(diagram.nodes))) - set(linked))])


def _with_rows(body: Scene, loose: list[Node]) -> Scene:
    """Add the nodes that have no edges in rows below, where Graphviz would stack them in one column."""
    items, width, height = list(body.items), body.width, body.height
    widest = max(width, _SHORTEST_ROW)
    x, top = 0.0, height + _GAP * bool(height)
    for node in loose:
        if x and x + node.room[0] > widest:
            x, top = 0, height + _GAP
        items.append(Group(node.items, x + node.room[0] / 2, top + node.room[1] / 2, node.key, node.tip))
        width, height = max(width, x + node.room[0]), max(height, top + node.room[1])
        x += node.room[0] + 2 * _GAP
    return Scene(items, width, height)


def _linked_part(diagram: Diagram, linked: list[int], time_limit: float) -> Scene:
    answer = _ask_graphviz(diagram, linked, time_limit)
    _, _, width, height = map(float, answer["bb"].split(","))

    def point(text: str) -> Point:
        x, y = text.split(",")
        return float(x), height - float(y)

    centres = {int(found["name"]): point(found["pos"]) for found in answer["objects"]}
    arrows: list[Item] = []
    heads: list[Item] = []
    labels: list[Item] = []
    for found in answer.get("edges", ()):
        edge = diagram.edges[int(found["id"])]
        tail, head = ((diagram.nodes[n], centres[n]) for n in (edge.tail, edge.head))
        curve = [point(text) for text in found.get("pos", "").split()] or [tail[1]] * 2 + [head[1]] * 2
        if math.dist(curve[0], tail[1]) > math.dist(curve[-1], tail[1]) and edge.tail != edge.head:
            curve.reverse()
        shaft, *tips = _arrow(edge, curve, tail, head)
        arrows.append(Group([shaft], key=edge.key))
        heads.append(Group(tips, key=edge.key))
        if "lp" in found:
            color = INK if edge.style.stroke == GREY else edge.style.stroke or INK
            spot = point(found["lp"])
            if not (diagram.downwards or edge.tail == edge.head or edge.label.isdecimal()):
                spot = _on_slope(curve, spot)
            label = Text(*spot, edge.label, _LABEL_SIZE, color, halo=True)
            labels.append(Group([label._replace(bold=edge.style.width > 2)], key=edge.key))
    placed = ((diagram.nodes[n], centres[n]) for n in linked)
    nodes = [Group(node.items, *centre, node.key, node.tip) for node, centre in placed]
    return Scene([*arrows, *labels, *nodes, *heads], width, height)


def arrow_sample(style: Style, *, both_ways: bool = False) -> list[Item]:
    """A short arrow for a legend."""
    back = [_arrowhead((-6, 0), (-14, 0), style)] if both_ways else []
    return [Line([(-13 + 6 * both_ways, 0), (7, 0)], style), _arrowhead((6, 0), (14, 0), style), *back]


def _ask_graphviz(diagram: Diagram, linked: list[int], time_limit: float) -> Any:
    command = [sys.executable, "-P", "-c", _PROGRAM, str(time_limit + 2)]
    size = f"{len(diagram.nodes):,} nodes and {len(diagram.edges):,} arrows"
    try:
        done = subprocess.run(
            command, input=_sizes(diagram, linked).encode(), capture_output=True, timeout=time_limit
        )
    except subprocess.TimeoutExpired:
        stopped = f"the layout of {size} was stopped after {time_limit:g} s"
        raise PetrischedError(f"{stopped}; {diagram.advice}") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it crashed"
        raise PetrischedError(f"Graphviz could not lay out {size} ({cause}); {diagram.advice}")
    return json.loads(done.stdout)


def _sizes(diagram: Diagram, linked: list[int]) -> str:
    """DOT with blank boxes for nodes and labels. Edges run from centre to centre, and are cut later."""
    # In a dense diagram, bending edges and polishing positions take long and gain little.
    dense = len(diagram.edges) > max(_MANY_EDGES, 3 * len(linked))
    lines = [
        "splines=line mclimit=0.3 nslimit=1" if dense else "mclimit=2 nslimit=20",
        f"rankdir={'TB' if diagram.downwards else 'LR'} nodesep=0.2 ranksep=0.36",
        "ordering=out" * diagram.ordered,
        'node [shape=box fixedsize=true label=""] edge [dir=none headclip=false tailclip=false]',
    ]
    for n in linked:
        node = diagram.nodes[n]
        lines.append(
            f'{n} [width={node.room[0] / 72:.3f} height={node.room[1] / 72:.3f} group="{node.group}"]'
        )
    for number, edge in enumerate(diagram.edges):
        first, second = (edge.head, edge.tail) if edge.backwards else (edge.tail, edge.head)
        width = min(math.ceil(text_width(edge.label, _LABEL_SIZE, bold=True)) + 8, 30_000)
        blank = f'<<table border="0" fixedsize="true" width="{width}" height="21"><tr><td></td></tr></table>>'
        label = f"label={blank}" if edge.label else ""
        lines.append(f"{first} -> {second} [id={number} weight={edge.pull} {label}]")
    return "\n".join(["digraph {", *lines, "}"])


def _on_slope(curve: list[Point], spot: Point) -> Point:
    """Move a long label onto a sloping edge, above which it could pass for a neighbour's."""
    pieces = [curve[first : first + 4] for first in range(0, len(curve) - 3, 3)]
    points = [_after(piece, step / _STEPS)[0] for piece in pieces for step in range(_STEPS)]
    for (x, y), (u, v) in pairwise(points):
        if min(x, u) <= spot[0] < max(x, u) and abs(v - y) > _FLAT * abs(u - x):
            return spot[0], y + (v - y) * (spot[0] - x) / (u - x)
    return spot


def _arrow(edge: Edge, curve: list[Point], tail: tuple[Node, Point], head: tuple[Node, Point]) -> list[Item]:
    length = 7 + edge.style.width
    heads = []
    for end, pointed in ((tail, edge.both_ways), (head, True)):
        curve = _outside(curve, *end, 1)
        if pointed:
            tip, curve = curve[0], _outside(curve, Node("", (), (0, 0), (0, 0), {}, True), curve[0], length)
            heads.append(_arrowhead(curve[0], tip, edge.style))
        curve.reverse()
    return [Line(curve, edge.style, curved=True), *heads]


def _outside(curve: list[Point], node: Node, centre: Point, gap: float) -> list[Point]:
    """The Bézier curve from where it first leaves the node's body, widened by `gap`."""

    def inside(point: Point) -> bool:
        if node.round:
            return math.dist(point, centre) < node.body[0] / 2 + gap
        return all(abs(p - c) < size / 2 + gap for p, c, size in zip(point, centre, node.body, strict=True))

    for first in range(0, len(curve) - 3, 3):
        piece = curve[first : first + 4]
        for low, high in pairwise(step / _STEPS for step in range(_STEPS + 1)):
            if not inside(_after(piece, high)[0]):
                for _ in range(8):
                    middle = (low + high) / 2
                    low, high = (middle, high) if inside(_after(piece, middle)[0]) else (low, middle)
                return _after(piece, high) + curve[first + 4 :]
    return curve


def _after(piece: list[Point], share: float) -> list[Point]:
    """The rest of a Bézier piece after a share of it, by De Casteljau's rule."""
    rest = [piece[-1]]
    while len(piece) > 1:
        piece = [(x + (u - x) * share, y + (v - y) * share) for (x, y), (u, v) in pairwise(piece)]
        rest.insert(0, piece[-1])
    return rest


def _arrowhead(base: Point, tip: Point, style: Style) -> Line:
    x, y = base
    across, along = (tip[1] - y) * 0.42, (tip[0] - x) * 0.42
    return Line([tip, (x + across, y - along), (x - across, y + along)], Style(fill=style.stroke))
