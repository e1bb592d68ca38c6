"""Our search first, then CP-SAT from the schedule and the bound that the search reached."""

from __future__ import annotations

import math

from petrisched.model.net import Net
from petrisched.model.result import Outcome, Progress
from petrisched.project.search import search_project
from petrisched.runtime.control import Control
from petrisched.solvers.task import Task, makespan
from petrisched.solvers.watch import start_times, watch
from petrisched.structure.project import Project

SEARCH_SHARE = 0.3
SEARCH_SECONDS_WITHOUT_LIMIT = 10.0
LEAST_SECONDS_FOR_CPSAT = 1.0
WIDEST_GAP = 0.005


def hands_over(progress: Progress, time_limit: float) -> bool:
    """The rule: whether a search that stands here should leave the rest of the time to CP-SAT.

    As measured, CP-SAT sometimes closes a very narrow gap that our search does not. On any wider
    one our search both proves more and finds shorter schedules, so it keeps the time.
    """
    if progress.makespan is None:
        return False
    begins = SEARCH_SECONDS_WITHOUT_LIMIT if time_limit == math.inf else SEARCH_SHARE * time_limit
    in_turn = begins <= progress.seconds <= time_limit - LEAST_SECONDS_FOR_CPSAT
    return in_turn and progress.makespan - progress.lower_bound <= WIDEST_GAP * progress.makespan


def portfolio(net: Net, project: Project, control: Control, threads: int) -> Outcome:
    found = _search_first(project, control, threads)
    if found.sequence is None:
        return found
    try:
        starts = start_times(net, found.sequence)
        if found.lower_bound >= makespan(project, starts) or control.should_stop():
            return found
        task = Task(project, threads, hint=starts, lower_bound=found.lower_bound)
        best = watch("cpsat", net, task, control)
    except KeyboardInterrupt:
        control.stop("interrupt")
        return found
    method = f"{found.method}, then CP-SAT"
    return found._replace(method=method, sequence=best.sequence, lower_bound=best.lower_bound)


def _search_first(project: Project, control: Control, threads: int) -> Outcome:
    """Search under a `Control` of its own, which the rule can stop without ending the whole run."""
    time_limit = control.seconds + control.seconds_left

    def forward(progress: Progress) -> None:
        control.makespan = -1 if progress.makespan is None else progress.makespan
        control.lower_bound, control.expanded = progress.lower_bound, progress.expanded
        if control.should_stop() or hands_over(progress, time_limit):
            first.stop("time")

    first = Control(time_limit, control.memory_limit, forward, spent=control.seconds)
    found = search_project(project, first, threads=threads)
    first.finish()
    control.expanded = found.expanded
    if first.stopped_by in ("interrupt", "memory"):
        control.stop(first.stopped_by)
    elif first.seconds_left == 0:
        control.stop("time")
    return found
