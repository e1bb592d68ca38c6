"""A process that does the editor's work, so that no model can hang the server or use up its memory."""

from __future__ import annotations

import gc
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeAlias

from petrisched.model.errors import InputError, PetrischedError
from petrisched.runtime.process import Channel, Child, describe_exit

Json: TypeAlias = dict[str, Any]

_POLL = 0.02
_GRACE = 2.0
"""The seconds that a task has, once it is no longer wanted, to hand over what it has."""


class Stopped(PetrischedError):
    """A task was ended before it had an answer."""

    def __init__(self, why: str = "it was stopped") -> None:
        super().__init__(why)


class Worker:
    """Runs the functions of `editor.tasks` one at a time, in a process that is replaced when it is ended."""

    def __init__(self, time_limit: float | None = None, memory_limit: int | None = None) -> None:
        self._time_limit = time_limit
        self._memory_limit = memory_limit
        # A child ends with the thread that started it, so one lasting thread starts them all.
        self._starter = ThreadPoolExecutor(1)
        self._child = self._starter.submit(Child, _serve)
        self._turn = threading.Lock()
        self._closed = False

    def run(
        self,
        task: str,
        request: Json,
        is_wanted: Callable[[], bool] = lambda: True,
        progress: Callable[[Json], object] | None = None,
    ) -> Json:
        """The task's answer. It does not start, or is stopped, once it is no longer wanted.

        A task that is given `progress` to report to is stopped as by Ctrl-C, and still answers. Any other is
        ended, unless it is done in a moment.
        """
        with self._turn:
            if self._closed or not is_wanted():
                raise Stopped
            child = self._child.result()
            child.send((task, request))
            try:
                return self._await(child, is_wanted, progress)
            except BaseException as failure:
                code = child.close()
                if not self._closed:
                    self._child = self._starter.submit(Child, _serve)
                if isinstance(failure, EOFError):
                    raise Stopped(f"the process that did the work {describe_exit(code)}") from None
                raise

    def close(self) -> None:
        self._closed = True
        with self._turn:
            self._child.result().close()
        self._starter.shutdown()

    def _await(
        self, child: Child, is_wanted: Callable[[], bool], progress: Callable[[Json], object] | None
    ) -> Json:
        began, unwanted_at = time.monotonic(), None
        while not self._closed:
            match child.receive(_POLL):
                case ("answer", answer):
                    return dict(answer)
                case ("progress", news) if progress:
                    progress(news)
            seconds = time.monotonic() - began
            if self._time_limit is not None and seconds > self._time_limit:
                raise Stopped(f"the model is too large for the editor: it took over {self._time_limit:g} s")
            if self._memory_limit is not None and child.memory() > self._memory_limit:
                raise Stopped("the model is too large for the editor: it took too much memory")
            if unwanted_at is None and not is_wanted():
                unwanted_at = seconds
                if progress:
                    child.interrupt()
            if unwanted_at is not None and seconds > unwanted_at + _GRACE:
                break
        raise Stopped


def problem_of(error: PetrischedError) -> Json:
    """An error as the page shows it."""
    if isinstance(error, InputError) and error.line is not None:
        return {"error": {"message": error.message, "line": error.line, "column": error.column}}
    return {"error": {"message": error.message if isinstance(error, InputError) else str(error)}}


def _serve(channel: Channel) -> None:
    from petrisched.editor.tasks import TASKS  # the server itself needs none of the engines

    warnings.simplefilter("ignore")  # those of reading come with the net
    # The collector scans all that is imported again and again, while a drawing makes its many tuples.
    gc.freeze()
    gc.set_threshold(100_000)
    with suppress(EOFError):
        while True:
            task, request = channel.receive()
            channel.send(("answer", _answer(TASKS[task], request, channel)))


def _answer(task: Callable[..., Json], request: Mapping[str, Any], channel: Channel) -> Json:
    try:
        try:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            return task(request, lambda news: channel.send(("progress", news)))
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except PetrischedError as error:
        return problem_of(error)
    except KeyboardInterrupt:
        return problem_of(Stopped())
    except MemoryError:
        return problem_of(Stopped("it ran out of memory"))
    except Exception as error:  # the page must hear of a bug too, and the text stays safe
        return {"error": {"message": f"internal error: {error!r}"}, "traceback": traceback.format_exc()}
