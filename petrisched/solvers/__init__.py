"""Other solvers for project nets: the paper's MIP on SCIP or CBC, and CP-SAT."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec

from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import Net
from petrisched.model.result import Outcome
from petrisched.runtime.control import Control
from petrisched.solvers.task import Task
from petrisched.solvers.time_indexed import TimeIndexed
from petrisched.solvers.watch import watch
from petrisched.structure.project import as_project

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
    """Solve a project net. `preprocess` turns on the preprocessing of SCIP and CBC."""
    require(name)
    project = as_project(net)
    if project is None:
        raise InputError(
            f"the solver {name} takes only projects: nets in which each transition fires exactly once and "
            "gives back the resources that it takes; the default solver, search, takes any net",
            net.source,
        )
    method = "CP-SAT, interval model"
    if name in MIP_SOLVERS:
        method = f"{name.upper()}, time-indexed MIP{' with preprocessing' if preprocess else ''}"
        try:
            TimeIndexed(project)
        except InputError as error:
            raise InputError(error.message, net.source) from None
    best = watch(name, net, Task(project, threads, preprocess), control)
    return Outcome(method, best.sequence, best.lower_bound)
