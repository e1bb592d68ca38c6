"""The best schedule and bound that a solver has told, and what its end means."""

from __future__ import annotations

import math
import time
import warnings
from typing import Any

from petrisched.methods.scheduler import timed_firings
from petrisched.model.errors import InputError, PetrischedWarning, ScheduleError
from petrisched.model.net import Net
from petrisched.model.replay import objective_value, schedule_of, verify
from petrisched.model.result import Firing
from petrisched.runtime.control import Control
from petrisched.runtime.supervisor import GRACE, SolverFailure, supervise
from petrisched.solvers.task import NO_SCHEDULE, News, Task
from petrisched.structure.project import Project
from petrisched.structure.recognition import Recognised
from petrisched.structure.schedules import to_schedule


class Best:
    """The best schedule and bound so far, which it also shows to the `Control`."""

    def __init__(self, net: Net, reading: Project | Recognised, control: Control) -> None:
        self.net, self._reading, self._control = net, reading, control
        self.schedule: tuple[Firing, ...] | None = None
        self.value: float = math.inf
        self.lower_bound = 0

    @property
    def proved(self) -> bool:
        return self.lower_bound >= min(self.value, NO_SCHEDULE)

    def take(self, news: News) -> None:
        if news.values is not None:
            try:
                schedule = self._schedule(news.values)
                makespan = verify(self.net, schedule)
            except (ScheduleError, InputError):
                return
            if (value := objective_value(self.net, schedule, makespan)) < self.value:
                self.schedule, self.value = schedule, value
                self._control.makespan, self._control.objective = makespan, value
        bound = news.lower_bound
        if isinstance(self._reading, Recognised):
            bound = min(bound * self._reading.scale, self._reading.ceiling or NO_SCHEDULE)
        self.lower_bound = max(self.lower_bound, bound)
        if self.lower_bound > self.value:  # a bound that a schedule refutes is numerical trouble
            self.lower_bound = 0
        self._control.lower_bound = self.lower_bound % NO_SCHEDULE

    def _schedule(self, values: list[int]) -> tuple[Firing, ...]:
        if isinstance(self._reading, Project):  # the net times it, so rounding cannot make it invalid
            return schedule_of(self.net, self._reading.sequence(values))
        size = len(self._reading.model.lower)
        sequence, starts, _ = to_schedule(self._reading, values[:size], values[size:])
        return timed_firings(self.net, sequence, starts)


def watch(module: str, best: Best, task: Task[Any], control: Control) -> None:
    """Run the solver of that module name until it ends or a limit is reached."""
    failure = supervise(
        f"petrisched.solvers.{module}",
        lambda: task._replace(deadline=time.monotonic() + control.seconds_left),
        control,
        lambda news, trusted: best.take(news if trusted else news._replace(lower_bound=0)),
    )
    if isinstance(failure, InputError) and best.schedule is None:
        raise InputError(failure.message, best.net.source)
    if best.proved:
        return
    if failure is None and control.seconds_left < GRACE:
        control.stop("time")
    if control.stopped_by is None and not control.should_stop():
        cause = failure or "it gave up without a proof"
        message = f"the solver {module.partition('_')[0]} stopped early: {cause}"
        if best.schedule is None:
            raise SolverFailure(message)
        warnings.warn(message, PetrischedWarning, stacklevel=2)
