"""A large net in brief: the nodes that one loop made, such as op[j, k], become one node."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from petrisched.model.limits import Inhibitor
from petrisched.model.net import MAX_NUMBER, Arc, Goal, Net, Place, Transition
from petrisched.render.diagram import Diagram
from petrisched.render.net_diagram import net_diagram
from petrisched.render.net_labels import objective_text


def family(name: str) -> str:
    """The name without its indices: op[…] for op[2, 0], and j#_o# for j3_o1."""
    stem, bracket, _ = name.partition("[")
    return f"{stem}[…]" if bracket and name.endswith("]") else re.sub(r"\d+", "#", name)


def folds_well(net: Net) -> bool:
    """Whether the folded net has several nodes, and few enough to read."""
    families = len(set(map(family, net.place_index))) + len(set(map(family, net.transition_index)))
    return 3 < families <= 100


def folded_diagram(net: Net, resource_arcs: bool | None, *, compact: bool) -> Diagram:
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
        remarks["place", name] = _remarks("delay", [place.delay for place in own])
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
        remarks["transition", name] = _remarks("takes", [member.duration for member in members])
        inputs, outputs = arcs(t.inputs for t in members), arcs(t.outputs for t in members)
        folded_transitions.append(Transition(name, 0, inputs, outputs))

    goals: dict[str, list[Goal]] = defaultdict(list)
    for goal in net.goal:
        goals[name_of[goal.place]].append(goal)
    sizes = {name_of[own[0].name]: len(own) for own in places.values()}
    folded_goal = tuple(
        Goal(name, _total(g.tokens for g in own), len(own) < sizes[name] or any(g.at_least for g in own))
        for name, own in goals.items()
    )
    inhibitors = net.limits_of(Inhibitor)
    limits = tuple(
        Inhibitor(transition_of[arc.transition], name_of[arc.place], arc.weight) for arc in inhibitors
    )
    folded = Net(tuple(folded_places), tuple(folded_transitions), folded_goal, net.name, limits=limits)
    diagram = net_diagram(folded, resource_arcs, compact=compact, remarks=remarks)
    notes = [f"folded from {len(net.places):,} places and {len(net.transitions):,} transitions"]
    notes += ["time limits and capacities are left out"] * (len(net.limits) > len(inhibitors))
    return diagram._replace(notes=[*notes, *filter(None, [objective_text(net)])])


def _remarks(word: str, times: list[int]) -> list[str]:
    low, high = min(times), max(times)
    lines = [f"{word} {low}" + f" to {high}" * (low < high)] * bool(high)
    return lines + [f"× {len(times):,}"] * (len(times) > 1)


def _total(counts: Iterable[int]) -> int:
    return min(sum(counts), MAX_NUMBER)
