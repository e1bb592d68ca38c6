"""The interval model on CP-SAT."""

from __future__ import annotations

from importlib import metadata

from ortools.sat.python import cp_model

from petrisched.model.errors import InputError
from petrisched.solvers.task import News, Task, Tell, horizon, last_activities, makespan, whole_bound


class _Teller(cp_model.CpSolverSolutionCallback):
    """Passes each schedule on as it is found, so that stopping the process loses none."""

    def __init__(self, starts: list[cp_model.IntVar], tell: Tell) -> None:
        super().__init__()
        self._starts = starts
        self._tell = tell

    def on_solution_callback(self) -> None:
        self._tell(News([self.value(start) for start in self._starts]))


def version() -> str:
    return f"CP-SAT {metadata.version('ortools')}"


def solve(task: Task, tell: Tell) -> None:
    model, starts = _model(task)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = task.threads
    solver.parameters.max_time_in_seconds = task.seconds_left
    solver.best_bound_callback = lambda bound: tell(News(None, whole_bound(bound)))
    status = solver.solve(model, _Teller(starts, tell))
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take this project: {solver.solution_info().splitlines()[0]}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        tell(News([solver.value(start) for start in starts], whole_bound(solver.best_objective_bound)))


def _model(task: Task) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    project, durations = task.project, task.project.durations
    latest = horizon(project) if task.hint is None else makespan(project, task.hint)
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, latest, "") for _ in durations]
    finish = model.new_int_var(task.lower_bound, latest, "")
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
    if task.hint is not None:
        for variable, value in zip([*starts, finish], [*task.hint, latest], strict=True):
            model.add_hint(variable, value)
    return model, starts
