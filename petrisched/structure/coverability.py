"""Karp and Miller's coverability graph, which settles much about a net that has no end of markings."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from operator import le
from typing import TypeAlias

from petrisched.engine.guards import effects, guards
from petrisched.model.limits import GoalAtMost
from petrisched.model.net import Net, full_goal, indexed
from petrisched.runtime.control import Control

EFFORT = 3_000_000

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
        found = []
        for t, inputs in enumerate(self.inputs):
            for p, weight in inputs:
                if node[p] < weight:
                    break
            else:
                if all(node[p] < fewer_than for p, fewer_than in self._guards[t]):
                    found.append(t)
        return found

    def build(
        self, control: Control, *, max_nodes: float = inf, effort: float = inf, memory: float = inf
    ) -> None:
        numbers = {self.nodes[0]: 0}
        for source, node in enumerate(self.nodes):
            self._effort += len(self.inputs)
            if len(self.nodes) * (400 + 8 * len(node)) + 100 * len(self.edges) > memory:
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


class GoalRanges:
    """A range of tokens for each place that the goal names. No marking meets a goal that names none."""

    def __init__(self, net: Net) -> None:
        most = {limit.place: limit.tokens for limit in net.limits_of(GoalAtMost)}
        self.ranges: list[tuple[int, int, float]] = [
            (net.place_index[place], tokens, min(inf if at_least else tokens, most.get(place, inf)))
            for place, tokens, at_least in (full_goal(net) if net.goal else ())
        ]
        """The position of a place, and the least and the most tokens."""

    def surely_met(self, node: OmegaMarking) -> bool:
        """Whether the goal holds once there are enough tokens in the places with ω."""
        return bool(self.ranges) and all(least <= node[p] <= most for p, least, most in self.ranges)

    def possibly_met(self, node: OmegaMarking) -> bool:
        """Whether it holds for some choice of counts in the places with ω."""
        return bool(self.ranges) and all(
            node[p] == inf or least <= node[p] <= most for p, least, most in self.ranges
        )


def covers(net: Net, control: Control, most_effort: int = EFFORT) -> list[OmegaMarking] | None:
    """Nodes such that each reachable marking agrees with one on all its finite counts; None if too many.

    Where an inhibitor arc rules the graph out, they are those of the net without its limits.
    """
    if len(net.places) + len(net.transitions) > most_effort // 100:
        return None
    graph = KarpMiller(net)
    graph.build(control, effort=most_effort)
    if graph.unbounded_inhibitor is not None:
        return covers(replace(net, limits=()), control, most_effort)
    return graph.nodes if graph.complete else None


def may_reach_goal(net: Net, nodes: list[OmegaMarking]) -> bool:
    """False if no marking that these nodes stand for meets the goal."""
    return not net.goal or any(map(GoalRanges(net).possibly_met, nodes))
