"""A net in the usual notation: circles, boxes, dots for tokens."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import median_low

from petrisched.model.limits import Inhibitor
from petrisched.model.net import Net, Place, Transition, indexed
from petrisched.render import scene
from petrisched.render.arrows import arrow_sample
from petrisched.render.diagram import ARROW, Diagram, Edge, Node
from petrisched.render.dot import dot_label, dot_style
from petrisched.render.labels import counted, name_lines, short_names, shown
from petrisched.render.net_labels import delays_of, goals_of, objective_text, place_limits, transition_limits
from petrisched.render.scene import Box, Disc, Item, Key, Style, Text, swatch

MOST_RESOURCE_ARCS = 20
"""With more than these, the arcs would hide the net, so each transition lists its resources instead."""
_LOCAL_ARCS = 4
"""Resources with so few arcs each, such as forks between philosophers, hide nothing, however many."""

_MOST_LAYERS = 30
"""Fewer arcs hide a net too, if together they reach across more layers than these."""

_RADIUS = 16
_MOST_DOTS = 5
_LINE = 14
_PLACE = Style(scene.WHITE, scene.INK, 1.4)
_RESOURCE = Style(scene.LIGHT_ORANGE, scene.AMBER, 3.6)
_GOAL = Style(scene.LIGHT_GREEN, scene.GREEN, 1.4)
_TRANSITION = Style(scene.LIGHT_BLUE, scene.BLUE, 1.4)
_BAR = Style(scene.BLUE, scene.BLUE, 1)
_RESOURCE_ARC = Style(stroke=scene.ORANGE, width=1.1, dashed=True)
_INHIBITOR_ARC = Style(stroke=scene.RED)
_TOKEN = Style(scene.INK)


def net_diagram(
    net: Net,
    resource_arcs: bool | None = None,
    *,
    with_tokens: bool = True,
    compact: bool = False,
    remarks: Mapping[tuple[str, str], Sequence[str]] | None = None,
) -> Diagram:
    """Places come first among the nodes, with the keys p0, p1, ...; then transitions, t0, t1, ...

    `remarks` are further lines for ("place", name) or ("transition", name).
    """
    edges = _edges(net)
    if resource_arcs is None:
        resource_arcs = _resource_arcs_fit(net, edges)
    # Many two-headed arcs hide a net as those of resources do, and are listed with them.
    used = {(edge.tail, edge.head) for edge in edges if edge.both_ways and edge.style is ARROW}
    if resource_arcs or len(used) < MOST_RESOURCE_ARCS:
        used = set()
    edges = [edge for edge in edges if edge.inhibitor or (edge.tail, edge.head) not in used]
    flow = [edge for edge in edges if edge.style is ARROW]
    depth = _depths(net, flow, edges)
    edges = [
        edge._replace(backwards=depth[edge.head] < depth[edge.tail])
        for edge in edges
        if resource_arcs or edge.style is not _RESOURCE_ARC
    ]
    goals, notes = goals_of(net), list(filter(None, [objective_text(net)]))
    if any(goal.tokens for goal in net.goal) and _goal_is_a_whole_marking(net):
        goals = {goal.place: goals[goal.place] for goal in net.goal if goal.tokens}
        notes += ["at the goal, every plain place is empty"] * (len(goals) < len(net.goal))
    remarks = remarks or {}
    nodes = _places(net, goals, remarks, with_tokens, compact)
    nodes += _transitions(net, remarks, None if resource_arcs else used, compact)
    legend = _legend(net, edges, resource_arcs)
    advice = "draw a smaller model, allow it longer with --time-limit, or write a .dot file"
    crossed = round(sum(abs(depth[edge.head] - depth[edge.tail]) for edge in edges))
    diagram = Diagram(shown(net.name), notes, nodes, edges, legend, advice, compact=compact)
    return diagram._replace(layered=False, layers_crossed=crossed)


def _resource_arcs_fit(net: Net, edges: list[Edge]) -> bool:
    arcs = [edge for edge in edges if edge.style is _RESOURCE_ARC]
    if max(Counter(min(arc[:2]) for arc in arcs).values(), default=0) <= _LOCAL_ARCS:
        return True
    if len(arcs) > MOST_RESOURCE_ARCS:
        return False
    depth = _depths(net, [edge for edge in edges if edge.style is ARROW], edges)
    return bool(net.positions) or sum(abs(depth[a.head] - depth[a.tail]) for a in arcs) <= _MOST_LAYERS


def _goal_is_a_whole_marking(net: Net) -> bool:
    exact = sum(not goal.at_least for goal in net.goal)
    return exact == sum(not place.resource for place in net.places)


def _places(
    net: Net,
    goals: Mapping[str, str],
    remarks: Mapping[tuple[str, str], Sequence[str]],
    with_tokens: bool,
    compact: bool,
) -> list[Node]:
    delays, limits = delays_of(net), place_limits(net, short=compact)
    names = short_names(net.place_index) | dict.fromkeys(_links(net), "") if compact else {}
    nodes = []
    for p, place in enumerate(net.places):
        delay, goal = delays.get(place.name), goals.get(place.name)
        facts = [delay and ("@" if compact else "delay ") + delay, goal and "goal " * (not compact) + goal]
        first = [", ".join(filter(None, facts))] * bool(delay or goal)
        lines = [Text(0, 0, line, 11, scene.GREEN if goal else scene.GREY) for line in first]
        lines += [Text(0, 0, line, 11, scene.RED) for line in limits.get(place.name, ())]
        lines += [Text(0, 0, line, 11, scene.GREY) for line in remarks.get(("place", place.name), ())]
        node = _place(f"p{p}", place, names.get(place.name), lines, bool(goal), with_tokens)
        nodes.append(node._replace(position=net.positions.get(("place", place.name))))
    return nodes


def _links(net: Net) -> list[str]:
    """The places whose names only repeat their arcs, as a_to_b does between a and b."""
    makers: dict[str, list[str]] = defaultdict(list)
    for transition in net.transitions:
        for place, _ in transition.outputs:
            makers[place].append(transition.name)
    return [
        place
        for transition in net.transitions
        for place, _ in transition.inputs
        if any(place in (f"{a} to {transition.name}", f"{a}_to_{transition.name}") for a in makers[place])
    ]


def _place(
    key: str, place: Place, short_name: str | None, lines: list[Text], is_goal: bool, with_tokens: bool
) -> Node:
    style = _RESOURCE if place.resource else _GOAL if is_goal else _PLACE
    radius = _RADIUS if short_name is None else _RADIUS - 2
    color = scene.ORANGE if place.resource else scene.INK
    label = shown(place.name) if short_name is None else short_name
    name = [Text(0, 0, line, 12, color, bold=place.resource) for line in name_lines(label)]
    caption, room = _captioned(name, lines, 2 * radius, 2 * radius)
    dot = dot_style(style) | {
        "shape": "doublecircle" if is_goal else "circle",
        "label": "●" * place.tokens if place.tokens <= 2 else str(place.tokens),
        "xlabel": dot_label(label, *(text.text for text in lines)),
    }
    return Node(
        key,
        [*_circle(style, radius), *_tokens(place.tokens if with_tokens else 0)],
        room,
        (2 * radius + style.width,) * 2,
        dot,
        round=True,
        tip=shown(place.name) if short_name is not None or len(name) > 1 else "",
        group="" if place.resource else "flow",
        caption=caption,
    )


def _captioned(
    name: list[Text], lines: list[Text], width: float, height: float
) -> tuple[list[Text], tuple[float, float]]:
    """The name above a body and the lines below it, and the room for all."""
    caption = [
        line._replace(y=-height / 2 + 3 + 13 * n, halo=True) for n, line in enumerate(name, -len(name))
    ]
    caption += [line._replace(y=height / 2 + 10 + 13 * n, halo=True) for n, line in enumerate(lines)]
    reach = max((abs(text.y) + 4 for text in caption), default=height / 2)
    return caption, (max([width, *(text.width for text in caption)]), 2 * reach)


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


def _transitions(
    net: Net,
    remarks: Mapping[tuple[str, str], Sequence[str]],
    used: set[tuple[int, int]] | None,
    compact: bool,
) -> list[Node]:
    """Unless `used` is None, each lists its resources, and the places of these (place, transition) nodes."""
    limits = transition_limits(net)
    names = short_names(net.transition_index) if compact else {}
    nodes = []
    for t, transition in enumerate(net.transitions):
        name, duration = transition.name, transition.duration
        lines = [Text(0, 0, str(duration) if compact else f"takes {duration}", 11)] * bool(duration)
        lines += [Text(0, 0, line, 11) for line in remarks.get(("transition", name), ())]
        lines += [Text(0, 0, line, 11, scene.RED) for line in limits.get(name, ())]
        if used is not None:
            listed = {p for p, _ in transition.inputs if (net.place_index[p], len(net.places) + t) in used}
            lines += [Text(0, 0, line, 11, scene.ORANGE) for line in _needs(net, transition, listed)]
        node = _bar(f"t{t}", names[name], lines) if compact else _box(f"t{t}", shown(name), lines)
        position = net.positions.get(("transition", name))
        nodes.append(node._replace(position=position, tip=shown(name) if compact else ""))
    return nodes


def _box(key: str, name: str, lines: list[Text]) -> Node:
    texts = [Text(0, 0, name, 13, bold=True), *lines]
    width, height = max(26, *(text.width + 14 for text in texts)), max(40, _LINE * len(texts) + 12)
    items: list[Item] = [Box(-width / 2, -height / 2, width, height, _TRANSITION)]
    items += [text._replace(y=_LINE * (n - (len(texts) - 1) / 2)) for n, text in enumerate(texts)]
    dot = dot_style(_TRANSITION) | {"shape": "box", "label": dot_label(*(text.text for text in texts))}
    return Node(key, items, (width, height), (width, height), dot, group="flow")


def _bar(key: str, name: str, lines: list[Text]) -> Node:
    width, height = 9, 28
    caption, room = _captioned([Text(0, 0, name, 12, scene.BLUE, bold=True)], lines, width, height)
    dot = dot_style(_BAR) | {"shape": "box", "width": "0.12", "height": "0.4", "label": ""}
    dot["xlabel"] = dot_label(*(text.text for text in caption))
    bar = Box(-width / 2, -height / 2, width, height, _BAR)
    return Node(key, [bar], room, (width, height), dot, group="flow", caption=caption)


def _needs(net: Net, transition: Transition, listed: set[str]) -> list[str]:
    """What the transition does with resources and the listed places, two to a line."""
    taken, given = (
        Counter({place: weight for place, weight in arcs if net.place(place).resource or place in listed})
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
    for arc in net.limits_of(Inhibitor):
        ends = net.place_index[arc.place], len(net.places) + net.transition_index[arc.transition]
        edges.append(Edge(*ends, str(arc.weight) if arc.weight > 1 else "", _INHIBITOR_ARC, inhibitor=True))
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
    if any(edge.inhibitor for edge in edges):
        legend.append(Key(arrow_sample(_INHIBITOR_ARC, inhibitor=True), "inhibitor arc"))
    return legend
