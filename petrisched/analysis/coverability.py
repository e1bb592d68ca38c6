"""The coverability graph: a finite picture of the markings of a net that may be unbounded."""

from __future__ import annotations

import json
from collections.abc import Iterator

from petrisched.analysis.reachability import Edge
from petrisched.dsl.source import quoted
from petrisched.engine.untimed import stopping_cleanly
from petrisched.model.display import Displayable
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.runtime.control import Control
from petrisched.structure.coverability import GoalRanges, KarpMiller

MOST_STATES = 100_000
"""Where the graph stops unless a limit is given."""


class CoverabilityGraph(Displayable):
    """Untimed markings in which `math.inf` stands for ω, as many tokens as you like.

    Get one from `coverability_graph`. It has the attributes of a `Graph`, and its states are numbered in
    the same way. For a bounded net the two graphs are the same.
    """

    untimed = True

    def __init__(self, net: Net, built: KarpMiller, stopped_by: str | None) -> None:
        self._built = built
        self._goal = GoalRanges(net)
        self.net = net
        self.state_count = len(built.nodes)
        self.edge_count = len(built.edges)
        self.complete = built.complete
        self.stopped_by = None if self.complete else stopped_by

    def __repr__(self) -> str:
        size = f"{self.state_count} states, {self.edge_count} edges{'' if self.complete else ', incomplete'}"
        return f"<CoverabilityGraph of {self.net.name!r}: {size}>"

    def edges(self) -> Iterator[Edge]:
        """The edges by rising source. Every jump is 0."""
        for source, t, target in self._built.edges:
            yield Edge(source, self.net.transitions[t].name, 0, target)

    def marking(self, state: int) -> dict[str, float]:
        """The token count of each place that is not empty: a whole number, or `math.inf`."""
        counts = zip(self.net.place_index, self._built.nodes[state], strict=True)
        return {place: count for place, count in counts if count}

    def enabled(self, state: int) -> list[str]:
        """The transitions that can fire in the state, even if the graph stops before where they lead."""
        return [self.net.transitions[t].name for t in self._built.enabled(self._built.nodes[state])]

    def is_goal(self, state: int) -> bool:
        """Whether the state surely stands for a reachable marking that meets the goal."""
        return self._goal.surely_met(self._built.nodes[state])

    def is_dead(self, state: int) -> bool:
        """Whether nothing can fire, and it is not a goal. A state with ω may hide other deadlocks."""
        return not self.enabled(state) and not self.is_goal(state)

    def to_json(self) -> str:
        """One line of JSON with the counts."""
        return json.dumps({"states": self.state_count, "edges": self.edge_count, "complete": self.complete})


def coverability_graph(
    net: Net,
    *,
    max_states: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> CoverabilityGraph:
    """Karp and Miller's graph, or its first `max_states` states; by default 100,000.

    A limit or Ctrl-C gives the part found so far. Raises `InputError` if an inhibitor arc tests a place
    that can both grow without end and shrink, since ω cannot tell when that arc blocks.
    """
    if max_states is not None and (not isinstance(max_states, int) or max_states < 1):
        raise InputError(f"the limit on states must be a whole number, 1 or more, not {max_states!r}")
    control = Control(time_limit, memory_limit)
    built = KarpMiller(net)
    with stopping_cleanly(control):
        built.build(control, max_nodes=max_states or MOST_STATES, memory=control.memory_limit)
    if built.unbounded_inhibitor is not None:
        place = quoted(net.places[built.unbounded_inhibitor].name)
        raise InputError(
            f"this net has no coverability graph: an inhibitor arc tests {place}, which is unbounded; "
            "give that place a capacity",
            net.source,
        )
    return CoverabilityGraph(net, built, control.stopped_by or "states")
