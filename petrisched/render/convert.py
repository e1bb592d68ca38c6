"""Nets and their graphs for networkx, and graphs as GraphML."""

from __future__ import annotations

from math import inf
from typing import Any

from petrisched.analysis.coverability import CoverabilityGraph
from petrisched.analysis.reachability import Graph
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.render.labels import shown
from petrisched.render.markings import state_text
from petrisched.render.networkx_nets import flat_net, flat_text, net_graph


def to_networkx(subject: Net | Graph | CoverabilityGraph, *, flat: bool = False) -> Any:
    """A net as a networkx `DiGraph`, or a reachability or coverability graph as a `MultiDiGraph`.

    A net's nodes are `("place", name)`, with `tokens`, `delay`, `resource` and, where the goal names it,
    `goal` and `at_least`; and `("transition", name)`, with `duration`. All have `kind` and `name`, and
    arcs have `weight`. Limits, the objective and positions add attributes only where they apply.

    A graph's nodes are the numbers of its states, with `label`, `marking`, `start`, `goal` and `dead`. A
    reachability graph adds `groups` and `pending`, and under time limits `clock` and `stays`. Edges have
    `transition`, which is also their key, `jump`, and `cost`: how much the firing adds to the makespan. So
    the cheapest path to a goal gives the least makespan, whereas jumps add up to the last firing's start.

    With `flat`, all is a number or a text, as `write_graphml`, `write_gml` and `to_pydot` need. A net's
    nodes are then "p0", "t0" and so on, with the name in `title`, and a state's tokens are in `marking`.
    """
    if isinstance(subject, Net):
        return flat_net(net_graph(subject)) if flat else net_graph(subject)
    if isinstance(subject, Graph | CoverabilityGraph):
        return _flat_graph(subject) if flat else _state_graph(subject)
    raise InputError(f"to_networkx takes a net or a graph, not {type(subject).__name__}")


def graphml_of(graph: Graph | CoverabilityGraph) -> str:
    """GraphML holds only plain values, so a state's tokens are in its label."""
    import networkx

    plain = _states(graph, shown(graph.net.name))
    for number, (source, target, facts) in enumerate(_edges(graph)):
        plain.add_edge(source, target, f"e{number}", **facts | {"transition": shown(facts["transition"])})
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *networkx.generate_graphml(plain), ""])


def _state_graph(graph: Graph | CoverabilityGraph) -> Any:
    made = _states(graph, graph.net.name)
    for state, facts in made.nodes(data=True):
        facts["marking"] = graph.marking(state)
        if isinstance(graph, Graph):
            facts["groups"] = graph.groups(state)
            if stays := graph.stays(state):
                facts["stays"] = stays
    for source, target, facts in _edges(graph):
        key = facts["transition"]
        # Under time limits one transition may lead to the same state after different waits.
        made.add_edge(
            source, target, (key, facts["jump"]) if made.has_edge(source, target, key) else key, **facts
        )
    return made


def _flat_graph(graph: Graph | CoverabilityGraph) -> Any:
    made = _states(graph, flat_text(graph.net.name))
    for _, facts in made.nodes(data=True):
        facts["marking"] = facts["label"] = flat_text(facts["label"].replace(": ", " = "))
    for number, (source, target, facts) in enumerate(_edges(graph)):
        name = flat_text(facts["transition"])
        made.add_edge(source, target, f"e{number}", **facts | {"transition": name, "label": name})
    return made


def _states(graph: Graph | CoverabilityGraph, name: str) -> Any:
    """A networkx graph with the states' plain attributes and no edges yet."""
    import networkx

    made = networkx.MultiDiGraph(name=name, complete=graph.complete, untimed=graph.untimed)
    for state in range(graph.state_count):
        if isinstance(graph, Graph):
            pending = graph.pending(state)
            made.add_node(state, label=state_text(graph.groups(state), pending), pending=pending)
            if (clock := graph.clock(state)) is not None:
                made.add_node(state, clock=clock)
        else:
            counts = (
                f"{shown(place)}: {'ω' if n == inf else n}" for place, n in graph.marking(state).items()
            )
            made.add_node(state, label=", ".join(counts) or "no tokens")
        made.add_node(state, start=state == 0, goal=graph.is_goal(state), dead=graph.is_dead(state))
    return made


def _edges(graph: Graph | CoverabilityGraph) -> list[tuple[int, int, dict[str, Any]]]:
    left = [_time_left(graph, state) for state in range(graph.state_count)]
    return [
        (source, target, {"transition": transition, "jump": jump, "cost": jump + left[target] - left[source]})
        for source, transition, jump, target in graph.edges()
    ]


def _time_left(graph: Graph | CoverabilityGraph, state: int) -> int:
    """The time until every firing has ended and every token is available."""
    if not isinstance(graph, Graph) or graph.untimed:
        return 0
    return max([graph.pending(state), *(delay for own in graph.groups(state).values() for delay, _ in own)])
