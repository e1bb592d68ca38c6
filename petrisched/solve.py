"""`search`: run the methods that suit a net, or another solver, and replay what they found."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from petrisched.methods import scheduler
from petrisched.methods.method import Problem
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.limits import MAKESPAN
from petrisched.model.net import MAX_NUMBER, Net
from petrisched.model.replay import objective_value, schedule_of, too_long, verify
from petrisched.model.result import Firing, Outcome, Progress, Result, Status
from petrisched.runtime.control import Control, Stopped

ALGORITHMS = ("auto", "astar", "beam", "learning")
SOLVERS = ("search", "scip", "cbc", "cpsat", "portfolio")
MAX_THREADS = 256
_MOST_RETIMED = 10_000


def search(
    net: Net,
    *,
    algorithm: str = "auto",
    heuristic: object = None,
    solver: str = "search",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int = 1,
    preprocess: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a schedule that is best under the net's objective, which is the makespan unless it states one.

    A time limit in seconds, a memory limit such as `"2G"`, or Ctrl-C ends the search early with the best
    schedule and bound so far. `progress` is called with a `Progress` several times a second.
    """
    check_options(
        algorithm=algorithm, heuristic=heuristic, solver=solver, threads=threads, preprocess=preprocess
    )
    if not isinstance(net, Net):
        raise InputError(f"search needs a Net, not {type(net).__name__}; read a file with petrisched.load")
    if not net.goal:
        raise InputError(
            'the model has no goal; add a line such as goal done = 3, or give --goal "done = 3"', net.source
        )
    control = Control(time_limit, memory_limit, progress)
    try:
        with _ctrl_c_stops(control):
            outcome = _run(net, control, algorithm, heuristic, solver, threads, preprocess)
            outcome = _with_clash(net, outcome, control)
    except (KeyboardInterrupt, MemoryError, Stopped) as stop:  # while a solver was still setting up
        control.stop("memory" if isinstance(stop, MemoryError) else "interrupt")
        outcome = Outcome("none", None, control.lower_bound, control.expanded)
    control.finish()
    return _replayed(net, outcome, control)


def check_options(*, algorithm: str, heuristic: object, solver: str, threads: int, preprocess: bool) -> None:
    """Refuse options that are unknown or do not go together."""
    for kind, name, known in (("algorithm", algorithm, ALGORITHMS), ("solver", solver, SOLVERS)):
        if name not in known:
            advice = did_you_mean(str(name), known) or f"; choose from {', '.join(known)}"
            raise InputError(f"unknown {kind} '{name}'{advice}")
    if solver != "search" and (algorithm != "auto" or heuristic is not None):
        raise InputError(f"an algorithm or a heuristic goes with the solver 'search', not with '{solver}'")
    if algorithm == "learning" and heuristic is not None:
        raise InputError(
            "a heuristic guides the state searches, so it cannot go with the algorithm 'learning'"
        )
    if preprocess and solver not in ("scip", "cbc"):
        raise InputError("preprocessing can be turned on for the solvers 'scip' and 'cbc' only")
    if not isinstance(threads, int) or not 1 <= threads <= MAX_THREADS:
        raise InputError(f"the number of threads must be a whole number from 1 to {MAX_THREADS}")


@contextmanager
def _ctrl_c_stops(control: Control) -> Iterator[None]:
    """Let the first Ctrl-C ask the method to stop, so that no schedule is lost wherever it lands."""

    def ask_to_stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        control.stop("interrupt")

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _run(
    net: Net, control: Control, algorithm: str, heuristic: object, solver: str, threads: int, preprocess: bool
) -> Outcome:
    if solver not in ("search", "portfolio"):
        from petrisched import solvers
        from petrisched.methods.infeasibility import why_infeasible

        if reason := why_infeasible(net, control):
            return Outcome("structure", None, infeasible=True, reason=reason)
        return solvers.run(solver, net, control, threads=threads, preprocess=preprocess)
    if algorithm == "auto" and heuristic not in (None, "auto"):
        algorithm = "beam"
    outcome = scheduler.run(Problem(net, control, algorithm=algorithm, heuristic=heuristic, threads=threads))
    if _is_too_long(net, outcome):
        from petrisched.methods.reachability import why_unreachable

        if reason := why_unreachable(net, control):
            return outcome._replace(method="coverability graph", infeasible=True, reason=reason)
    return outcome


def _with_clash(net: Net, outcome: Outcome, control: Control) -> Outcome:
    """Where it is the limits that leave no schedule, name a few that clash."""
    if not outcome.infeasible or not net.limits or outcome.reason or outcome.user_heuristic:
        return outcome
    from petrisched.dsl.printer import spelled_limit
    from petrisched.methods.limited.clash import why_limits_clash

    return outcome._replace(reason=why_limits_clash(net, control, spelled_limit))


def _is_too_long(net: Net, outcome: Outcome) -> bool:
    return outcome.lower_bound > MAX_NUMBER and not outcome.infeasible and net.objective == MAKESPAN


def _schedule(net: Net, outcome: Outcome) -> tuple[Firing, ...] | None:
    if outcome.sequence is None:
        return None
    # Only a limit can make idle time worth having. But removing it from a very long schedule takes a while.
    if outcome.starts is None or (not net.limits and len(outcome.sequence) <= _MOST_RETIMED):
        return schedule_of(net, outcome.sequence)
    return scheduler.timed_firings(net, outcome.sequence, outcome.starts)


def _replayed(net: Net, outcome: Outcome, control: Control) -> Result:
    if _is_too_long(net, outcome):
        raise too_long(net)
    lower_bound, makespan, objective = outcome.lower_bound, None, None
    status: Status = "infeasible" if outcome.infeasible else "unknown"
    if (schedule := _schedule(net, outcome)) is not None:
        makespan = verify(net, schedule)
        objective = makespan if net.objective == MAKESPAN else objective_value(net, schedule, makespan)
        if lower_bound > objective or outcome.infeasible:
            if not outcome.user_heuristic:
                raise AssertionError(f"{outcome.method} ruled out a schedule of value {objective}")
            lower_bound = objective
        status = "optimal" if lower_bound == objective else "feasible"
    proved = status in ("optimal", "infeasible")
    return Result(
        status=status,
        makespan=makespan,
        objective=objective,
        warnings=(*net.warnings, *control.warnings),
        lower_bound=None if status == "infeasible" else lower_bound,
        schedule=schedule,
        stopped_by=None if proved and control.stopped_by != "interrupt" else control.stopped_by,
        method=outcome.method,
        expanded=outcome.expanded,
        seconds=control.seconds,
        user_heuristic=outcome.user_heuristic,
        reason=outcome.reason,
        net=net,
    )
