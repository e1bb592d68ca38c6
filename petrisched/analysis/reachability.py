"""The reachability graph of a net, timed or untimed."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from petrisched.analysis.report import check
from petrisched.engine.dates import has_dates
from petrisched.engine.explorer import Explored, explore
from petrisched.engine.untimed import UntimedGraph, explore_untimed
from petrisched.model.display import Displayable
from petrisched.model.errors import InputError
from petrisched.model.limits import Deadline, GoalAtMost, LongestStay
from petrisched.model.net import Net, full_goal
from petrisched.model.result import Progress
from petrisched.runtime.control import Control

ENDLESS_AFTER = 100_000
"""Where a graph stops, unless a limit is given, once it is proved to have no end."""
_CHECK_SECONDS = 10


class Edge(NamedTuple):
    """A firing that leads from one state to another, `jump` units of time later.

    A firing that begins a limited stay may wait, so it can have several edges from one state.
    """

    source: int
    transition: str
    jump: int
    target: int


class Graph(Displayable):
    """The states that a net can reach, numbered breadth-first from the start, 0. Get one from `graph`.

    Attributes:
        net: The net.
        untimed: Whether durations, delays and time limits are left out.
        state_count: The number of states.
        edge_count: The number of firings that lead from one state here to another.
        complete: Whether these are all the states.
        stopped_by: Why not: "states", "unbounded", "time", "memory" or "interrupt"; else None.
    """

    def __init__(self, net: Net, explored: Explored | UntimedGraph, stopped_by: str | None) -> None:
        self._explored = explored
        self._has_clock = has_dates(net)
        self.net = net
        self.untimed = isinstance(explored, UntimedGraph)
        self.state_count: int = explored.state_count
        self.edge_count: int = explored.edge_count
        self.complete: bool = explored.complete
        self.stopped_by = None if self.complete else stopped_by

    def __repr__(self) -> str:
        size = f"{self.state_count} states, {self.edge_count} edges{'' if self.complete else ', incomplete'}"
        return f"<Graph of {self.net.name!r}: {size}>"

    def edges(self) -> Iterator[Edge]:
        """The edges by rising source. In an untimed graph every jump is 0."""
        for source, t, jump, target in self._explored.edges:
            yield Edge(source, self.net.transitions[t].name, jump, target)

    def marking(self, state: int) -> dict[str, int]:
        """The token count of each place that is not empty."""
        found = self._explored.states[state]
        if isinstance(found, tuple):
            return {place.name: count for place, count in zip(self.net.places, found, strict=True) if count}
        return found.marking

    def groups(self, state: int) -> dict[str, tuple[tuple[int, int], ...]]:
        """The tokens of each place that is not empty, as (delay, count) by rising delay."""
        found = self._explored.states[state]
        if isinstance(found, tuple):
            return {place: ((0, count),) for place, count in self.marking(state).items()}
        return {place: found.groups(place) for place in found.marking}

    def pending(self, state: int) -> int:
        """The time until the last running firing that has no output ends."""
        found = self._explored.states[state]
        return 0 if isinstance(found, tuple) else found.pending

    def clock(self, state: int) -> int | None:
        """The time, as far as `from`, `until` or `closed` can still matter. None if states have no clock."""
        found = self._explored.states[state]
        return None if isinstance(found, tuple) or not self._has_clock else found.clock

    def stays(self, state: int) -> dict[str, tuple[tuple[int, int], ...]]:
        """The tokens whose stay is limited, by place, as (time left until it must be taken, count)."""
        found = self._explored.states[state]
        if isinstance(found, tuple):
            return {}
        return {place: stays for place in found.marking if (stays := found.stays(place))}

    def enabled(self, state: int) -> list[str]:
        """The transitions that can fire in the state, even if the graph stops before where they lead."""
        if isinstance(self._explored, UntimedGraph):
            return [self.net.transitions[t].name for t in self._explored.enabled(state)]
        return list(self._explored.states[state].enabled())

    def is_goal(self, state: int) -> bool:
        """Whether the state meets the goal. A net without a goal has no such state."""
        found = self._explored.states[state]
        met = _meets_goal(self.net, self.marking(state)) if isinstance(found, tuple) else found.is_goal
        return met and bool(self.net.goal)

    def is_dead(self, state: int) -> bool:
        """Whether the state is a deadlock: nothing can fire, and it is not a goal."""
        return not self.enabled(state) and not self.is_goal(state)

    def to_json(self) -> str:
        """One line of JSON with the counts."""
        return json.dumps({"states": self.state_count, "edges": self.edge_count, "complete": self.complete})


def graph(
    net: Net,
    *,
    untimed: bool = False,
    max_states: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Graph:
    """Explore every state that the net can reach, past goal states too, or the first `max_states`.

    A limit or Ctrl-C gives the part found so far. With no `max_states`, a net that is found to be
    unbounded stops at 100,000 states. `progress` is called a few times a second.
    """
    if max_states is not None and (not isinstance(max_states, int) or max_states < 1):
        raise InputError(f"the limit on states must be a whole number, 1 or more, not {max_states!r}")
    control = Control(time_limit, memory_limit, progress)
    explorer = explore_untimed if untimed else explore
    explored = explorer(net, max_states or ENDLESS_AFTER, control)
    cause = "states"
    if max_states is None and not explored.complete and not control.stopped_by:
        # Only `until` and a longest stay can disable a firing. Without them, an unbounded net has no end of
        # timed states either; with them it may have, but may as well go on until the memory is full.
        seconds = min(_CHECK_SECONDS, control.seconds_left)
        report = check(net, max_states=ENDLESS_AFTER, time_limit=seconds, memory_limit=memory_limit)
        if report.stopped_by == "interrupt":
            control.stop("interrupt")
        elif report.bounded is False:
            may_end = not untimed and any(isinstance(limit, Deadline | LongestStay) for limit in net.limits)
            cause = "states" if may_end else "unbounded"
        elif not control.should_stop():
            del explored
            control.expanded = 0
            explored = explorer(net, None, control)
    control.finish()
    return Graph(net, explored, control.stopped_by or cause)


def _meets_goal(net: Net, marking: Mapping[str, int]) -> bool:
    return all(marking.get(goal.place, 0) <= goal.tokens for goal in net.limits_of(GoalAtMost)) and all(
        marking.get(place, 0) >= tokens if at_least else marking.get(place, 0) == tokens
        for place, tokens, at_least in full_goal(net)
    )
