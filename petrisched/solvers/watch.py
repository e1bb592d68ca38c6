"""The best schedule and bound that a solver has told, and what its end means."""

from __future__ import annotations

import math
import time
import warnings

from petrisched.model.errors import InputError, PetrischedWarning, ScheduleError
from petrisched.model.net import Net
from petrisched.model.replay import schedule_of
from petrisched.runtime.control import Control
from petrisched.runtime.supervisor import GRACE, SolverFailure, supervise
from petrisched.solvers.task import News, Task, critical_path, makespan


class Best:
    """The best schedule and bound so far, which it also shows to the `Control`."""

    def __init__(self, net: Net, task: Task, control: Control) -> None:
        self._net, self._project, self._control = net, task.project, control
        self.sequence: list[int] | None = None
        self.makespan: float = math.inf
        self.lower_bound = 0
        self.take(News(task.hint, task.lower_bound))

    @property
    def proved(self) -> bool:
        return self.lower_bound >= self.makespan

    def take(self, news: News) -> None:
        if news.starts is not None:
            # The net times the schedule, so rounding in a solver cannot make it invalid.
            sequence = self._project.sequence(news.starts)
            try:
                length = makespan(self._project, start_times(self._net, sequence))
            except ScheduleError:
                return
            if length < self.makespan:
                self.sequence, self.makespan = sequence, length
                self._control.makespan = length
        self.lower_bound = max(self.lower_bound, news.lower_bound)
        if self.lower_bound > self.makespan:  # a bound that a schedule refutes is numerical trouble
            self.lower_bound = 0
        self._control.lower_bound = self.lower_bound


def start_times(net: Net, sequence: list[int]) -> list[int]:
    """When each activity of a project starts, if they fire in this order."""
    starts = [0] * len(sequence)
    for t, firing in zip(sequence, schedule_of(net, sequence), strict=True):
        starts[t] = firing.start
    return starts


def watch(solver: str, net: Net, task: Task, control: Control) -> Best:
    """Run the solver of that module name until it ends or a limit is reached."""
    best = Best(net, task, control)
    failure = supervise(
        f"petrisched.solvers.{solver}",
        lambda: task._replace(deadline=time.monotonic() + control.seconds_left),
        control,
        lambda news, trusted: best.take(news if trusted else news._replace(lower_bound=0)),
    )
    if isinstance(failure, InputError) and best.sequence is None:
        raise InputError(failure.message, net.source)
    if not best.proved:
        if failure is None and control.seconds_left < GRACE:
            control.stop("time")
        if control.stopped_by is None and not control.should_stop():
            message = f"the solver {solver} stopped early: {failure or 'it gave up without a proof'}"
            if best.sequence is None:
                raise SolverFailure(message)
            warnings.warn(message, PetrischedWarning, stacklevel=2)
        # Fill in for a solver that has no bound to show, but leave the proof to the solver.
        best.take(News(None, int(min(critical_path(task.project), best.makespan - 1))))
    return best
