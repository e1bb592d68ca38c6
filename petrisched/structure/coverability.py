"""Karp and Miller's coverability graph, which settles much about a net that has no end of markings."""

from __future__ import annotations

from collections import Counter
from math import inf
from operator import le
from typing import TypeAlias

from petrisched.model.net import Net, full_goal, indexed
from petrisched.runtime.control import Control

EFFORT = 3_000_000

Cover: TypeAlias = tuple[float, ...]
"""Token counts by place, with `inf` for as many as you like."""


def covers(net: Net, control: Control, most_effort: int = EFFORT) -> list[Cover] | None:
    """The graph's nodes, or None if there are too many to work out. The net's limits are left out.

    Each reachable marking agrees with some node on all the node's finite counts. And each node's finite
    counts are reached, together with any number of tokens in its other places.
    """
    if len(net.places) + len(net.transitions) > most_effort // 100:
        return None
    firings = []
    for transition in net.transitions:
        inputs, effect = indexed(net, transition.inputs), Counter(dict(indexed(net, transition.outputs)))
        effect.subtract(dict(inputs))
        firings.append((inputs, effect.items()))
    start: Cover = tuple(place.tokens for place in net.places)
    parents: dict[Cover, Cover | None] = {start: None}
    ahead = [start]
    effort = 0
    for node in ahead:
        effort += 4 * len(firings)
        for inputs, changes in firings:
            if any(node[p] < weight for p, weight in inputs):
                continue
            if effort > most_effort or control.should_stop():
                return None
            after = list(node)
            for p, change in changes:
                after[p] += change
            effort += 10 + len(node)
            earlier = None if tuple(after) in parents else node
            while earlier is not None:
                if all(map(le, earlier, after)):
                    after = [inf if now > then else now for then, now in zip(earlier, after, strict=True)]
                effort += 2 + len(node) // 4
                earlier = parents[earlier]
            if tuple(after) not in parents:
                ahead.append(tuple(after))
                parents[ahead[-1]] = node
    return ahead


def may_reach_goal(net: Net, nodes: list[Cover]) -> bool:
    """False if no marking that these nodes stand for meets the goal."""
    goals = [(net.place_index[goal.place], goal) for goal in full_goal(net)]
    return any(
        all(node[p] >= goal.tokens if goal.at_least else node[p] in (goal.tokens, inf) for p, goal in goals)
        for node in nodes
    )
