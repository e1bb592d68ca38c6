"""The tree that A* grows, with (g, h, f) and the tokens in each node."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from petrisched.general import Trace, trace_astar
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.model.result import Firing
from petrisched.render import markings, scene
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.labels import counted, shown
from petrisched.render.layout import arrow_sample
from petrisched.render.scene import Group, Key, Style, Text, swatch
from petrisched.runtime.control import Control

WHOLE_UP_TO = 100
"""A search of at most this many nodes is drawn whole. Of a larger one, only the first few are."""
FIRST_NODES = 30

_EXPANDED = Style(scene.LIGHT_GREEN, scene.GREEN, 1.4)
_DUPLICATE = Style(scene.PALE, scene.GREY, 1, dashed=True)
_DEAD_END = Style(scene.LIGHT_RED, scene.RED, 1.4)


def traced(net: Net, heuristic: object, max_nodes: int | None) -> Trace:
    """The first nodes of A*; with no `max_nodes`, as many as read well."""
    if not net.goal:
        raise InputError("the model has no goal, so there is nothing to search for", net.source)
    if max_nodes is not None and (not isinstance(max_nodes, int) or max_nodes < 1):
        raise InputError(f"the limit on nodes must be a whole number, 1 or more, not {max_nodes!r}")
    control = Control()
    trace = trace_astar(net, control, heuristic, max_nodes or WHOLE_UP_TO)
    control.finish()
    if control.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return trace if trace.complete or max_nodes else traced(net, heuristic, FIRST_NODES)


def path_of(trace: Trace, schedule: Iterable[Firing]) -> list[int]:
    """The nodes that the schedule goes through, as far as the tree holds them."""
    children = {(node.parent, node.transition): number for number, node in enumerate(trace.nodes)}
    path = [0]
    for firing in schedule:
        if (child := children.get((path[-1], firing.transition))) is None:
            break
        path.append(child)
    return path


def tree_diagram(net: Net, trace: Trace, path: Sequence[int] = (), *, staged: bool = False) -> Diagram:
    """Nodes have the keys n0, n1, ... in the order of generation; the edge into n1 has the key e1.

    The nodes of `path` are joined by thick arrows. A `staged` tree is for a page to reveal step by step:
    each node has two looks, with the keys "before" and "after" its turn.
    """
    turns = {node: turn for turn, node in enumerate(trace.expansions, 1)}
    levels, edges = [0], []
    for number, node in enumerate(trace.nodes):
        if node.parent is not None:
            levels.append(levels[node.parent] + 1)
            style, pull = (markings.PATH, 3) if number in path else (ARROW, 1)
            label = f"{shown(node.transition or '')} +{node.jump}"
            edges.append(Edge(node.parent, number, label, style, pull=pull, key=f"e{number}"))
    goal = trace.solution[-1] if trace.solution else None
    nodes = [
        _node(net, trace, number, turns.get(number), number == goal) for number in range(len(trace.nodes))
    ]
    if staged:
        for number, after in enumerate(nodes):
            before = _node(net, trace, number, None, False, after.body[0])
            nodes[number] = after._replace(
                items=[Group(before.items, key="before"), Group(after.items, key="after")]
            )
    return Diagram(
        f"{shown(net.name)}: A* search",
        [outcome_of(trace)],
        nodes,
        edges,
        _legend(net, trace, marked=len(path) > 1),
        "write a .dot file instead",
        downwards=markings.reads_better_downwards(nodes, levels),
        ordered=True,
    )


def cost_text(cost: float) -> str:
    return "∞" if cost == math.inf else str(int(cost)) if cost == int(cost) else f"{cost:.2f}"


def outcome_of(trace: Trace) -> str:
    effort = f"{counted(len(trace.nodes), 'node')}, {len(trace.expansions):,} expanded"
    if trace.solution:
        return f"{effort}: makespan {cost_text(trace.nodes[trace.solution[-1]].f)}"
    return f"{effort}: no schedule exists" if trace.complete else f"incomplete: only the first {effort}"


def _node(net: Net, trace: Trace, number: int, turn: int | None, is_goal: bool, width: float = 0) -> Node:
    node = trace.nodes[number]
    style, remarks = markings.PLAIN, []
    if node.duplicate_of is not None:
        style, remarks = _DUPLICATE, [f"duplicate of n{node.duplicate_of}"]
    elif node.h == math.inf:
        style, remarks = _DEAD_END, ["dead end"]
    elif turn or is_goal:
        style, remarks = _EXPANDED, ["goal" if is_goal else f"expanded #{turn}"]
    texts = [Text(0, 0, ", ".join([f"n{number}", *remarks]), 11, style.stroke or scene.INK, bold=True)]
    if node.replaces is not None:
        texts.append(Text(0, 0, f"cheaper than n{node.replaces}", 11, scene.GREY))
    texts.append(Text(0, 0, f"({', '.join(map(cost_text, (node.g, node.h, node.f)))})", 13, bold=True))
    drawn = markings.state_node(
        f"n{number}", net, texts, markings.tokens_of(node.state), node.state.pending, style, width
    )
    return markings.ringed(drawn, style) if is_goal else drawn


def _legend(net: Net, trace: Trace, *, marked: bool) -> list[Key]:
    legend = [Key(swatch(_EXPANDED), "expanded, in this order"), Key(swatch(markings.PLAIN), "not expanded")]
    if any(node.duplicate_of is not None for node in trace.nodes):
        legend.append(Key(swatch(_DUPLICATE), "duplicate, dropped"))
    if any(node.h == math.inf for node in trace.nodes):
        legend.append(Key(swatch(_DEAD_END), "dead end"))
    legend.append(Key(arrow_sample(ARROW), "transition +time jump"))
    if marked:
        legend.append(
            Key(
                arrow_sample(markings.PATH),
                "solution path" if trace.solution else "start of the solution path",
            )
        )
    costs = Key([], "(g, h, f) is time so far, bound on the rest, and their sum")
    return [*legend, costs, *markings.notation(net, timed=True)]
