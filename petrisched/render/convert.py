"""Nets and reachability graphs for networkx, and graphs as GraphML."""

from __future__ import annotations

from typing import Any

from petrisched.analysis.reachability import Graph
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.render.cards import state_text
from petrisched.render.words import shown


def to_networkx(subject: Net | Graph) -> Any:
    """A net as a networkx `DiGraph`, or a reachability graph as a `MultiDiGraph`.

    A net's nodes are `("place", name)`, with `tokens`, `delay`, `resource` and, where the goal names it,
    `goal` and `at_least`; and `("transition", name)`, with `duration`. All have `kind` and `name`, and
    arcs have `weight`.

    A graph's nodes are the numbers of its states, with `label`, `marking`, `groups`, `pending`, `start`,
    `goal` and `dead`. Its edges have `transition`, which is also their key, and `jump`.
    """
    if isinstance(subject, Net):
        return _from_net(subject)
    if isinstance(subject, Graph):
        return _from_graph(subject)
    raise InputError(f"to_networkx takes a net or a graph, not {type(subject).__name__}")


def graphml_of(graph: Graph) -> str:
    """GraphML holds only plain values, so a state's tokens are in its label."""
    import networkx

    plain = networkx.MultiDiGraph(name=shown(graph.net.name), complete=graph.complete, untimed=graph.untimed)
    plain.add_nodes_from((state, _plain_facts(graph, state)) for state in range(graph.state_count))
    for number, (source, transition, jump, target) in enumerate(graph.edges()):
        plain.add_edge(source, target, f"e{number}", transition=shown(transition), jump=jump)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *networkx.generate_graphml(plain), ""])


def _from_net(net: Net) -> Any:
    import networkx

    made = networkx.DiGraph(name=net.name)
    for place in net.places:
        made.add_node(("place", place.name), kind="place", **place._asdict())
    for goal in net.goal:
        made.add_node(("place", goal.place), goal=goal.tokens, at_least=goal.at_least)
    for name, duration, inputs, outputs in net.transitions:
        node = ("transition", name)
        made.add_node(node, kind="transition", name=name, duration=duration)
        made.add_weighted_edges_from((("place", arc.place), node, arc.weight) for arc in inputs)
        made.add_weighted_edges_from((node, ("place", arc.place), arc.weight) for arc in outputs)
    return made


def _from_graph(graph: Graph) -> Any:
    import networkx

    made = networkx.MultiDiGraph(name=graph.net.name, complete=graph.complete, untimed=graph.untimed)
    for state in range(graph.state_count):
        made.add_node(
            state, marking=graph.marking(state), groups=graph.groups(state), **_plain_facts(graph, state)
        )
    for source, transition, jump, target in graph.edges():
        made.add_edge(source, target, transition, transition=transition, jump=jump)
    return made


def _plain_facts(graph: Graph, state: int) -> dict[str, str | int]:
    return {
        "label": state_text(graph.groups(state), graph.pending(state)),
        "pending": graph.pending(state),
        "start": state == 0,
        "goal": graph.is_goal(state),
        "dead": graph.is_dead(state),
    }
