"""Rewriting a project into the form that the searches work on."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from petrisched.runtime.control import Control
from petrisched.structure.project import Project


class Prepared(NamedTuple):
    """A project between one first and one last activity of duration 0, with cooling turned into lags."""

    project: Project
    unit: int
    """Its times are multiples of this many of the original's."""
    position: list[int]
    """Where each original activity went."""


def prepare(project: Project, control: Control | None = None) -> Prepared:
    """Number the activities by their structure, so that the search does not depend on the file's order."""
    control = control or Control()
    lags = [lag for later in project.successors for lag in later.values()]
    unit = gcd(*project.durations, *project.cooling, *lags) or 1
    order = _structural_order(project, unit, control)
    last = len(order) + 1
    position = [0] * len(order)
    for place, t in enumerate(order, 1):
        position[t] = place
    has_predecessor = {u for later in project.successors for u in later}
    successors = [{position[t]: 0 for t in order if t not in has_predecessor}]
    for t in control.checked(order):
        later = dict(sorted((position[u], lag // unit) for u, lag in project.successors[t].items()))
        if project.cooling[t] > max(project.successors[t].values(), default=-1):
            later[last] = project.cooling[t] // unit
        successors.append(later)
    framed = Project(
        durations=[0, *(project.durations[t] // unit for t in order), 0],
        successors=[*successors, {}],
        cooling=[0] * (last + 1),
        demands=[{}, *(project.demands[t] for t in order), {}],
        capacities=project.capacities,
        order=list(range(last + 1)),
    )
    return Prepared(framed, unit, position)


def reverse(project: Project) -> Project:
    """A prepared project with time running backwards. Mirrored, its schedules are the original's."""
    predecessors: list[dict[int, int]] = [{} for _ in project.durations]
    for t, later in enumerate(project.successors):
        for u, lag in later.items():
            predecessors[u][t] = lag
    return project._replace(successors=predecessors, order=project.order[::-1])


def _structural_order(project: Project, unit: int, control: Control) -> list[int]:
    """By depth, then by a digest of the activity with all that comes before and after it."""
    own = [
        hash((d // unit, *sorted(needs.items())))
        for d, needs in control.checked(zip(project.durations, project.demands, strict=True))
    ]
    depth, before, after = [0] * len(own), own.copy(), own.copy()
    for t in control.checked(reversed(project.order)):
        for u, lag in project.successors[t].items():
            after[t] += hash((after[u], lag // unit))
    for t in control.checked(project.order):
        for u, lag in project.successors[t].items():
            depth[u] = max(depth[u], depth[t] + 1)
            before[u] += hash((before[t], after[t], lag // unit))
    return sorted(project.order, key=lambda t: (depth[t], after[t], before[t]))
