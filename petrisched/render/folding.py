"""A large net in brief: the nodes that one loop made, such as op[j, k], become one node."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence

from petrisched.model.errors import PetrischedError, PetrischedWarning
from petrisched.model.limits import Inhibitor
from petrisched.model.net import MAX_NUMBER, Arc, Goal, Net, Place, Transition
from petrisched.render.diagram import Diagram
from petrisched.render.layout import MOST_WITHOUT_LAYERS, is_tangled
from petrisched.render.net_diagram import net_diagram
from petrisched.render.net_labels import objective_text

_READABLE_EDGES = 600
_MOST_EDGES = 10_000


def family(name: str) -> str:
    """The name without its indices: op[…] for op[2, 0], and j#_o# for j3_o1."""
    stem, bracket, _ = name.partition("[")
    return f"{stem}[…]" if bracket and name.endswith("]") else re.sub(r"\d+", "#", name)


def folds_well(net: Net) -> bool:
    """Whether the folded net has several nodes, and few enough to read."""
    families = len(set(map(family, net.place_index))) + len(set(map(family, net.transition_index)))
    return 3 <= families <= 100


def should_fold(net: Net, diagram: Diagram) -> bool:
    """Whether the net's own diagram would be slow to lay out and no use to see, and its folded one is."""
    is_large = is_tangled(diagram) or len(diagram.edges) > _MOST_EDGES
    return is_large and not _is_drawn(diagram) and folds_well(net)


def is_hopeless(diagram: Diagram) -> bool:
    """Whether no layout of it would end in time."""
    most = MOST_WITHOUT_LAYERS if is_tangled(diagram) else _MOST_EDGES
    return len(diagram.edges) > most and not _is_drawn(diagram)


def legible(net: Net, diagram: Diagram, *, may_fold: bool) -> Diagram:
    """The net's diagram, or its folded one. If it is too large to draw well, say so before any layout."""
    edges = len(diagram.edges)
    if _is_drawn(diagram) or (edges <= _READABLE_EDGES and not is_tangled(diagram)):
        return diagram
    problem, foldable = f"the net has {diagram.size}, too many", folds_well(net)
    remedy = "draw a smaller model" + ", or the nodes of each loop as one with --fold" * foldable
    if may_fold and should_fold(net, diagram):
        message = (
            f"{problem} to lay out, so the nodes of each loop are drawn as one; --no-fold draws them all"
        )
        diagram = folded_diagram(net, None, compact=diagram.compact)
    elif is_hopeless(diagram):
        others = "write a .dot file, or try all the same with --time-limit"
        raise PetrischedError(f"{problem} to lay out; {remedy}; {others}")
    else:
        message = f"{problem} to read at a glance; {remedy}"
    warnings.warn(message, PetrischedWarning, stacklevel=5)
    return diagram


def folded_diagram(
    net: Net, resource_arcs: bool | None, *, compact: bool = False, with_tokens: bool = True
) -> Diagram:
    """A node holds the tokens of its whole family. An arc stands for any between two families."""
    places: dict[tuple[str, bool], list[Place]] = defaultdict(list)
    for place in net.places:
        places[family(place.name), place.resource].append(place)
    transitions: dict[str, list[Transition]] = defaultdict(list)
    for transition in net.transitions:
        transitions[family(transition.name)].append(transition)

    remarks: dict[tuple[str, str], list[str]] = {}
    name_of: dict[str, str] = {}
    folded_places = []
    for (stem, resource), own in places.items():
        name = own[0].name if len(own) == 1 else stem + " " * (resource and (stem, False) in places)
        name_of |= dict.fromkeys((place.name for place in own), name)
        remarks["place", name] = _remarks("place", "delay", [place.delay for place in own])
        folded_places.append(Place(name, _total(place.tokens for place in own), resource=resource))

    def arcs(each: Iterable[Sequence[Arc]]) -> tuple[Arc, ...]:
        weights: dict[str, int] = {}
        for own in each:
            for place, weight in own:
                weights[name_of[place]] = max(weights.get(name_of[place], 0), weight)
        return tuple(Arc(*item) for item in weights.items())

    folded_transitions, transition_of = [], dict[str, str]()
    for stem, members in transitions.items():
        name = members[0].name if len(members) == 1 else stem
        transition_of |= dict.fromkeys((member.name for member in members), name)
        remarks["transition", name] = _remarks("transition", "takes", [member.duration for member in members])
        inputs, outputs = arcs(t.inputs for t in members), arcs(t.outputs for t in members)
        folded_transitions.append(Transition(name, 0, inputs, outputs))

    goals: dict[str, list[Goal]] = defaultdict(list)
    for goal in net.goal:
        goals[name_of[goal.place]].append(goal)
    sizes = {name_of[own[0].name]: len(own) for own in places.values()}
    folded_goal = tuple(
        Goal(name, _total(g.tokens for g in own), any(g.at_least for g in own))
        for name, own in goals.items()
        if len(own) == sizes[name]
    )
    inhibitors = net.limits_of(Inhibitor)
    limits = tuple(
        Inhibitor(transition_of[arc.transition], name_of[arc.place], arc.weight) for arc in inhibitors
    )
    folded = Net(tuple(folded_places), tuple(folded_transitions), folded_goal, net.name, limits=limits)
    diagram = net_diagram(folded, resource_arcs, with_tokens=with_tokens, compact=compact, remarks=remarks)
    notes = [f"folded from {len(net.places):,} places and {len(net.transitions):,} transitions"]
    notes += ["time limits and capacities are left out"] * (len(net.limits) > len(inhibitors))
    return diagram._replace(notes=[*notes, *filter(None, [objective_text(net)])])


def _is_drawn(diagram: Diagram) -> bool:
    return 2 * sum(node.position is not None for node in diagram.nodes) >= len(diagram.nodes)


def _remarks(kind: str, word: str, times: list[int]) -> list[str]:
    low, high = min(times), max(times)
    lines = [f"{word} {low}" + f" to {high}" * (low < high)] * bool(high)
    return lines + [f"{len(times):,} {kind}s"] * (len(times) > 1)


def _total(counts: Iterable[int]) -> int:
    return min(sum(counts), MAX_NUMBER)
