"""Long set-up in Python, which a limit or Ctrl-C need not wait for."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TypeVar

from petrisched.runtime.control import Control

_Value = TypeVar("_Value")
_WATCH_EVERY = 0.02


def in_background(work: Callable[[], _Value], control: Control) -> _Value:
    """Do the work on a thread of its own, and raise `Stopped` as soon as the run ends.

    The work is then left behind, so it must change nothing shared, and should end at its own next checkpoint.
    """
    values: list[_Value] = []
    failures: list[BaseException] = []

    def run() -> None:
        try:
            values.append(work())
        except BaseException as failure:
            failures.append(failure)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # the system has no room for another thread
        return work()
    while thread.is_alive():
        thread.join(_WATCH_EVERY)
        control.checkpoint()
    if failures:
        raise failures.pop()
    return values[0]
