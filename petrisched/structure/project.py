"""Recognising a project in a net, from its structure alone."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.model.limits import MAKESPAN
from petrisched.model.net import Net, full_goal
from petrisched.runtime.control import Control
from petrisched.structure.ordering import topological_order


class Project(NamedTuple):
    """A net in which every transition must fire exactly once. Activity `t` is transition `t`.

    Start times are valid when each successor starts no sooner than its predecessor's end plus the
    lag, and the running activities never exceed a capacity. No activity of duration 0 has a demand.
    The makespan is the greatest start + duration + cooling.
    """

    durations: list[int]
    successors: list[dict[int, int]]
    """For each activity, the lag to each of its successors."""
    cooling: list[int]
    """For each activity, the longest delay of a place that it fills."""
    demands: list[dict[int, int]]
    """For each activity, its demand on each resource that it uses, by position in `capacities`."""
    capacities: list[int]
    order: list[int]
    """The activities, each after all its predecessors."""

    def sequence(self, starts: list[int]) -> list[int]:
        """An order in which the net fires these valid start times, or earlier ones."""
        return sorted(self.order, key=starts.__getitem__)


def as_project(net: Net, control: Control | None = None) -> Project | None:
    """The project that the net is, or None. A project always has a schedule."""
    if net.limits or net.objective != MAKESPAN:
        return None
    count, control = len(net.transitions), control or Control()
    takers: dict[str, dict[int, int]] = {place.name: {} for place in control.checked(net.places)}
    givers: dict[str, dict[int, int]] = {place.name: {} for place in control.checked(net.places)}
    for t, transition in enumerate(control.checked(net.transitions)):
        for name, weight in transition.inputs:
            takers[name][t] = weight
        for name, weight in transition.outputs:
            givers[name][t] = weight
    goals = {goal.place: goal for goal in full_goal(net)}
    durations = [transition.duration for transition in net.transitions]
    project = Project(durations, [{} for _ in durations], [0] * count, [{} for _ in durations], [], [])
    limited, required = [False] * count, [False] * count

    for place in control.checked(net.places):
        name, tokens, delay = place.name, place.tokens, place.delay
        taken, given, goal = takers[name], givers[name], goals.get(name)
        if taken == given:  # a resource, whether declared as one or not
            if goal and (tokens < goal.tokens or (tokens > goal.tokens and not goal.at_least)):
                return None
            if not _add_resource(project, tokens, delay, taken):
                return None
            continue
        # Any other place sees one token in all, and has at most one consumer.
        if tokens + sum(given.values()) != 1 or sum(taken.values()) > 1:
            return None
        source, consumer = next(iter(given), None), next(iter(taken), None)
        if goal and goal.tokens > 0:
            if goal.tokens > 1 or consumer is not None or source is None:
                return None
            required[source] = True
        elif goal and not goal.at_least:  # the place must end empty
            if consumer is None:
                return None
            required[consumer] |= source is None
        if consumer is not None:
            limited[consumer] = True
        if source is not None:
            project.cooling[source] = max(project.cooling[source], delay)
            if consumer is not None:
                lags = project.successors[source]
                lags[consumer] = max(lags.get(consumer, 0), delay)

    project.order.extend(topological_order(project.successors))
    control.checkpoint()
    if not count or len(project.order) < count or not all(limited):
        return None
    emptied = [
        (next(iter(givers[name])), next(iter(takers[name])))
        for name, goal in control.checked(goals.items())
        if not goal.tokens and not goal.at_least and givers[name] and givers[name] != takers[name]
    ]
    return project if _all_must_fire(project, required, emptied) else None


def _add_resource(project: Project, capacity: int, delay: int, users: dict[int, int]) -> bool:
    # A transition of duration 0 waits for its resources without holding them, and a delay holds them
    # past the end. Neither is a plain demand, so such nets are left to the other methods.
    if any(delay or not project.durations[t] or demand > capacity for t, demand in users.items()):
        return False
    if sum(users.values()) > capacity:
        for t, demand in users.items():
            project.demands[t][len(project.capacities)] = demand
        project.capacities.append(capacity)
    return True


def _all_must_fire(project: Project, required: list[bool], emptied: list[tuple[int, int]]) -> bool:
    """A required firing requires its predecessors, and the consumer of a place that must end empty."""
    implies: list[list[int]] = [[] for _ in required]
    for t, later in enumerate(project.successors):
        for successor in later:
            implies[successor].append(t)
    for source, consumer in emptied:
        implies[source].append(consumer)
    queue = [t for t, must in enumerate(required) if must]
    for t in queue:
        for other in implies[t]:
            if not required[other]:
                required[other] = True
                queue.append(other)
    return len(queue) == len(required)
