"""Asking Graphviz for positions. It is told only sizes, and runs in a process that can be stopped."""

from __future__ import annotations

import json
import math
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from petrisched.model.errors import PetrischedError
from petrisched.render.arrows import along
from petrisched.render.diagram import LABEL_SIZE, Diagram, Placement, Route
from petrisched.render.labels import text_width
from petrisched.render.scene import Point

_LONGEST_WAIT = 1_000_000
_MANY_EDGES = 200
_CROWDED = 1.15
"""With more solid edges a node than this, a net needs wider gaps for its arrows to be told apart."""
_DENSE, _HUGE = 1.8, 400
_FLAT = 0.2
_WIDE_LEVEL, _LEVEL_GAP = 1100, 45
_ASPECT = 1.5
"""A slide is 16 by 9, and gaps and labels take some of its width."""
_FEWEST_LOWERED = 4
_BUSY = 3
"""A resource with so many arcs needs wider gaps in the compact style."""

# The watchdog of faulthandler needs no GIL, so it ends a layout whose parent was killed.
_PROGRAM = """
import faulthandler, sys, pygraphviz
faulthandler.dump_traceback_later(float(sys.argv[1]), exit=True)
sys.stdout.buffer.write(pygraphviz.AGraph(string=sys.stdin.read()).draw(format="json0", prog=sys.argv[2]))
"""


def in_layers(diagram: Diagram, time_limit: float | None) -> Placement:
    """Sugiyama's layout, by dot, of the nodes that have edges. With no time limit it runs in this process."""
    answer = _ask("dot", _layered_sizes(diagram), diagram, time_limit)
    centres = {int(found["name"]): _point(found["pos"]) for found in answer["objects"]}
    detours: dict[int, list[Point]] = {}
    routes = []
    for found in sorted(answer["edges"], key=lambda found: int(found["id"])):
        number = int(found["id"])
        curve = [_point(text) for text in found.get("pos", "").split()]
        if number < 0:
            detours[~number] = curve[:-1]
            continue
        edge = diagram.edges[number]
        tail, head = centres[edge.tail], centres[edge.head]
        curve = detours.get(number, []) + (curve or [tail, tail, head, head])
        if math.dist(curve[0], tail) > math.dist(curve[-1], tail) and edge.tail != edge.head:
            curve.reverse()
        spot = _point(found["lp"]) if "lp" in found else None
        if spot and not (diagram.downwards or edge.tail == edge.head or edge.label.isdecimal()):
            spot = _on_slope(curve, spot)
        routes.append(Route(edge, [tail, *curve[1:-1], head], spot))
    return Placement({n: centre for n, centre in centres.items() if n >= 0}, routes)


def by_stress(diagram: Diagram, time_limit: float | None) -> dict[int, Point]:
    """Centres by stress majorization, by neato, which opens a ring of nodes into a circle."""
    import graphviz

    # A dense diagram has no shape to find, and in a huge one each round is slow, so they get few rounds.
    nodes = len(diagram.nodes)
    rounds = "20" if len(diagram.edges) > _DENSE * nodes or nodes > _HUGE else "200"
    graph = graphviz.Graph(
        graph_attr={"epsilon": "0.00001", "maxiter": rounds, "pack": "30"},
        node_attr={"shape": "point", "label": ""},
    )
    for edge in diagram.edges:
        reach = max(diagram.nodes[edge.tail].body) + max(diagram.nodes[edge.head].body)
        graph.edge(str(edge.tail), str(edge.head), len=f"{(reach / 2 + 30) / 72:.3f}")
    answer = _ask("neato", graph.source, diagram, time_limit)
    return {int(found["name"]): _point(found["pos"]) for found in answer["objects"]}


def _ask(program: str, source: str, diagram: Diagram, time_limit: float | None) -> Any:
    if time_limit is None:
        import pygraphviz

        return json.loads(pygraphviz.AGraph(string=source).draw(format="json0", prog=program))
    wait = min(time_limit, _LONGEST_WAIT)
    command = [sys.executable, "-P", "-c", _PROGRAM, str(wait + 2), program]
    try:
        done = subprocess.run(command, input=source.encode(), capture_output=True, timeout=wait)
    except subprocess.TimeoutExpired:
        stopped = f"the layout of {diagram.size} was stopped after {wait:g} s"
        raise PetrischedError(f"{stopped}; {diagram.advice}") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it crashed"
        raise PetrischedError(f"Graphviz could not lay out {diagram.size} ({cause}); {diagram.advice}")
    return json.loads(done.stdout)


def _layered_sizes(diagram: Diagram) -> str:
    """DOT with blank boxes for nodes and labels. Edges run from centre to centre, and are cut later."""
    import graphviz

    linked = sorted({n for edge in diagram.edges for n in (edge.tail, edge.head)})
    # In a dense diagram, bending edges and polishing positions take long and gain little.
    dense = len(diagram.edges) > max(_MANY_EDGES, 3 * len(linked))
    effort = (
        {"splines": "line", "mclimit": "0.3", "nslimit": "1"} if dense else {"mclimit": "2", "nslimit": "20"}
    )
    digraph = graphviz.Digraph(
        graph_attr=effort | ({"ordering": "out"} if diagram.ordered else {}),
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
        edge_attr={"dir": "none", "headclip": "false", "tailclip": "false"},
    )
    gaps = ("0.12", "0.2") if diagram.compact else ("0.2", "0.36")
    solid = sum(not edge.style.dashed for edge in diagram.edges)
    if not diagram.layered and solid > _CROWDED * len(linked):
        gaps = ("0.25", "0.5") if diagram.compact else ("0.3", "0.7")
    elif diagram.compact and max(_dashed_degrees(diagram).values(), default=0) >= _BUSY:
        gaps = ("0.16", "0.42")
    digraph.attr(rankdir="TB" if diagram.downwards else "LR", nodesep=gaps[0], ranksep=gaps[1])
    # Across the page, dot stacks the jobs that no resource joins from the bottom up.
    order = -1 if not diagram.layered and solid == len(diagram.edges) else 1
    lowered = _lowered(diagram)
    for n in linked[::order]:
        node = diagram.nodes[n]
        if n in lowered:
            digraph.node(str(~n), width="0.02", height=f"{lowered[n] / 72:.3f}")
        width, height = (f"{side / 72:.3f}" for side in node.room)
        digraph.node(str(n), width=width, height=height, group=node.group)
    for number, edge in list(enumerate(diagram.edges))[::order]:
        ends = (edge.head, edge.tail) if edge.backwards else (edge.tail, edge.head)
        if edge.head in lowered:  # by way of a point, whose name and edge have negative numbers
            digraph.edge(str(edge.tail), str(~edge.head), id=str(~number), weight=str(edge.pull))
            ends = ~edge.head, edge.head
        room = min(math.ceil(text_width(edge.label, LABEL_SIZE, bold=True)) + 8, 30_000)
        blank = f'<<table border="0" fixedsize="true" width="{room}" height="21"><tr><td></td></tr></table>>'
        digraph.edge(*map(str, ends), blank if edge.label else None, id=str(number), weight=str(edge.pull))
    return str(digraph.source)


def _dashed_degrees(diagram: Diagram) -> Counter[int]:
    return Counter(min(edge[:2]) for edge in diagram.edges if edge.style.dashed)


def _lowered(diagram: Diagram) -> dict[int, float]:
    """Every other leaf of a level that is too wide for a slide, to go one level further down.

    Each comes with the height of the level that it passes.
    """
    if not diagram.downwards:
        return {}
    levels = {0: 0}
    for edge in diagram.edges:
        levels.setdefault(edge.head, levels.get(edge.tail, 0) + 1)
    widths: dict[int, float] = defaultdict(float)
    heights: dict[int, float] = defaultdict(float)
    for n, level in levels.items():
        widths[level] += diagram.nodes[n].room[0]
        heights[level] = max(heights[level], diagram.nodes[n].room[1])
    fitting = max(_WIDE_LEVEL, _ASPECT * sum(height + _LEVEL_GAP for height in heights.values()))
    wide = {level for level, width in widths.items() if width > fitting}
    degrees = Counter(n for edge in diagram.edges for n in edge[:2])
    lowered: dict[int, float] = {}
    for edge in diagram.edges:
        level, width = levels[edge.head], diagram.nodes[edge.head].room[0]
        is_leaf = degrees[edge.head] == 1 and not edge.backwards
        if is_leaf and level in wide and edge.head - 1 not in lowered and widths[level + 1] < widths[level]:
            lowered[edge.head] = heights[level]
            widths[level] -= width
            widths[level + 1] += width
    return lowered if len(lowered) >= _FEWEST_LOWERED else {}


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)


def _on_slope(curve: Sequence[Point], spot: Point) -> Point:
    """Move a long label onto a sloping edge, above which it could pass for a neighbour's."""
    for (x, y), (u, v) in pairwise(along(curve)):
        if min(x, u) <= spot[0] < max(x, u) and abs(v - y) > _FLAT * abs(u - x):
            return spot[0], y + (v - y) * (spot[0] - x) / (u - x)
    return spot
