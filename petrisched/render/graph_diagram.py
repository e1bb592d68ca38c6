"""A reachability graph, with a shortest schedule traced through it."""

from __future__ import annotations

from collections import Counter

from petrisched.analysis.reachability import Graph
from petrisched.render import markings, scene
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.labels import counted, shown
from petrisched.render.layout import arrow_sample
from petrisched.render.scene import Key, Style, Text, swatch
from petrisched.render.timeline import verdict
from petrisched.solve import search

READABLE_STATES = 30
SEARCH_SECONDS = 3

_STYLES = {
    "start": Style(scene.LIGHT_BLUE, scene.BLUE, 2),
    "goal": Style(scene.LIGHT_GREEN, scene.GREEN, 1.3),
    "deadlock": Style(scene.LIGHT_RED, scene.RED, 2.4),
    "leads on": markings.PLAIN._replace(dashed=True),
}


def graph_diagram(graph: Graph) -> Diagram:
    """States have the keys s0, s1, ..."""
    steps, remark = _schedule_steps(graph)
    levels = {0: 0}
    edges = []
    for source, transition, jump, target in graph.edges():
        levels.setdefault(target, levels[source] + 1)
        label = shown(transition) if graph.untimed else f"{shown(transition)} +{jump}"
        style, pull = (markings.PATH, 4) if (source, transition) in steps else (ARROW, 1)
        edges.append(Edge(source, target, label, style, backwards=target < source, pull=pull))
    drawn = Counter(edge.tail for edge in edges)
    kinds = [_kinds(graph, state, drawn[state]) for state in range(graph.state_count)]
    nodes = [_node(graph, state, own) for state, own in enumerate(kinds)]
    size = f"{counted(graph.state_count, 'state')} and {counted(graph.edge_count, 'edge')}"
    notes = [size if graph.complete else f"incomplete: only the first {size} are shown", *remark]
    return Diagram(
        f"{shown(graph.net.name)}: {'untimed' if graph.untimed else 'timed'} reachability graph",
        notes,
        nodes,
        edges,
        _legend(graph, {kind for own in kinds for kind in own}, traced=bool(steps)),
        "show fewer states with --max-states, allow it longer with --time-limit, or write .dot or .graphml",
        downwards=markings.reads_better_downwards(nodes, [levels.get(n, 0) for n in range(len(nodes))]),
    )


def _schedule_steps(graph: Graph) -> tuple[set[tuple[int, str]], list[str]]:
    """The best schedule as (state, transition), as far as the graph goes; and a note on it."""
    if not graph.net.goal:
        return set(), []
    result = search(graph.net, time_limit=SEARCH_SECONDS)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    targets = {(edge.source, edge.transition): edge.target for edge in graph.edges()}
    state = 0
    steps: set[tuple[int, str]] = set()
    for firing in result.schedule or ():
        if (state, firing.transition) not in targets:
            return steps, [f"thick arrows: the start of a schedule of {verdict(result)}"]
        steps.add((state, firing.transition))
        state = targets[state, firing.transition]
    return steps, [f"thick arrows: a schedule of {verdict(result)}" if steps else verdict(result)]


def _kinds(graph: Graph, state: int, edges_drawn: int) -> list[str]:
    applies = {
        "start": state == 0,
        "goal": graph.is_goal(state),
        "deadlock": graph.is_dead(state),
        "leads on": edges_drawn < len(graph.enabled(state)),
    }
    return [kind for kind in applies if applies[kind]]


def _node(graph: Graph, state: int, kinds: list[str]) -> Node:
    named = [kind for kind in kinds if kind != "leads on"]
    style = (_STYLES[named[-1]] if named else markings.PLAIN)._replace(dashed="leads on" in kinds)
    heading = Text(0, 0, ", ".join([f"s{state}", *named]), 12, style.stroke or scene.INK, bold=True)
    node = markings.state_node(
        f"s{state}", graph.net, [heading], graph.groups(state), graph.pending(state), style
    )
    return markings.ringed(node, style) if "goal" in kinds else node


def _legend(graph: Graph, kinds: set[str], *, traced: bool) -> list[Key]:
    samples = {
        kind: (markings.ringed_swatch if kind == "goal" else swatch)(_STYLES[kind]) for kind in _STYLES
    }
    meanings = {"leads on": "leads on to states that are not shown"}
    legend = [Key(sample, meanings.get(kind, kind)) for kind, sample in samples.items() if kind in kinds]
    legend.append(Key(arrow_sample(ARROW), "transition" if graph.untimed else "transition +time jump"))
    legend += [Key(arrow_sample(markings.PATH), "schedule")] * traced
    return legend + markings.notation(graph.net, timed=not graph.untimed)
