"""The CP-SAT model that an expert would write for each kind of problem."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, combinations, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExprT, LiteralT

from peers.problems import (
    CHANGEOVER,
    COLOURS,
    EMPTY_STEP,
    LOADED_STEP,
    DueDate,
    LagProject,
    Project,
    Shop,
    length,
)


class Visit(NamedTuple):
    """A task on a machine that has a state, with the state that it needs and the one that it leaves."""

    needs: int
    leaves: int
    start: LinearExprT
    end: LinearExprT


class Change(NamedTuple):
    """What a stock gains or loses at a time, if a mode is chosen."""

    time: IntVar
    amount: int
    chosen: LiteralT


class Move(NamedTuple):
    """A part going to its next machine. The rank orders the moves of one instant."""

    time: IntVar
    rank: IntVar


class _Stopwatch(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.began = time.perf_counter()
        self.first_schedule: float | None = None

    def on_solution_callback(self) -> None:
        if self.first_schedule is None:
            self.first_schedule = time.perf_counter() - self.began


def solve(model: CpModel, time_limit: float, workers: int = 1) -> dict[str, Any]:
    """The answer, and the seconds of the solve call alone."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = workers
    stopwatch = _Stopwatch()
    status = solver.solve(model, stopwatch)
    return {
        "seconds": time.perf_counter() - stopwatch.began,
        "status": solver.status_name(status).lower(),
        "objective": None if stopwatch.first_schedule is None else round(solver.objective_value),
        "lower_bound": None if status == cp_model.INFEASIBLE else round(solver.best_objective_bound),
        "first_schedule": stopwatch.first_schedule,
    }


def single_mode_model(project: Project) -> CpModel:
    """The textbook's model of the RCPSP: an interval an activity, and a cumulative constraint a resource."""
    model, activities = CpModel(), [modes[0] for modes in project.activities]
    horizon = sum(activity.duration for activity in activities)
    starts = [model.new_int_var(0, horizon, "") for _ in activities]
    intervals = [_interval(model, s, a.duration) for s, a in zip(starts, activities, strict=True)]
    makespan = model.new_int_var(0, horizon, "")
    followers = defaultdict(list)
    for first, second in project.precedences:
        followers[first].append(starts[second])
    for a, activity in enumerate(activities):
        for follower in followers[a] or [makespan]:
            model.add(follower >= starts[a] + activity.duration)
    for resource, capacity in project.capacities.items():
        demands = {a: job.demands[resource] for a, job in enumerate(activities) if job.duration}
        users = [a for a, demand in demands.items() if demand]
        model.add_cumulative([intervals[a] for a in users], [demands[a] for a in users], capacity)
    model.minimize(makespan)
    return model


def project_model(project: Project) -> CpModel:
    """An optional interval for each mode. A break is a fixed interval that takes the whole resource."""
    model = CpModel()
    horizon = sum(max(mode.duration for mode in modes) for modes in project.activities)
    horizon += max((pause.end for pause in project.breaks), default=0)
    loads: defaultdict[str, list[tuple[IntervalVar, int]]] = defaultdict(list)
    changes: dict[str, list[Change]] = {stock: [] for stock in project.stocks}
    for resource, begin, finish in project.breaks:
        loads[resource].append((_interval(model, begin, finish - begin), project.capacities[resource]))
    starts, ends = [], []
    for modes in project.activities:
        starts.append(start := model.new_int_var(0, horizon, ""))
        ends.append(end := model.new_int_var(0, horizon, ""))
        choices = [(mode, len(modes) == 1 or model.new_bool_var("")) for mode in modes]
        model.add_exactly_one(chosen for _, chosen in choices)
        model.add(end == start + sum(mode.duration * chosen for mode, chosen in choices))
        for mode, chosen in choices:
            interval = model.new_optional_fixed_size_interval_var(start, mode.duration, chosen, "")
            for resource, demand in mode.demands.items():
                loads[resource].extend([(interval, demand)] if demand and mode.duration else [])
            for moment, sign, amounts in ((start, -1, mode.consumes), (end, 1, mode.produces)):
                for stock in filter(amounts.get, amounts):
                    changes[stock].append(Change(moment, sign * amounts[stock], chosen))
    for first, second in project.precedences:
        model.add(starts[second] >= ends[first])
    for resource, load in loads.items():
        intervals, demands = [interval for interval, _ in load], [demand for _, demand in load]
        if {project.capacities[resource], *demands} == {1}:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, demands, project.capacities[resource])
    for stock, level in project.stocks.items():
        _never_runs_out(model, level, changes[stock], horizon)
    return _minimised(model, ends, horizon, project.due_dates)


def blocking_model(shop: Shop) -> CpModel:
    """A stay lasts until the part's next move. Ranks keep two parts from swapping machines in one instant."""
    model, horizon, moves = CpModel(), shop.work, shop.operations + len(shop.routes)
    stays, intervals, ends = defaultdict(list), defaultdict(list), []
    for route in shop.routes:
        path = [
            Move(model.new_int_var(0, horizon, ""), model.new_int_var(0, moves, ""))
            for _ in range(len(route) + 1)
        ]
        for (machine, duration), (arrival, departure) in zip(route, pairwise(path), strict=True):
            model.add(departure.rank > arrival.rank)
            stay = model.new_int_var(duration, horizon, "")
            intervals[machine].append(model.new_interval_var(arrival.time, stay, departure.time, ""))
            stays[machine].append((arrival, departure))
        ends.append(path[-1].time)
    for machine, visits in stays.items():
        model.add_no_overlap(intervals[machine])
        for (comes, goes), (other_comes, other_goes) in combinations(visits, 2):
            ahead = model.new_bool_var("")
            for frees, takes, order in ((goes, other_comes, ahead), (other_goes, comes, ~ahead)):
                model.add(takes.time >= frees.time).only_enforce_if(order)
                model.add(takes.rank > frees.rank).only_enforce_if(order)
    return _minimised(model, ends, horizon)


def setups_model(shop: Shop) -> CpModel:
    model, horizon = CpModel(), shop.work + shop.operations * max(CHANGEOVER.values())
    visits, intervals, ends = defaultdict(list), defaultdict(list), []
    for job, route in enumerate(shop.routes):
        ready: LinearExprT = 0
        for machine, duration in route:
            start, ready = _follow(model, ready, duration, horizon, intervals[machine])
            visits[machine].append(Visit(job % COLOURS, job % COLOURS, start, ready))
        ends.append(ready)
    for machine, on_machine in visits.items():
        model.add_no_overlap(intervals[machine])
        _keep_apart(model, on_machine, lambda old, new: CHANGEOVER.get((old, new), 0))
    return _minimised(model, ends, horizon)


def transport_model(shop: Shop) -> CpModel:
    model = CpModel()
    horizon = shop.work + shop.operations * len(shop.machines) * (LOADED_STEP + EMPTY_STEP)
    intervals: defaultdict[int | str, list[IntervalVar]] = defaultdict(list)
    trips, ends = [], []
    for route in shop.routes:
        _, ready = _follow(model, 0, route[0].duration, horizon, intervals[route[0].machine])
        for (origin, _), (target, duration) in pairwise(route):
            driving = LOADED_STEP * abs(target - origin)
            leaves, arrives = _follow(model, ready, driving, horizon, intervals["robot"])
            trips.append(Visit(origin, target, leaves, arrives))
            _, ready = _follow(model, arrives, duration, horizon, intervals[target])
        ends.append(ready)
    for exclusive in intervals.values():
        model.add_no_overlap(exclusive)
    _keep_apart(model, trips, lambda here, there: EMPTY_STEP * abs(there - here))
    return _minimised(model, ends, horizon)


def no_wait_model(shop: Shop) -> CpModel:
    """A job is rigid, so it has one variable, and each two jobs have a set of distances at which they fit."""
    model = CpModel()
    starts = [model.new_int_var(0, shop.work, "") for _ in shop.routes]
    windows = []
    for route in shop.routes:
        times = pairwise(accumulate((operation.duration for operation in route), initial=0))
        windows.append({operation.machine: window for operation, window in zip(route, times, strict=True)})
    for one, other in combinations(range(len(starts)), 2):
        overlapping = [
            [begin - windows[other][machine][1] + 1, end - windows[other][machine][0] - 1]
            for machine, (begin, end) in windows[one].items()
        ]
        fitting = Domain.from_intervals(overlapping).complement()
        model.add_linear_expression_in_domain(starts[other] - starts[one], fitting)
    intervals = defaultdict(list)
    for start, window in zip(starts, windows, strict=True):
        for machine, (begin, end) in window.items():
            intervals[machine].append(_interval(model, start + begin, end - begin))
    for exclusive in intervals.values():
        model.add_no_overlap(exclusive)
    ends = [start + length(route) for start, route in zip(starts, shop.routes, strict=True)]
    return _minimised(model, ends, shop.work)


def lags_model(project: LagProject) -> CpModel:
    model, reach = CpModel(), [activity.duration for activity in project.activities]
    for lag in project.lags:
        reach[lag.first] = max(reach[lag.first], lag.time)
    starts = [model.new_int_var(0, sum(reach), "") for _ in reach]
    for lag in project.lags:
        model.add(starts[lag.second] >= starts[lag.first] + lag.time)
    timed = list(zip(starts, project.activities, strict=True))
    intervals = [_interval(model, start, activity.duration) for start, activity in timed]
    for resource, capacity in project.capacities.items():
        model.add_cumulative(intervals, [activity.demands[resource] for _, activity in timed], capacity)
    return _minimised(model, [start + activity.duration for start, activity in timed], sum(reach))


def _interval(model: CpModel, start: LinearExprT, duration: int) -> IntervalVar:
    return model.new_fixed_size_interval_var(start, duration, "")


def _follow(
    model: CpModel, ready: LinearExprT, duration: int, horizon: int, intervals: list[IntervalVar]
) -> tuple[IntVar, LinearExprT]:
    """Add a task that begins at `ready` or later to a machine's intervals. Return its start and its end."""
    start = model.new_int_var(0, horizon, "")
    model.add(start >= ready)
    intervals.append(_interval(model, start, duration))
    return start, start + duration


def _keep_apart(model: CpModel, visits: list[Visit], distance: Callable[[int, int], int]) -> None:
    """An order literal for each pair, which is exact as no detour is quicker. The first state is 0."""
    for visit in visits:
        model.add(visit.start >= distance(0, visit.needs))
    for one, other in combinations(visits, 2):
        ahead = model.new_bool_var("")
        for earlier, later, order in ((one, other, ahead), (other, one, ~ahead)):
            model.add(later.start >= earlier.end + distance(earlier.leaves, later.needs)).only_enforce_if(
                order
            )


def _never_runs_out(model: CpModel, level: int, changes: list[Change], horizon: int) -> None:
    """A budget is one linear constraint. A reservoir is a cumulative one, which CP-SAT handles better.

    Its capacity is all that the stock can ever get. An amount occupies it until it has been produced, or
    from the moment when it is consumed.
    """
    produced = sum(max(0, change.amount) for change in changes)
    if not produced:
        model.add(sum(change.amount * change.chosen for change in changes) >= -level)
        return
    absences = []
    for change in changes:
        begin, end = (0, change.time) if change.amount > 0 else (change.time, horizon + 1)
        size = model.new_int_var(0, horizon + 1, "")
        absences.append(model.new_optional_interval_var(begin, size, end, change.chosen, ""))
    model.add_cumulative(absences, [abs(change.amount) for change in changes], level + produced)


def _minimised(
    model: CpModel, ends: Sequence[LinearExprT], horizon: int, due_dates: Sequence[DueDate] = ()
) -> CpModel:
    makespan = model.new_int_var(0, horizon, "")
    for end in ends:
        model.add(makespan >= end)
    costs = []
    for activity, due, weight in due_dates:
        tardiness = model.new_int_var(0, horizon, "")
        model.add_max_equality(tardiness, [0, ends[activity] - due])
        costs.append(weight * tardiness)
    model.minimize(sum(costs) if costs else makespan)
    return model
