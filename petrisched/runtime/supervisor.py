"""Running another library's solver under the limits of a `Control`.

Such solvers overrun their time limits, know no memory limit and print as they please. So each runs in a
child process, which is asked to stop at a limit and is ended if it does not.
"""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from petrisched.model.errors import PetrischedError
from petrisched.runtime.control import Control
from petrisched.runtime.process import Channel, Child, can_fork, describe_exit, resident_bytes

GRACE = 0.7
"""The seconds that a solver gets to hand in its schedule once it is asked to stop."""
START_ALLOWANCE = 30.0
"""The most seconds that a solver's start is kept off the clock."""
_LOOK_EVERY = 0.02


class SolverFailure(PetrischedError):
    """A solver crashed or gave up before it had a schedule."""


class _Ready(NamedTuple):
    memory: int


class _Told(NamedTuple):
    news: object


class _Done(NamedTuple):
    failure: Exception | None


def supervise(
    module: str, make_task: Callable[[], object], control: Control, heard: Callable[[Any, bool], object]
) -> Exception | None:
    """Run the module's `solve(task, tell)` until it ends or a limit is reached. Return what went wrong.

    Starting the process and importing the module are not solving, and cost very different times on
    different systems. So the clock stands still for them, and the task is made only afterwards.

    `heard` gets each thing that the solver tells, and whether a bound in it can be trusted. A solver that
    was interrupted may take the branches that it left for closed.
    """
    try:
        if control.should_stop():
            return None
        clock = _StoppedClock(control)
        if can_fork():
            with suppress(Exception):  # the child meets the same trouble, and reports it
                import_module(module)  # once here, rather than in each fork
        with Child(_solve, module) as child:
            try:
                match _first_message(child, clock, control):
                    case _Ready(memory):
                        child.send(make_task())
                        return _follow(child, memory + control.memory_limit, control, heard)
                    case _Done(failure):
                        return _unless_memory(failure, control)
            except EOFError:
                return SolverFailure(f"its process {describe_exit(child.close())}")
    except KeyboardInterrupt:
        control.stop("interrupt")
    return None


class _StoppedClock:
    def __init__(self, control: Control) -> None:
        self._control = control
        self._since = time.monotonic()
        self._until = self._since + START_ALLOWANCE

    def set_back(self) -> None:
        now = min(time.monotonic(), self._until)
        self._control.postpone(now - self._since)
        self._since = now


def _first_message(child: Child, clock: _StoppedClock, control: Control) -> object:
    while True:
        message = child.receive(_LOOK_EVERY)
        clock.set_back()
        if control.should_stop():
            return None
        if message is not None:
            return message


def _follow(
    child: Child, most_memory: int, control: Control, heard: Callable[[Any, bool], object]
) -> Exception | None:
    give_up_at = math.inf
    while time.monotonic() < give_up_at:
        try:
            match child.receive(_LOOK_EVERY):
                case _Told(news):
                    heard(news, give_up_at == math.inf or control.stopped_by == "time")
                case _Done(failure):
                    return _unless_memory(failure, control)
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
    return None


def _unless_memory(failure: Exception | None, control: Control) -> Exception | None:
    if isinstance(failure, MemoryError):
        control.stop("memory")
        return None
    return failure


def _solve(channel: Channel, module: str) -> None:
    """The child's side."""
    try:
        solve = import_module(module).solve
        channel.send(_Ready(resident_bytes(os.getpid())))
        solve(channel.receive(), lambda news: channel.send(_Told(news)))
        channel.send(_Done(None))
    except (PetrischedError, MemoryError) as failure:
        channel.send(_Done(failure))
    except Exception as failure:
        channel.send(_Done(SolverFailure(f"{type(failure).__name__}: {failure}")))
