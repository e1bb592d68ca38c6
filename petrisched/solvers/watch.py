"""Running a solver under the limits of a `Control`.

The solvers overrun their time limits, know no memory limit and print as they please. So each runs
in a child process, which is asked to stop at a limit and is ended if it does not.
"""

from __future__ import annotations

import math
import os
import time
import warnings
from importlib import import_module

from petrisched.model.errors import InputError, PetrischedError, PetrischedWarning, ScheduleError
from petrisched.model.net import Net
from petrisched.model.replay import schedule_of
from petrisched.runtime.control import Control
from petrisched.runtime.process import Channel, Child, can_fork, describe_exit, resident_bytes
from petrisched.solvers.task import News, Task, critical_path, makespan

GRACE = 0.7
"""The seconds that a solver gets to hand in its schedule once it is asked to stop."""
_LOOK_EVERY = 0.02
_DONE = "done"


class SolverFailure(PetrischedError):
    """A solver crashed or gave up before it had a schedule."""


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
    best, failure = Best(net, task, control), None
    try:
        if can_fork() and not control.should_stop():
            import_module(f"petrisched.solvers.{solver}")  # once here, rather than in each fork
        if not control.should_stop():
            task = task._replace(deadline=time.monotonic() + control.seconds_left)
            with Child(_solve, solver, task) as child:
                failure = _follow(child, best, control)
    except KeyboardInterrupt:
        control.stop("interrupt")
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


def _follow(child: Child, best: Best, control: Control) -> Exception | None:
    """Collect what the child tells until it is done. Return what went wrong, if anything."""
    most_memory, give_up_at = math.inf, math.inf
    while time.monotonic() < give_up_at:
        try:
            match child.receive(_LOOK_EVERY):
                case int(memory_at_start):
                    most_memory = memory_at_start + control.memory_limit
                case News() as news:
                    # A solver that was interrupted may take the branches that it left for closed.
                    doubtful = give_up_at < math.inf and control.stopped_by != "time"
                    best.take(news._replace(lower_bound=0) if doubtful else news)
                case MemoryError():
                    control.stop("memory")
                    return None
                case Exception() as failure:
                    return failure
                case str():
                    return None
            memory = child.memory()
            if memory > most_memory:
                control.stop("memory")
            if memory > most_memory + control.memory_limit // 4:
                return None
            if give_up_at == math.inf and control.should_stop():
                give_up_at = time.monotonic() + GRACE
                child.interrupt()
        except KeyboardInterrupt:
            control.stop("interrupt")
        except EOFError:
            return SolverFailure(f"its process {describe_exit(child.close())}")
    return None


def _solve(channel: Channel, solver: str, task: Task) -> None:
    """The child's side."""
    try:
        module = import_module(f"petrisched.solvers.{solver}")
        channel.send(resident_bytes(os.getpid()))
        module.solve(task, channel.send)
        channel.send(_DONE)
    except (PetrischedError, MemoryError) as failure:
        channel.send(failure)
    except Exception as failure:
        channel.send(SolverFailure(f"{type(failure).__name__}: {failure}"))
