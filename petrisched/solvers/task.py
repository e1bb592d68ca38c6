"""What a solver is asked, and what it tells."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from petrisched.structure.project import Project

_BOUND_TOLERANCE = 1e-3
_Problem = TypeVar("_Problem")
NO_SCHEDULE = 2**62
"""The lower bound that says that there is none."""


class Task(NamedTuple, Generic[_Problem]):
    """A project or a task model to solve."""

    problem: _Problem
    threads: int = 1
    preprocess: bool = False
    deadline: float = math.inf
    """By `time.monotonic`, which the processes of one machine share."""

    @property
    def seconds_left(self) -> float:
        return max(0.001, self.deadline - time.monotonic())


class News(NamedTuple):
    """A solution, a proved lower bound, or both."""

    values: list[int] | None = None
    """A project's start times; or a task model's values, and then its ranks."""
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
