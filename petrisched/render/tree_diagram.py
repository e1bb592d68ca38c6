"""The tree that A* grows, with (g, h, f) and the tokens in each node."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from petrisched.engine.dates import has_dates
from petrisched.methods.trace import Trace, trace_astar
from petrisched.model.errors import InputError
from petrisched.model.limits import MAKESPAN
from petrisched.model.net import Net
from petrisched.model.result import Firing
from petrisched.render import markings, scene
from petrisched.render.arrows import arrow_sample
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.labels import counted, short_names, shown
from petrisched.render.markings import Marking, MarkingNodes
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
    children: dict[tuple[int | None, str | None], dict[int, int]] = defaultdict(dict)
    for number, node in enumerate(trace.nodes):
        children[node.parent, node.transition][node.jump] = number
    path, now = [0], 0
    for name, start, _ in schedule:
        own = children[path[-1], name]
        if (jump := max((jump for jump in own if now + jump <= start), default=None)) is None:
            break
        path.append(own[jump])
        now += jump
    return path


def tree_diagram(
    net: Net, trace: Trace, path: Sequence[int] = (), *, staged: bool = False, compact: bool = False
) -> Diagram:
    """Nodes have the keys n0, n1, ... in the order of generation; the edge into n1 has the key e1.

    The nodes of `path` are joined by thick arrows. A `staged` tree is for a page to reveal step by step:
    each node has two looks, with the keys "before" and "after" its turn.
    """
    names = short_names(net.transition_index) if compact else {}
    levels, edges = [0], []
    for number, node in enumerate(trace.nodes):
        if node.parent is not None and node.transition is not None:
            levels.append(levels[node.parent] + 1)
            style, pull = (markings.PATH, 3) if number in path else (ARROW, 1)
            label = names.get(node.transition) or shown(node.transition)
            label += f" +{node.jump}" if node.jump or not compact else ""
            edges.append(Edge(node.parent, number, label, style, pull=pull, key=f"e{number}"))
    drawer = MarkingNodes(net, compact=compact)
    turns = {node: turn for turn, node in enumerate(trace.expansions, 1)}
    goal = trace.solution[-1] if trace.solution else None
    nodes, styles = [], set()
    for number in range(len(trace.nodes)):
        look = _look(trace, number, turns.get(number), number == goal)
        drawn = _node(drawer, trace, number, look, compact)
        if staged:
            before = _node(drawer, trace, number, _look(trace, number, None, False), compact, drawn.body[0])
            drawn = drawn._replace(items=[Group(before.items, key="before"), Group(drawn.items, key="after")])
        nodes.append(drawn)
        styles.add(look[0])
    return Diagram(
        f"{shown(net.name)}: A* search",
        [outcome_of(trace)],
        nodes,
        edges,
        _legend(net, trace, styles, marked=len(path) > 1) + drawer.notation(timed=True),
        "draw fewer nodes with --tree-nodes, or write a .dot file",
        downwards=markings.reads_better_downwards(nodes, levels),
        ordered=True,
        compact=compact,
    )


def cost_text(cost: float) -> str:
    return "∞" if cost == math.inf else str(int(cost)) if cost == int(cost) else f"{cost:.2f}"


def outcome_of(trace: Trace) -> str:
    effort = f"{counted(len(trace.nodes), 'node')}, {len(trace.expansions):,} expanded"
    if trace.solution:
        goal = trace.nodes[trace.solution[-1]]
        measure = "makespan" if goal.state.net.objective == MAKESPAN else "objective"
        return f"{effort}: {measure} {cost_text(goal.f)}"
    return f"{effort}: no schedule exists" if trace.complete else f"incomplete: only the first {effort}"


def _look(trace: Trace, number: int, turn: int | None, is_goal: bool) -> tuple[Style, str]:
    """The node's style, and the words that repeat it."""
    node = trace.nodes[number]
    if node.duplicate_of is not None:
        return _DUPLICATE, f"duplicate of n{node.duplicate_of}"
    if is_goal:
        return _EXPANDED, "goal"
    if not node.state.is_goal and not node.state.enabled():
        return markings.DEADLOCK, f"deadlock, #{turn}" if turn else "deadlock"
    if node.h == math.inf:
        return _DEAD_END, "dead end"
    return (_EXPANDED, f"expanded #{turn}") if turn else (markings.PLAIN, "")


def _node(
    drawer: MarkingNodes, trace: Trace, number: int, look: tuple[Style, str], compact: bool, width: float = 0
) -> Node:
    node, (style, remark) = trace.nodes[number], look
    state = node.state
    brief = remark.removeprefix("expanded ").replace("duplicate of", "=") if compact else remark
    heading = f"n{number}{' ' if compact else ', '}{brief}" if remark else f"n{number}"
    texts = [Text(0, 0, heading, 11, style.stroke or scene.INK, bold=True)]
    if node.replaces is not None and not compact:
        texts.append(Text(0, 0, f"cheaper than n{node.replaces}", 11, scene.GREY))
    texts.append(Text(0, 0, f"({', '.join(map(cost_text, (node.g, node.h, node.f)))})", 13, bold=True))
    stays = {place: state.stays(place) for place in state.marking}
    clock = state.clock if has_dates(state.net) else None
    marking = Marking(markings.tokens_of(state), state.pending, stays, clock)
    drawn = drawer.node(f"n{number}", texts, marking, style, width)
    return markings.ringed(drawn, style) if remark == "goal" else drawn


def _legend(net: Net, trace: Trace, styles: set[Style], *, marked: bool) -> list[Key]:
    meanings = {
        _EXPANDED: "expanded, in this order",
        markings.PLAIN: "not expanded",
        _DUPLICATE: "duplicate, dropped",
        markings.DEADLOCK: "deadlock",
        _DEAD_END: "dead end",
    }
    legend = [Key(swatch(style), meaning) for style, meaning in meanings.items() if style in styles]
    legend.append(Key(arrow_sample(ARROW), "transition +time jump"))
    if marked:
        path = "solution path" if trace.solution else "start of the solution path"
        legend.append(Key(arrow_sample(markings.PATH), path))
    measure = "time" if net.objective == MAKESPAN else "cost"
    return [*legend, Key([], f"(g, h, f) is {measure} so far, bound on the rest, and their sum")]
