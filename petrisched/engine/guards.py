"""Inhibitor arcs and capacities in one form: a firing needs fewer than so many tokens in a place."""

from __future__ import annotations

from petrisched.model.limits import Capacity, Inhibitor
from petrisched.model.net import IndexedArcs, Net, indexed


def effects(net: Net) -> list[IndexedArcs]:
    """For each transition, the places whose token count it changes, and by how much."""
    rows = []
    for transition in net.transitions:
        change = dict(indexed(net, transition.outputs))
        for p, weight in indexed(net, transition.inputs):
            change[p] = change.get(p, 0) - weight
        rows.append(tuple([item for item in change.items() if item[1]]))
    return rows


def guards(net: Net) -> list[IndexedArcs]:
    """For each transition, (place, k) where it fires only while the place holds fewer than k tokens.

    A place never holds more than its capacity, so only a firing that adds to it can break that limit.
    """
    found: dict[int, dict[int, int]] = {}

    def guard(t: int, p: int, fewer_than: int) -> None:
        row = found.setdefault(t, {})
        row[p] = min(fewer_than, row.get(p, fewer_than))

    for arc in net.limits_of(Inhibitor):
        guard(net.transition_index[arc.transition], net.place_index[arc.place], arc.weight)
    most = {net.place_index[limit.place]: limit.tokens for limit in reversed(net.limits_of(Capacity))}
    for t, effect in enumerate(effects(net) if most else ()):
        for p, change in effect:
            if change > 0 and p in most:
                guard(t, p, max(0, most[p] - change + 1))
    return [tuple(sorted(found[t].items())) if t in found else () for t in range(len(net.transitions))]
