"""Which places of a net stand for machines, and which hold the parts that the machines work on."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from petrisched.model.limits import Capacity
from petrisched.model.net import Net, Transition
from petrisched.model.result import Firing
from petrisched.render.labels import common_stem, joint_name
from petrisched.structure.state_machines import state_machines


class Machine(NamedTuple):
    """A resource, a plain place that serves as one, or a set of places that hold one token between them."""

    name: str
    places: frozenset[str]
    capacity: int
    holds_parts: bool = False
    """Whether it is a place with a delay and a capacity, such as a tank, whose tokens are the parts in it."""

    @property
    def has_states(self) -> bool:
        return len(self.places) > 1


class Roles(NamedTuple):
    machines: list[Machine]
    part_places: frozenset[str]


def roles_of(net: Net, schedule: Sequence[Firing]) -> Roles:
    """The machines that the schedule uses, and the places in which a token is a part."""
    fired = [net.transition(name) for name in dict.fromkeys(firing.transition for firing in schedule)]
    used = {place for transition in fired for place, _ in transition.inputs}
    resources = [Machine(p.name, frozenset([p.name]), p.tokens) for p in net.places if p.resource]
    plain = {place.name for place in net.places if not place.resource}
    consumed = {place for transition in net.transitions for place, _ in transition.inputs}
    # A token that ends in a place with no way out is a finished part, whatever moves it had.
    sets = [frozenset(net.places[p].name for p in places) for places in state_machines(net)]
    sets = [places for places in sets if len(places) > 1 and places <= plain and places <= consumed]
    in_sets = {place for places in sets for place in places}
    pools = _circulating(net, plain)
    idle = _without_parts(net, plain, pools | {place for place in in_sets if net.place(place).tokens})
    parts = plain - idle - in_sets
    parts |= _loaded(net, parts, [places - idle for places in sets])
    if not parts & used:
        # Nothing passes through, so the tokens that go round are the parts: philosophers, or trains.
        return Roles([m for m in resources if m.name in used], frozenset(plain))

    change: Counter[str] = Counter()
    for name, times in Counter(firing.transition for firing in schedule).items():
        change.subtract({place: weight * times for place, weight in net.transition(name).inputs})
        change.update({place: weight * times for place, weight in net.transition(name).outputs})
    machines = resources + _one_token(net, sets)
    machines += [Machine(p, frozenset([p]), net.place(p).tokens) for p in pools - in_sets if not change[p]]
    machines += [
        Machine(limit.place, frozenset([limit.place]), limit.tokens, holds_parts=True)
        for limit in net.limits_of(Capacity)
        if limit.place in parts - in_sets and net.place(limit.place).delay
    ]
    machines.sort(key=lambda machine: min(map(net.place_index.__getitem__, machine.places)))
    return Roles([m for m in machines if m.places & used], frozenset(parts - _supplies(net, parts)))


def _one_token(net: Net, sets: list[frozenset[str]]) -> list[Machine]:
    """Each is called by what its places have in common, or if that tells none apart, by its marked place."""
    names = [common_stem(own) or joint_name(sorted(own, key=net.place_index.__getitem__)) for own in sets]
    uses = Counter(names)
    return [
        Machine(name if name and uses[name] == 1 else next(p for p in own if net.place(p).tokens), own, 1)
        for name, own in zip(names, sets, strict=True)
    ]


def _circulating(net: Net, plain: set[str]) -> set[str]:
    """The marked places whose tokens go round for ever, such as pallets and kanban cards."""
    refilled = {place for transition in net.transitions for place, _ in transition.outputs}
    marked = {place for place in plain & refilled if net.place(place).tokens}
    if not marked:
        return set()
    import networkx

    graph = networkx.DiGraph()
    for t, transition in enumerate(net.transitions):
        graph.add_edges_from((place, t) for place, _ in transition.inputs if place in plain)
        graph.add_edges_from((t, place) for place, _ in transition.outputs if place in plain)
    found: set[str] = set()
    for cycle in networkx.strongly_connected_components(graph):
        if len(cycle) > 1 and all(t in cycle for p in cycle & plain for t in graph.successors(p)):
            found |= cycle & marked
    return found


def _without_parts(net: Net, plain: set[str], first: set[str]) -> set[str]:
    """The places that tokens reach from these by moves that take no part and make none."""
    readers: dict[str, list[Transition]] = defaultdict(list)
    for transition in net.transitions:
        for place, _ in transition.inputs:
            readers[place].append(transition)
    found, ahead = set(first), list(first)
    for place in ahead:
        for _, _, inputs, outputs in readers[place]:
            taken, given = ([arc.place for arc in arcs if arc.place in plain] for arcs in (inputs, outputs))
            if found.issuperset(taken) and len(given) <= len(taken):
                ahead += [place for place in given if place not in found]
                found.update(given)
    return found


def _loaded(net: Net, parts: set[str], machines: list[frozenset[str]]) -> set[str]:
    """The states of machines in which they carry a part: those that a part enters with nowhere else to go.

    A part stays with its machine if it can, whichever other machines take part in the move.
    """
    loaded: set[str] = set()
    fellows = {place: own for own in machines for place in own}
    states = set(fellows)

    def entered(taken: set[str], given: set[str]) -> set[str]:
        kept = {place for place in given if fellows[place] & taken & loaded}
        return given if taken & parts else kept or (given if taken & loaded else set())

    moves = [
        ({place for place, _ in t.inputs}, given & states)
        for t in net.transitions
        if (given := {place for place, _ in t.outputs}) & states and not given & parts
    ]
    while more := {place for move in moves for place in entered(*move)} - loaded:
        loaded |= more
    return loaded


def _supplies(net: Net, parts: set[str]) -> set[str]:
    """The stocks, such as a budget, that are only ever spent on a part that comes from another place."""
    refilled = {place for transition in net.transitions for place, _ in transition.outputs}
    inputs = [[place for place, _ in transition.inputs if place in parts] for transition in net.transitions]
    leading = (refilled & parts) | {own[0] for own in inputs if len(own) == 1}
    needed = {place for own in inputs if leading.isdisjoint(own) for place in own}
    return {place for place in parts - leading - needed if net.place(place).tokens > 1}
