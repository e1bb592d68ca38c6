"""Karp and Miller's coverability graph, which settles much about a net that has no end of markings."""

from __future__ import annotations

from math import inf
from operator import le
from typing import TypeAlias

from petrisched.analysis.structure import Structure
from petrisched.runtime.control import Control

_EFFORT = 3_000_000

Cover: TypeAlias = tuple[float, ...]
"""Token counts by place, with `inf` for as many as you like."""


def covers(structure: Structure, control: Control) -> list[Cover] | None:
    """The graph's nodes, or None if there are too many to work out.

    Each reachable marking agrees with some node on all the node's finite counts. And each node's finite
    counts are reached, together with any number of tokens in its other places.
    """
    start: Cover = tuple(place.tokens for place in structure.net.places)
    parents: dict[Cover, Cover | None] = {start: None}
    ahead = [start]
    effort = 0
    for node in ahead:
        effort += len(structure.inputs)
        for inputs, effect in zip(structure.inputs, structure.effects, strict=True):
            if any(node[p] < weight for p, weight in inputs):
                continue
            if effort > _EFFORT or control.should_stop():
                return None
            after = list(node)
            for p, change in effect:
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
