"""The tree that A* grows, with (g, h, f) and the tokens in each node."""

from __future__ import annotations

import math

from petrisched.general import Trace
from petrisched.net import Net
from petrisched.render import cards, scene
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.layout import arrow_sample
from petrisched.render.scene import Group, Key, Style, Text, swatch
from petrisched.render.words import counted, shown

READABLE_NODES = 40

_EXPANDED = Style(scene.LIGHT_GREEN, scene.GREEN, 1.4)
_DUPLICATE = Style(scene.PALE, scene.GREY, 1, dashed=True)
_DEAD_END = Style(scene.LIGHT_RED, scene.RED, 1.4)


def tree_diagram(net: Net, trace: Trace, *, staged: bool = False) -> Diagram:
    """Nodes have the keys n0, n1, ... in the order of generation; the edge into n1 has the key e1.

    A `staged` tree is for a page to reveal step by step: no path is marked, and each node has
    two looks, with the keys "before" and "after" its turn.
    """
    turns = {node: turn for turn, node in enumerate(trace.expansions, 1)}
    solution = [] if staged else trace.solution or []
    levels, edges = [0], []
    for number, node in enumerate(trace.nodes):
        if node.parent is not None:
            levels.append(levels[node.parent] + 1)
            style, pull = (cards.PATH, 3) if number in solution else (ARROW, 1)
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
        _legend(net, trace),
        "show fewer nodes, or write a .dot file",
        downwards=cards.reads_better_downwards(nodes, levels),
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
    style, remarks = cards.PLAIN, []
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
    card = cards.card(f"n{number}", net, texts, cards.tokens_of(node.state), node.state.pending, style, width)
    return cards.ringed(card, style) if is_goal else card


def _legend(net: Net, trace: Trace) -> list[Key]:
    legend = [Key(swatch(_EXPANDED), "expanded, in this order"), Key(swatch(cards.PLAIN), "not expanded")]
    if any(node.duplicate_of is not None for node in trace.nodes):
        legend.append(Key(swatch(_DUPLICATE), "duplicate, dropped"))
    if any(node.h == math.inf for node in trace.nodes):
        legend.append(Key(swatch(_DEAD_END), "dead end"))
    legend.append(Key(arrow_sample(ARROW), "transition +time jump"))
    if trace.solution:
        legend.append(Key(arrow_sample(cards.PATH), "solution path"))
    costs = Key([], "(g, h, f) is time so far, bound on the rest, and their sum")
    return [*legend, costs, *cards.notation(net, timed=True)]
