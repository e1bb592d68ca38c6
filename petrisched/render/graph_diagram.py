"""A reachability graph with the best schedule traced through it, or a coverability graph."""

from __future__ import annotations

import math
from collections import defaultdict

from petrisched.analysis.coverability import CoverabilityGraph
from petrisched.analysis.reachability import Graph
from petrisched.model.errors import InputError
from petrisched.render import markings, scene
from petrisched.render.arrows import arrow_sample
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.labels import counted, short_names, shown
from petrisched.render.markings import Marking, MarkingNodes
from petrisched.render.scene import Key, Style, Text, swatch
from petrisched.render.timeline import verdict
from petrisched.solve import search

WHOLE_UP_TO = 60
"""A graph of at most this many states is drawn whole. Of a larger one, only the first few are."""
READABLE_STATES = 30
SEARCH_SECONDS = 3

_STYLES = {
    "start": Style(scene.LIGHT_BLUE, scene.BLUE, 2),
    "goal": Style(scene.LIGHT_GREEN, scene.GREEN, 1.3),
    "deadlock": markings.DEADLOCK,
    "leads on": markings.PLAIN._replace(dashed=True),
}

_Step = tuple[int, str, int]
"""A state, a transition and its jump."""


def graph_diagram(graph: Graph | CoverabilityGraph, *, compact: bool = False) -> Diagram:
    """States have the keys s0, s1, ..."""
    steps, remark = _schedule_steps(graph) if isinstance(graph, Graph) else (set(), [])
    names = short_names(graph.net.transition_index) if compact else {}
    levels = {0: 0}
    edges = []
    drawn: dict[int, set[str]] = defaultdict(set)
    for source, transition, jump, target in graph.edges():
        levels.setdefault(target, levels[source] + 1)
        label = names.get(transition) or shown(transition)
        if not graph.untimed and (jump or not compact):
            label += f" +{jump}"
        style, pull = (markings.PATH, 4) if (source, transition, jump) in steps else (ARROW, 1)
        edges.append(Edge(source, target, label, style, backwards=target < source, pull=pull))
        drawn[source].add(transition)
    kinds = [_kinds(graph, state, drawn[state]) for state in range(graph.state_count)]
    states = [_marking(graph, state) for state in range(graph.state_count)]
    drawer = MarkingNodes(graph.net, compact=compact)
    nodes = [_node(drawer, state, states[state], own, compact) for state, own in enumerate(kinds)]
    legend = _legend(graph, {kind for own in kinds for kind in own}, traced=bool(steps))
    if any(groups[0][1] == math.inf for state in states for groups in state.tokens.values()):
        legend.append(Key([], "ω is as many tokens as you like"))
    size = f"{counted(graph.state_count, 'state')} and {counted(graph.edge_count, 'edge')}"
    kind = "untimed reachability" if graph.untimed else "timed reachability"
    return Diagram(
        f"{shown(graph.net.name)}: {kind if isinstance(graph, Graph) else 'coverability'} graph",
        [size if graph.complete else f"incomplete: only the first {size} are shown", *remark],
        nodes,
        edges,
        legend + drawer.notation(timed=not graph.untimed),
        "show fewer states with --max-states, allow it longer with --time-limit, or write .dot or .graphml",
        downwards=markings.reads_better_downwards(nodes, [levels.get(n, 0) for n in range(len(nodes))]),
        compact=compact,
    )


def _schedule_steps(graph: Graph) -> tuple[set[_Step], list[str]]:
    """The best schedule, as far as the graph goes; and a note on it."""
    if not graph.net.goal:
        return set(), []
    try:
        result = search(graph.net, time_limit=SEARCH_SECONDS)
    except InputError as refusal:
        return set(), [f"no schedule is traced: {refusal.message}"]
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    choices: dict[tuple[int, str], dict[int, int]] = defaultdict(dict)
    for edge in graph.edges():
        choices[edge.source, edge.transition][edge.jump] = edge.target
    state = now = 0
    steps: set[_Step] = set()
    for name, start, _ in result.schedule or ():
        # The graph leaves out waiting that serves no limit, so a step may come sooner than in the schedule.
        jumps = [jump for jump in choices[state, name] if now + jump <= start]
        if not jumps:
            return steps, [f"thick arrows: the start of a schedule of {verdict(result)}"] * bool(steps)
        jump = max(jumps)
        steps.add((state, name, jump))
        state, now = choices[state, name][jump], now + jump
    return steps, [f"thick arrows: a schedule of {verdict(result)}" if steps else verdict(result)]


def _marking(graph: Graph | CoverabilityGraph, state: int) -> Marking:
    if isinstance(graph, Graph):
        return Marking(graph.groups(state), graph.pending(state), graph.stays(state), graph.clock(state))
    return Marking({place: ((0, count),) for place, count in graph.marking(state).items()})


def _kinds(graph: Graph | CoverabilityGraph, state: int, drawn: set[str]) -> list[str]:
    applies = {
        "start": state == 0,
        "goal": graph.is_goal(state),
        "deadlock": graph.is_dead(state),
        "leads on": not drawn.issuperset(graph.enabled(state)),
    }
    return [kind for kind in applies if applies[kind]]


def _node(drawer: MarkingNodes, state: int, marking: Marking, kinds: list[str], compact: bool) -> Node:
    named = [kind for kind in kinds if kind != "leads on"]
    style = (_STYLES[named[-1]] if named else markings.PLAIN)._replace(dashed="leads on" in kinds)
    words = named if compact else [f"s{state}", *named]
    heading = [Text(0, 0, ", ".join(words), 12, style.stroke or scene.INK, bold=True)] if words else []
    node = drawer.node(f"s{state}", heading, marking, style)
    return markings.ringed(node, style) if "goal" in kinds else node


def _legend(graph: Graph | CoverabilityGraph, kinds: set[str], *, traced: bool) -> list[Key]:
    meanings = {"leads on": "leads on to states that are not shown"}
    legend = [
        Key((markings.ringed_swatch if kind == "goal" else swatch)(style), meanings.get(kind, kind))
        for kind, style in _STYLES.items()
        if kind in kinds
    ]
    legend.append(Key(arrow_sample(ARROW), "transition" if graph.untimed else "transition +time jump"))
    return legend + [Key(arrow_sample(markings.PATH), "schedule")] * traced
