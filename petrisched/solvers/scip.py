"""The time-indexed MIP on SCIP."""

from __future__ import annotations

import math

from ortools.linear_solver import linear_solver_pb2, pywraplp

from petrisched.model.errors import PetrischedError
from petrisched.solvers.task import News, Task, Tell, whole_bound
from petrisched.solvers.time_indexed import TimeIndexed
from petrisched.structure.project import Project

_LONGEST_LIMIT = 1e9
_NO_PREPROCESSING = (
    "presolving/maxrounds = 0",
    "presolving/maxrestarts = 0",
    "misc/usesymmetry = 0",
    "lp/presolving = FALSE",
)


def version() -> str:
    return str(pywraplp.Solver.CreateSolver("SCIP").SolverVersion())


def solve(task: Task[Project], tell: Tell) -> None:
    mip = TimeIndexed(task.problem)
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if fault := solver.LoadModelFromProto(_proto(mip)):
        raise PetrischedError(f"SCIP refused the model: {fault}")
    settings = ["misc/catchctrlc = TRUE", *(() if task.preprocess else _NO_PREPROCESSING)]
    if not solver.SetSolverSpecificParametersAsString("\n".join(settings)):
        raise PetrischedError("SCIP refused its settings")
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    if task.threads > 1:
        solver.SetNumThreads(task.threads)
    if task.seconds_left < _LONGEST_LIMIT:
        solver.SetTimeLimit(math.ceil(1000 * task.seconds_left))
    if solver.Solve(parameters) in (solver.OPTIMAL, solver.FEASIBLE):
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        tell(News(mip.starts(list(response.variable_value)), whole_bound(solver.Objective().BestBound())))


def _proto(mip: TimeIndexed) -> linear_solver_pb2.MPModelProto:
    model = linear_solver_pb2.MPModelProto()
    for cost in mip.costs():
        model.variable.add(lower_bound=0, upper_bound=1, is_integer=True, objective_coefficient=cost)
    for variables, weights, limit, exact in mip.rows():
        least = limit if exact else -math.inf
        model.constraint.add(var_index=variables, coefficient=weights, lower_bound=least, upper_bound=limit)
    return model
