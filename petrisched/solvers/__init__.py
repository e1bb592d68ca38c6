"""Other solvers: the paper's MIP on SCIP or CBC for projects, and CP-SAT for any task model."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from importlib.util import find_spec

from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import Net
from petrisched.model.result import Outcome
from petrisched.runtime.background import in_background
from petrisched.runtime.control import Control
from petrisched.solvers.task import NO_SCHEDULE, News, Task, critical_path
from petrisched.solvers.time_indexed import TimeIndexed
from petrisched.solvers.watch import Best, watch
from petrisched.structure.project import as_project
from petrisched.structure.recognition import Recognised, recognise
from petrisched.structure.tasks import NoTaskModel

MIP_SOLVERS = ("scip", "cbc")
NAMES = (*MIP_SOLVERS, "cpsat")


def require(name: str) -> None:
    """Refuse a solver that is unknown or not installed."""
    if name == "portfolio":  # another name for the search
        return
    if name not in NAMES:
        raise InputError(f"unknown solver '{name}'{did_you_mean(name, ('search', *NAMES))}")
    if find_spec("ortools") is None:
        raise InputError(f"the solver {name} needs OR-Tools: install the extra, petrisched[solvers]")


def load(name: str) -> str:
    """Import all that a solver needs, and return the name and version of its library."""
    require(name)
    return "" if name == "portfolio" else str(import_module(f"petrisched.solvers.{name}").version())


def run(name: str, net: Net, control: Control, *, threads: int = 1, preprocess: bool = False) -> Outcome:
    """Solve a project, or with CP-SAT any task model. `preprocess` turns on that of SCIP and CBC."""
    require(name)
    project = as_project(net)
    if project is None:
        found = _task_model(name, net, control)
        watch("cpsat_tasks", best := Best(net, found, control), Task(found.model, threads), control)
        return _outcome("CP-SAT, task model", best)
    method = "CP-SAT, interval model"
    if name in MIP_SOLVERS:
        method = f"{name.upper()}, time-indexed MIP{' with preprocessing' if preprocess else ''}"
        try:
            TimeIndexed(project)
        except InputError as error:
            raise InputError(error.message, net.source) from None
    watch(name, best := Best(net, project, control), Task(project, threads, preprocess), control)
    # Fill in for a solver that has no bound to show, but leave the proof to the solver.
    best.take(News(None, int(min(critical_path(project), best.value - 1))))
    return _outcome(method, best)


def _task_model(name: str, net: Net, control: Control) -> Recognised:
    if name in MIP_SOLVERS:
        wanted = (
            "projects: nets with no limits or objective, in which each transition fires exactly once and "
            "gives back the resources that it takes"
        )
    else:
        try:
            return in_background(partial(recognise, net, control.checkpoint), control)
        except NoTaskModel as obstacle:
            wanted = f"nets with an exact task model, and this has none: {obstacle}"
    raise InputError(
        f"the solver {name} takes only {wanted}; the default solver, search, takes any net", net.source
    )


def _outcome(method: str, best: Best) -> Outcome:
    if best.schedule is None:
        return Outcome(method, None, best.lower_bound % NO_SCHEDULE, infeasible=best.proved)
    sequence = [best.net.transition_index[firing.transition] for firing in best.schedule]
    return Outcome(method, sequence, best.lower_bound, starts=[firing.start for firing in best.schedule])
