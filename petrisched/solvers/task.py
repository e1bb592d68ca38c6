"""What a solver is asked, and what it tells."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from petrisched.structure.project import Project

_BOUND_TOLERANCE = 1e-3


class Task(NamedTuple):
    """A project to solve. Only CP-SAT uses `hint`, valid start times, and the proved `lower_bound`."""

    project: Project
    threads: int = 1
    preprocess: bool = False
    hint: list[int] | None = None
    lower_bound: int = 0
    deadline: float = math.inf
    """By `time.monotonic`, which the processes of one machine share."""

    @property
    def seconds_left(self) -> float:
        return max(0.001, self.deadline - time.monotonic())


class News(NamedTuple):
    """A schedule, a proved lower bound, or both."""

    starts: list[int] | None = None
    lower_bound: int = 0


Tell: TypeAlias = Callable[[News], None]


def horizon(project: Project) -> int:
    """The sum of the durations and delays: time enough to run the activities one by one."""
    return sum(project.durations) + sum(project.cooling)


def makespan(project: Project, starts: list[int]) -> int:
    return max(map(sum, zip(starts, project.durations, project.cooling, strict=True)))


def last_activities(project: Project) -> list[int]:
    """Those that can decide the makespan, since no successor has to wait for all their cooling."""
    return [
        t for t, lags in enumerate(project.successors) if project.cooling[t] > max(lags.values(), default=-1)
    ]


def critical_path(project: Project) -> int:
    """The makespan if resources were unlimited."""
    starts = [0] * len(project.durations)
    for t in project.order:
        for later, lag in project.successors[t].items():
            starts[later] = max(starts[later], starts[t] + project.durations[t] + lag)
    return makespan(project, starts)


def whole_bound(bound: float) -> int:
    """A solver's bound as a whole number. Makespans are whole, so it rounds up, but never on noise."""
    return math.ceil(bound - _BOUND_TOLERANCE) if 0 < bound < 2**53 else 0
