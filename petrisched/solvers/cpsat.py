"""CP-SAT, and a project's interval model on it."""

from __future__ import annotations

from importlib import metadata
from typing import Any

from ortools.sat.python import cp_model

from petrisched.model.errors import InputError
from petrisched.solvers.task import NO_SCHEDULE, News, Task, Tell, horizon, last_activities, whole_bound
from petrisched.structure.project import Project


class _Teller(cp_model.CpSolverSolutionCallback):
    """Passes each schedule on as it is found, so that stopping the process loses none."""

    def __init__(self, told: list[cp_model.IntVar], tell: Tell) -> None:
        super().__init__()
        self._told = told
        self._tell = tell

    def on_solution_callback(self) -> None:
        self._tell(News(list(map(self.value, self._told))))


def version() -> str:
    return f"CP-SAT {metadata.version('ortools')}"


def solve(task: Task[Project], tell: Tell) -> None:
    run(*_model(task.problem), task, tell)


def run(model: cp_model.CpModel, told: list[cp_model.IntVar], task: Task[Any], tell: Tell) -> None:
    """Solve a model, and tell of each solution by the values of these variables."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = task.threads
    solver.parameters.max_time_in_seconds = task.seconds_left
    solver.best_bound_callback = lambda bound: tell(News(None, whole_bound(bound)))
    status = solver.solve(model, _Teller(told, tell))
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take this net: {solver.solution_info().splitlines()[0]}")
    if status == cp_model.INFEASIBLE:
        tell(News(None, NO_SCHEDULE))
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        tell(News(list(map(solver.value, told)), whole_bound(solver.best_objective_bound)))


def _model(project: Project) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    durations, latest = project.durations, horizon(project)
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, latest, "") for _ in durations]
    finish = model.new_int_var(0, latest, "")
    users: list[list[tuple[cp_model.IntervalVar, int]]] = [[] for _ in project.capacities]
    for t, start in enumerate(starts):
        interval = model.new_fixed_size_interval_var(start, durations[t], "")
        for r, demand in project.demands[t].items():
            users[r].append((interval, demand))
        for later, lag in project.successors[t].items():
            model.add(starts[later] >= start + durations[t] + lag)
    for t in last_activities(project):
        model.add(finish >= starts[t] + durations[t] + project.cooling[t])
    for capacity, used in zip(project.capacities, users, strict=True):
        model.add_cumulative([interval for interval, _ in used], [demand for _, demand in used], capacity)
    model.minimize(finish)
    return model, starts
