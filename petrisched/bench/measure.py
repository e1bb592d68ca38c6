"""One run in a process of its own, so that it cannot harm or help another.

A `Runner` keeps host processes that have imported all that a solver needs. For each run a host
forks, which takes a few milliseconds, and then watches the fork for a crash or a broken limit.
"""

from __future__ import annotations

import gc
import math
import os
import pkgutil
import sys
import time
import traceback
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import psutil

from petrisched import solvers
from petrisched.bench.plan import Config, Model
from petrisched.formats import load, loads
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.runtime.memory import memory_bytes
from petrisched.runtime.process import Channel, Child, can_fork, describe_exit, resident_bytes
from petrisched.runtime.supervisor import START_ALLOWANCE, SolverFailure
from petrisched.solve import search

TIME_GRACE = 3.0
"""The seconds past its limit after which a run is killed."""
MEMORY_GRACE = 128 * 2**20
"""The bytes past its limit and a quarter after which a run is killed."""
_LOOK_EVERY = 0.05
_LONGEST_MESSAGE = 500
_OUR_SOLVERS = ("search", "portfolio")
_WARMED_PACKAGES = ("dsl", "formats", "engine", "structure", "heuristics", "learning", "methods")
_TOY_PROJECT = "5 1\n3\n0 0 3 2 3 4\n2 2 1 5\n3 2 1 5\n1 1 1 5\n0 0 0\n"

Cells: TypeAlias = dict[str, Any]
"""The columns of a row that a run fills."""


class Job(NamedTuple):
    """A run, and the number of runs among which the default memory limit is shared."""

    model: Model
    config: Config
    sharers: int = 1

    @property
    def memory_limit(self) -> int:
        return self.config.memory_limit or memory_bytes(None) // self.sharers


class Cancelled(Exception):
    """The batch no longer wants this run."""


class Runner:
    """Measures jobs, one at a time for each thread that calls it."""

    def __init__(self) -> None:
        self._idle: defaultdict[str, list[Child]] = defaultdict(list)

    def measure(self, job: Job, cancelled: Callable[[], bool]) -> Cells:
        solver = job.config.solver
        host = self._host(solver)
        try:
            host.send(job)
            while (cells := host.receive(_LOOK_EVERY)) is None:
                if cancelled():
                    raise Cancelled
        except EOFError:
            return _ended(host.close())
        except BaseException:
            host.close()
            raise
        self._idle[solver].append(host)
        return dict(cells)

    def close(self) -> None:
        for hosts in self._idle.values():
            while hosts:
                hosts.pop().close()

    def _host(self, solver: str) -> Child:
        with suppress(IndexError):
            while not (host := self._idle[solver].pop()).memory():  # it died while idle
                host.close()
            return host
        return Child(_host, solver)


def failed(status: str, message: str, **others: object) -> Cells:
    return {"status": status, "message": message[:_LONGEST_MESSAGE], **others}


def _host(channel: Channel, solver: str) -> None:
    if can_fork():
        with suppress(Exception):  # each run will meet the same trouble, and report it
            _warm_up(solver)
        gc.freeze()  # or each fork's collector would touch, and so copy, every page
    with suppress(EOFError):
        while True:
            channel.send(_supervise(channel.receive()))


def _supervise(job: Job) -> Cells:
    """Start the run, and kill it if it does not keep to its limits by itself."""
    time_limit = math.inf if job.config.time_limit is None else job.config.time_limit
    grace = TIME_GRACE if job.config.solver in _OUR_SOLVERS else TIME_GRACE + START_ALLOWANCE
    memory_limit = job.memory_limit
    with Child(_run, job._replace(config=job.config._replace(memory_limit=memory_limit))) as child:
        began, most_memory, peak = math.inf, math.inf, 0
        while True:
            try:
                message = child.receive(_LOOK_EVERY)
            except EOFError:
                seconds = {"seconds": _since(began)} if began < math.inf else {}
                return _ended(child.close()) | seconds
            if isinstance(message, dict):
                return message | {"peak_memory": max(peak, message.get("peak_memory", 0)) or None}
            if isinstance(message, int):  # its clock starts, and it holds this much memory
                began, most_memory = time.perf_counter(), message + memory_limit * 1.25 + MEMORY_GRACE
                continue
            peak = max(peak, child.memory())
            if sys.platform == "win32":  # elsewhere the system keeps the peak of a solver's process
                peak = max(peak, child.most_memory_below())
            if peak > most_memory or _since(began) > time_limit + grace:
                limit = "memory" if peak > most_memory else "time"
                why = f"it did not stop at its {limit} limit"
                return failed("killed", why, stopped_by=limit, seconds=_since(began), peak_memory=peak)


def _ended(code: int) -> Cells:
    from_outside = code in (-9, -15)
    return failed("killed" if from_outside else "crashed", f"its process {describe_exit(code)}")


def _run(channel: Channel, job: Job) -> None:
    began, cells = time.perf_counter(), {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", PetrischedWarning)
        try:
            library = _warm_up(job.config.solver)
            _rehearse(job.config)
            channel.send(resident_bytes(os.getpid()))
            began = time.perf_counter()
            cells = _answer(job, began)
            cells["method"] += f" ({library})" if library else ""
            notes = [cells["message"], *(f"warning: {warning.message}" for warning in caught)]
            cells["message"] = "; ".join(filter(None, notes))[:_LONGEST_MESSAGE]
        except InputError as error:
            cells = failed("error", str(InputError(error.message, error.file, error.line, error.column)))
        except SolverFailure as error:
            cells = failed("crashed", str(error))
        except MemoryError:
            cells = {"status": "unknown", "stopped_by": "memory"}
        except BaseException as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{Path(where.filename).name}:{where.lineno}"
            cells = failed("crashed", f"{type(error).__name__} at {place}: {error}")
    channel.send({"seconds": _since(began), "peak_memory": _peak_memory()} | cells)


def _answer(job: Job, began: float) -> Cells:
    model, config = job.model, job.config
    net = load(
        model.path,
        params=model.params,
        format=model.format,
        goal=model.goal,
        columns=model.columns,
        capacities=model.capacities,
    )
    reading = _since(began)
    heuristics = list(config.heuristics)
    result = search(
        net,
        solver=config.solver,
        algorithm=config.algorithm or "auto",
        heuristic=heuristics if len(heuristics) > 1 else next(iter(heuristics), None),
        threads=config.threads,
        preprocess=config.preprocess,
        time_limit=config.time_limit and max(0.0, config.time_limit - reading),
        memory_limit=config.memory_limit,
    )
    return {
        "seconds": round(reading + result.seconds, 6),  # which leaves out starting a solver's process
        "status": result.status,
        "makespan": result.makespan,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "stopped_by": result.stopped_by or "",
        "expanded": result.expanded,
        "method": result.method,
        "message": result.reason or "",
    }


@cache
def _warm_up(solver: str) -> str | None:
    """Do the imports that would otherwise count as solving time. Return the solver's library."""
    for name in _WARMED_PACKAGES:
        folder = str(Path(__file__).parent.parent / name)
        for module in pkgutil.walk_packages([folder], f"petrisched.{name}."):
            with suppress(Exception):  # a run that needs the module will report what is wrong with it
                import_module(module.name)
    loads("place p")  # builds the parser
    if solver not in _OUR_SOLVERS:
        return solvers.load(solver)
    import_module("highspy")
    return None


def _rehearse(config: Config) -> None:
    """Solve a toy first. A fork is slow to touch each page once, which would double a short run's time."""
    search(loads(_TOY_PROJECT, format="rcp"), algorithm=config.algorithm or "auto", time_limit=1)


def _since(began: float) -> float:
    return round(time.perf_counter() - began, 6)


def _peak_memory() -> int:
    """The most that this process, or a solver's process that it started, has held."""
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    most = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return most if sys.platform == "darwin" else most * 1024
