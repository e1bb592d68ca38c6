"""Karp and Miller's construction, which settles much about a net that has no end of markings."""

from __future__ import annotations

from math import inf
from operator import le
from typing import TypeAlias

from petrisched.engine.guards import effects, guards
from petrisched.model.net import Net, indexed
from petrisched.runtime.control import Control

OmegaMarking: TypeAlias = tuple[float, ...]
"""Token counts by place, with `inf` for ω: as many as you like."""


class KarpMiller:
    """The nodes of a coverability graph, breadth first, and its edges as (source, transition, target).

    Once it is `complete`, each reachable marking agrees with some node on all the node's finite counts.
    And each node's finite counts are reached, together with any number of tokens in its other places.

    That rests on "more tokens never hurt", which an inhibitor arc or a capacity breaks. So firings count
    as repeatable only if they leave the places with such a guard as they were. The one exception is a
    place that nothing drains and that already blocks all it can: more tokens there change nothing.
    """

    def __init__(self, net: Net) -> None:
        self.inputs = [indexed(net, transition.inputs) for transition in net.transitions]
        self._effects = effects(net)
        self._guards = guards(net)
        drained = {p for effect in self._effects for p, change in effect if change < 0}
        self._harmless_from: dict[int, float] = {}
        for p, fewer_than in (guard for row in self._guards for guard in row):
            self._harmless_from[p] = inf if p in drained else max(fewer_than, self._harmless_from.get(p, 0))
        start = tuple(place.tokens for place in net.places)
        self.nodes: list[OmegaMarking] = [start]
        self.edges: list[tuple[int, int, int]] = []
        self.complete = self.capped = False
        self.unbounded_inhibitor: int | None = None
        """A place that inhibits, can be drained, and was found to be unbounded. Then there is no graph."""
        self._parents = [(-1, -1)]
        self._sizes = [_size(start)]
        self._least_sizes = [_size(start)]
        """For each node, the least size on the path to it."""
        self._effort = 0

    def enabled(self, node: OmegaMarking) -> list[int]:
        return [
            t
            for t, inputs in enumerate(self.inputs)
            if all(node[p] >= weight for p, weight in inputs) and all(node[p] < k for p, k in self._guards[t])
        ]

    def build(self, control: Control, *, max_nodes: float = inf, effort: float = inf) -> None:
        numbers = {self.nodes[0]: 0}
        for source, node in enumerate(self.nodes):
            self._effort += len(self.inputs)
            if len(self.nodes) * (400 + 8 * len(node)) + 100 * len(self.edges) > control.memory_limit:
                control.stop("memory")
            for t in self.enabled(node):
                if self._effort > effort or control.should_stop():
                    return
                after = self._successor(source, t)
                if self.unbounded_inhibitor is not None:
                    return
                if after not in numbers:
                    if len(self.nodes) >= max_nodes:
                        self.capped = True
                        continue
                    numbers[after] = len(self.nodes)
                    self._parents.append((source, t))
                    self._sizes.append(_size(after))
                    self._least_sizes.append(min(self._sizes[-1], self._least_sizes[source]))
                    self.nodes.append(after)
                self.edges.append((source, t, numbers[after]))
        self.complete = not self.capped

    def _successor(self, source: int, transition: int) -> OmegaMarking:
        """Fire, then put ω wherever the result has more than a node on its path that it covers."""
        counts = list(self.nodes[source])
        for p, change in self._effects[transition]:
            counts[p] += change
        after = tuple(counts)
        size = _size(after)
        self._effort += 10 + len(after)
        tested: set[int] = set()
        ancestor, t = source, transition
        while ancestor >= 0 and self._least_sizes[ancestor] < size:
            earlier = self.nodes[ancestor]
            self._effort += 2
            if self._guards[t]:
                tested.update(p for p, _ in self._guards[t])
            if self._sizes[ancestor] < size and all(map(le, earlier, after)):
                self._effort += len(after)
                grown = [p for p, least in self._harmless_from.items() if earlier[p] < min(after[p], least)]
                if not grown:
                    after = tuple(
                        inf if now > then else now for then, now in zip(earlier, after, strict=True)
                    )
                    size = _size(after)
                elif tested.isdisjoint(grown):
                    self.unbounded_inhibitor = next((p for p in grown if self._harmless_from[p] == inf), None)
                    if self.unbounded_inhibitor is not None:
                        break
            ancestor, t = self._parents[ancestor]
        return after


def _size(node: OmegaMarking) -> tuple[int, float]:
    """A node can strictly cover only smaller ones."""
    omegas = node.count(inf)
    return omegas, sum(count for count in node if count < inf) if omegas else sum(node)
