"""A net in the usual notation: circles, boxes, dots for tokens."""

from __future__ import annotations

import math
from collections import Counter
from statistics import median_low

from petrisched.model.net import Goal, Net, Place, Transition, indexed
from petrisched.render import scene
from petrisched.render.diagram import ARROW, Diagram, Edge, Node, dot_label, dot_style
from petrisched.render.labels import counted, shown
from petrisched.render.layout import arrow_sample
from petrisched.render.scene import Box, Disc, Item, Key, Style, Text, swatch

MOST_RESOURCE_ARCS = 20
"""With more than these, the arcs would hide the net, so each transition lists its resources instead."""

_RADIUS = 16
_MOST_DOTS = 5
_LINE = 14
_PLACE = Style(scene.WHITE, scene.INK, 1.4)
_RESOURCE = Style(scene.LIGHT_ORANGE, scene.AMBER, 3.6)
_GOAL = Style(scene.LIGHT_GREEN, scene.GREEN, 1.4)
_TRANSITION = Style(scene.LIGHT_BLUE, scene.BLUE, 1.4)
_RESOURCE_ARC = Style(stroke=scene.ORANGE, width=1.1, dashed=True)
_TOKEN = Style(scene.INK)


def net_diagram(net: Net, resource_arcs: bool | None = None, *, with_tokens: bool = True) -> Diagram:
    """Places come first among the nodes, with the keys p0, p1, ...; then transitions, t0, t1, ..."""
    edges = _edges(net)
    flow = [edge for edge in edges if edge.style is not _RESOURCE_ARC]
    if resource_arcs is None:
        resource_arcs = len(edges) - len(flow) <= MOST_RESOURCE_ARCS
    depth = _depths(net, flow, edges)
    edges = [e._replace(backwards=depth[e.head] < depth[e.tail]) for e in (edges if resource_arcs else flow)]
    goals = {goal.place: goal for goal in net.goal}
    notes = []
    if any(goal.tokens for goal in net.goal) and _goal_is_a_whole_marking(net):
        goals = {goal.place: goal for goal in net.goal if goal.tokens}
        notes = ["at the goal, every plain place is empty"] * (len(goals) < len(net.goal))
    nodes = [_place(f"p{p}", place, goals.get(place.name), with_tokens) for p, place in enumerate(net.places)]
    for t, transition in enumerate(net.transitions):
        nodes.append(_transition(f"t{t}", transition, [] if resource_arcs else _needs(net, transition)))
    advice = "draw a smaller model, allow it longer with --time-limit, or write a .dot file"
    return Diagram(shown(net.name), notes, nodes, edges, _legend(net, edges, resource_arcs), advice)


def _goal_is_a_whole_marking(net: Net) -> bool:
    exact = sum(not goal.at_least for goal in net.goal)
    return exact == sum(not place.resource for place in net.places)


def _place(key: str, place: Place, goal: Goal | None, with_tokens: bool) -> Node:
    style = _RESOURCE if place.resource else _GOAL if goal else _PLACE
    notes = [f"delay {place.delay}"] if place.delay else []
    if goal:
        notes.append(f"goal {'≥' if goal.at_least else '='} {goal.tokens}")
    name = Text(
        0, -_RADIUS - 10, shown(place.name), 12, scene.ORANGE if place.resource else scene.INK, halo=True
    )
    texts = [name._replace(bold=place.resource)]
    if notes:
        texts.append(
            Text(0, _RADIUS + 10, ", ".join(notes), 11, scene.GREEN if goal else scene.GREY, halo=True)
        )
    items = [*texts, *_circle(style, _RADIUS), *_tokens(place.tokens if with_tokens else 0)]
    dot = dot_style(style) | {
        "shape": "doublecircle" if goal else "circle",
        "label": "●" * place.tokens if place.tokens <= 2 else str(place.tokens),
        "xlabel": dot_label(name.text, *notes),
    }
    room = (max(2 * _RADIUS, *(text.width for text in texts)), 2 * (_RADIUS + _LINE))
    return Node(
        key,
        items,
        room,
        (2 * _RADIUS + style.width,) * 2,
        dot,
        round=True,
        group="" if place.resource else "flow",
    )


def _circle(style: Style, radius: float) -> list[Item]:
    return [Disc(0, 0, radius, style), *([Disc(0, 0, radius - 3, style)] if style is _GOAL else [])]


def _tokens(count: int) -> list[Item]:
    if count > _MOST_DOTS:
        return [Text(0, 0, str(count), min(14, 44 / len(str(count))), bold=True)]
    if count == 1:
        return [Disc(0, 0, 4.5, _TOKEN)]
    angles = (2 * math.pi * (n + 0.5) / count for n in range(count))
    ring = 4.4 + 0.5 * count
    return [Disc(ring * math.sin(angle), ring * math.cos(angle), 3.3, _TOKEN) for angle in angles]


def _transition(key: str, transition: Transition, needs: list[str]) -> Node:
    texts = [Text(0, 0, shown(transition.name), 13, bold=True)]
    if transition.duration:
        texts.append(Text(0, 0, f"takes {transition.duration}", 11))
    texts += [Text(0, 0, need, 11, scene.ORANGE) for need in needs]
    width, height = max(26, *(text.width + 14 for text in texts)), max(40, _LINE * len(texts) + 12)
    items: list[Item] = [Box(-width / 2, -height / 2, width, height, _TRANSITION)]
    items += [text._replace(y=_LINE * (n - (len(texts) - 1) / 2)) for n, text in enumerate(texts)]
    dot = dot_style(_TRANSITION) | {"shape": "box", "label": dot_label(*(text.text for text in texts))}
    return Node(key, items, (width, height), (width, height), dot, group="flow")


def _needs(net: Net, transition: Transition) -> list[str]:
    """What the transition does with resources, two to a line."""
    taken, given = (
        Counter({place: weight for place, weight in arcs if net.place(place).resource})
        for arcs in (transition.inputs, transition.outputs)
    )
    lines = []
    for verb, units in (("uses", taken & given), ("gets", taken - given), ("frees", given - taken)):
        parts = [shown(name) if count == 1 else f"{count}×{shown(name)}" for name, count in units.items()]
        if parts:
            parts[0] = f"{verb} {parts[0]}"
            lines += [parts[0], *(", ".join(parts[n : n + 2]) for n in range(1, len(parts), 2))]
    return lines


def _edges(net: Net) -> list[Edge]:
    """One edge an arc, but one with two heads for equal arcs in both directions."""
    edges = []
    for node, transition in enumerate(net.transitions, len(net.places)):
        inputs, outputs = indexed(net, transition.inputs), indexed(net, transition.outputs)
        loops = set(inputs) & set(outputs)
        arcs = [(p, node, p, weight) for p, weight in inputs]
        arcs += [(node, p, p, weight) for p, weight in outputs if (p, weight) not in loops]
        for tail, head, p, weight in arcs:
            style = _RESOURCE_ARC if net.places[p].resource else ARROW
            label = str(weight) if weight > 1 else ""
            edges.append(Edge(tail, head, label, style, both_ways=(p, weight) in loops))
    return edges


def _depths(net: Net, flow: list[Edge], edges: list[Edge]) -> list[float]:
    """How far along the flow of tokens each node lies. A resource lies amid the transitions that need it."""
    successors: list[list[int]] = [[] for _ in range(len(net.places) + len(net.transitions))]
    for edge in flow:
        successors[edge.tail].append(edge.head)
    position = _flow_order(successors, [p for p, place in enumerate(net.places) if place.tokens])
    depth = [0.0] * len(successors)
    for node in position:
        for successor in successors[node]:
            if position[successor] > position[node]:
                depth[successor] = max(depth[successor], depth[node] + 1)
    users: dict[int, list[float]] = {}
    for edge in edges:
        if edge.style is _RESOURCE_ARC:
            users.setdefault(min(edge.tail, edge.head), []).append(depth[max(edge.tail, edge.head)])
    for resource, depths in users.items():
        depth[resource] = median_low(depths) + (0.5 if median_low(depths) < max(depths) else -0.5)
    return depth


def _flow_order(successors: list[list[int]], marked: list[int]) -> dict[int, int]:
    """Each node's position in reverse postorder, in which only the arcs that close a cycle run backwards."""
    seen: set[int] = set()
    finished = []
    stack = [(-1, iter([*marked, *range(len(successors))]))]
    while stack:
        node = next((n for n in stack[-1][1] if n not in seen), None)
        if node is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(node)
            stack.append((node, iter(successors[node])))
    return {node: position for position, node in enumerate(reversed(finished[:-1]))}


def _legend(net: Net, edges: list[Edge], resource_arcs: bool) -> list[Key]:
    legend = [Key(_circle(_PLACE, 8), "place"), Key([Disc(0, 0, 4, _TOKEN)], "token")]
    legend.append(Key(swatch(_TRANSITION, 0), "transition"))
    if net.goal:
        legend.append(Key(_circle(_GOAL, 8), "goal"))
    if resources := sum(place.resource for place in net.places):
        listed = f"{counted(resources, 'resource')}, named in each transition in place of arcs"
        legend.append(Key(_circle(_RESOURCE, 7), "resource" if resource_arcs else listed))
    if loop := next((edge for edge in edges if edge.both_ways), None):
        legend.append(Key(arrow_sample(loop.style, both_ways=True), "taken and given back"))
    return legend
