"""What the page first needs of a text: the picture of its net, its rules, and its warnings."""

from __future__ import annotations

from hashlib import sha256
from typing import Any, TypeAlias

from petrisched.editor.outline import Outline
from petrisched.model.net import Net
from petrisched.render.diagram import Diagram, Edge
from petrisched.render.layout import Layout, layout_of
from petrisched.render.page.facts import net_facts
from petrisched.render.page.picture import badges_of, game_diagram
from petrisched.render.scene import Point
from petrisched.render.suffixes import GANTT_ROWS
from petrisched.render.svg import svg_of

MOST_NODES = 1000
MOST_ARCS = 3000
"""A net with more is not drawn, though it can be solved and checked."""

_MOST_PLAYED = 20_000
_MOST_LAID_OUT_ANEW = 140
_LEAST_LIKENESS = 0.85

_Name: TypeAlias = tuple[str, str]


def is_drawn(net: Net) -> bool:
    arcs = sum(len(transition.inputs) + len(transition.outputs) for transition in net.transitions)
    return 0 < len(net.places) + len(net.transitions) <= MOST_NODES and arcs <= MOST_ARCS


class Viewer:
    """A large net keeps its last layout while it is much the same. That is quick, and nothing jumps."""

    def __init__(self) -> None:
        self.forget_layout()

    def forget_layout(self) -> None:
        self._centres: dict[_Name, Point] = {}
        self._arcs: set[tuple[_Name, _Name]] = set()

    def view_of(self, outline: Outline, resource_arcs: bool | None) -> dict[str, Any]:
        net = outline.net
        size = len(net.places) + len(net.transitions)
        meaning = (net.places, net.transitions, net.goal, net.limits, net.objective)
        view = {
            "identity": sha256(ascii(meaning).encode()).hexdigest(),
            "size": size,
            "net": net_facts(net) if size <= _MOST_PLAYED else None,
            "warnings": [
                {"message": message, "line": None if at is None else outline.line_at(at)}
                for message, at in outline.expansion.warnings
            ],
            "ganttRows": GANTT_ROWS,
            "nodes": [],
            "edges": [],
            "svg": None,
        }
        return view | self._picture(outline, resource_arcs) if is_drawn(net) else view

    def _picture(self, outline: Outline, resource_arcs: bool | None) -> dict[str, Any]:
        net = outline.net
        diagram = game_diagram(net, resource_arcs)
        edges = [edge._replace(key=f"e{n}") for n, edge in enumerate(diagram.edges)]
        names = [("place", p.name) for p in net.places] + [("transition", t.name) for t in net.transitions]
        layout = self._layout(diagram._replace(edges=edges), names)
        badges, (left, top, width, height) = badges_of(layout)
        nodes = []
        for (kind, name), node in zip(names, diagram.nodes, strict=True):
            (x, y), (at, looped) = layout.centres[node.key], outline.expansion.origins[kind, name]
            nodes.append(
                {"kind": kind, "name": name, "resource": kind == "place" and net.place(name).resource}
                | {"line": outline.line_at(at), "looped": looped, "pinned": (kind, name) in net.positions}
                | {"key": node.key, "x": x, "y": y, "body": node.body}
            )
        joined = {
            arc.place for transition in net.transitions for arc in transition.inputs + transition.outputs
        }
        drawn = {names[min(edge.tail, edge.head)][1] for edge in edges if not edge.inhibitor}
        return {
            "nodes": nodes,
            "edges": list(map(_edge, edges)),
            "hasAllArcs": joined <= drawn,
            "svg": svg_of(layout.scene),
            "badges": badges,
            "origin": layout.origin,
            "box": (layout.origin[0] + left, layout.origin[1] + top, width, height),
            "notes": diagram.notes,
        }

    def _layout(self, diagram: Diagram, names: list[_Name]) -> Layout:
        named = list(zip(names, diagram.nodes, strict=True))
        if len(named) <= _MOST_LAID_OUT_ANEW or any(node.position for node in diagram.nodes):
            return layout_of(diagram, in_process=True)
        arcs = {(names[edge.tail], names[edge.head]) for edge in diagram.edges}
        if len(arcs & self._arcs) > _LEAST_LIKENESS * len(arcs | self._arcs):
            nodes = [node._replace(position=self._centres.get(name)) for name, node in named]
            return layout_of(diagram._replace(nodes=nodes), in_process=True)
        layout = layout_of(diagram, in_process=True)
        self._arcs, self._centres = arcs, {name: layout.centres[node.key] for name, node in named}
        return layout


def _edge(edge: Edge) -> dict[str, Any]:
    """Its ends as positions among the nodes, and the lists of the transition that it shows."""
    place, transition = sorted((edge.tail, edge.head))
    roles = ["uses"] + ["inputs"] * (edge.both_ways or edge.tail == place)
    roles += ["outputs"] * (edge.both_ways or edge.head == place)
    return {
        "key": edge.key,
        "place": place,
        "transition": transition,
        "fromPlace": edge.tail == place,
        "roles": ["unless"] if edge.inhibitor else roles,
    }
