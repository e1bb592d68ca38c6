"""A project's task model, built directly. Recognising it from the arcs takes ten times as long."""

from __future__ import annotations

from collections.abc import Sequence

from petrisched.model.net import MAX_NUMBER, Net
from petrisched.structure.counts import Lot
from petrisched.structure.folding import without_machines
from petrisched.structure.project import Project
from petrisched.structure.recognition import Recognised
from petrisched.structure.routes import Route
from petrisched.structure.tasks import (
    LARGEST,
    LONGEST,
    MAKESPAN,
    TRUE,
    ZERO,
    Activity,
    Amount,
    Mode,
    Task,
    TaskModel,
    Time,
)
from petrisched.structure.unfolding import UnfoldedLot


def project_tasks(net: Net, project: Project, order: Sequence[int]) -> Recognised | None:
    """The tasks come in this order of the transitions, which keeps the precedences.

    None if the numbers are too large, or if most resources are unary, which have stronger propagators.
    """
    if 2 * _unary_count(project) > len(project.capacities) or max(project.capacities, default=0) > LARGEST:
        return None
    folded = without_machines(net)
    unit, horizon = folded.unit, sum(project.durations) + sum(project.cooling)
    if horizon > min(LONGEST * unit, MAX_NUMBER):
        return None
    model, lots = TaskModel.within(horizon // unit), []
    model.capacities = project.capacities.copy()
    starts = {t: model.time() for t in order}
    for k, (t, start) in enumerate(starts.items()):
        model.tasks.append(Task(start, TRUE, (Mode(t, TRUE),), k))
        lots.append(UnfoldedLot(Lot(Route.of_operation([t]), 1, 1, []), [range(k, k + 1)], 1))
        end, lags = start.later(project.durations[t] // unit), project.successors[t]
        for later, lag in sorted((starts[u], lag) for u, lag in lags.items()):
            model.precede(end.later(lag // unit), later)
        if project.cooling[t] > max(lags.values(), default=-1):
            model.precede(end.later(project.cooling[t] // unit), Time(MAKESPAN), ordered=False)
        if project.demands[t]:
            demands = {resource: Amount(ZERO, x, x) for resource, x in project.demands[t].items()}
            model.activities.append(Activity(k, start, end, end.offset, demands))
            model.splits.add(start.variable)
    return Recognised(folded, model, lots, {}, {}, list(range(len(order))), unit)


def _unary_count(project: Project) -> int:
    """How many resources have no room for two of their users."""
    demands: list[list[int]] = [[] for _ in project.capacities]
    for needs in project.demands:
        for resource, demand in needs.items():
            demands[resource].append(demand)
    return sum(sum(sorted(x)[:2]) > capacity for x, capacity in zip(demands, project.capacities, strict=True))
