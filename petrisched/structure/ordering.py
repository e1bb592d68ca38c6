"""Ordering the nodes of a directed graph."""

from __future__ import annotations

from collections.abc import Collection, Sequence


def topological_order(successors: Sequence[Collection[int]]) -> list[int]:
    """Each node after all that lead to it. Nodes on a cycle, and those after one, are left out."""
    waiting = [0] * len(successors)
    for later in successors:
        for node in later:
            waiting[node] += 1
    order = [node for node, count in enumerate(waiting) if not count]
    for node in order:
        for target in successors[node]:
            waiting[target] -= 1
            if not waiting[target]:
                order.append(target)
    return order
