"""A function in a process of its own, which can be watched and stopped whatever it does."""

from __future__ import annotations

import ctypes
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NoReturn, Self

import psutil

_PR_SET_PDEATHSIG = 1
_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from petrisched.runtime.process import serve_pipes; serve_pipes()"
)


class Channel:
    """One end of a pair of pipes that carry Python objects."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        with self._sending:
            self._outgoing.write(pickle.dumps(message))
            self._outgoing.flush()

    def receive(self) -> Any:
        """The next message. Raises `EOFError` when the other end has gone."""
        try:
            return pickle.load(self._incoming)
        except pickle.UnpicklingError:
            raise EOFError from None

    def close(self) -> None:
        for pipe in (self._incoming, self._outgoing):
            with suppress(OSError):
                pipe.close()


class Child:
    """Runs `work(channel, *args)` in a process that prints nothing and that Ctrl-C does not reach.

    A fork starts in a few milliseconds with all that is imported here. Where it is not safe, a
    new interpreter starts instead, so `work` and `args` must be picklable.
    """

    def __init__(self, work: Callable[..., object], *args: object) -> None:
        self._popen: subprocess.Popen[bytes] | None = None
        self._exit_code: int | None = None
        if can_fork():
            self.pid, self._channel = _fork(work, args)
        else:
            self._popen = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                process_group=0 if os.name == "posix" else None,
            )
            assert self._popen.stdin and self._popen.stdout
            self.pid, self._channel = self._popen.pid, Channel(self._popen.stdout, self._popen.stdin)
            self.send(sys.path)
            self.send((os.getpid(), work, args))
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_failure: object) -> None:
        self.close()

    def send(self, message: object) -> None:
        """Pass a message on. That the process has ended shows at the next `receive`."""
        with suppress(OSError):
            self._channel.send(message)

    def receive(self, timeout: float) -> Any:
        """The next message, or None if none comes in time. Raises `EOFError` once the process has ended."""
        try:
            message = self._inbox.get(timeout=timeout)
        except Empty:
            return None
        if message is EOFError:
            raise EOFError
        return message

    def memory(self) -> int:
        """The bytes that the process holds."""
        return resident_bytes(self.pid)

    def interrupt(self) -> None:
        """Send Ctrl-C, on systems that can aim it at one process."""
        if os.name == "posix":
            with suppress(OSError):
                os.kill(self.pid, signal.SIGINT)

    def close(self) -> int:
        """End the process and what it started. Return its exit code, or minus the signal that ended it."""
        if self._exit_code is None:
            self._kill()
            if self._popen:
                self._exit_code = self._popen.wait()
            else:
                self._exit_code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            self._reader.join(1)
            if not self._reader.is_alive():
                self._channel.close()
        return self._exit_code

    def _kill(self) -> None:
        if sys.platform != "linux":  # Linux ends the children of our children by itself; see `_serve`
            with suppress(psutil.Error):
                for descendant in psutil.Process(self.pid).children(recursive=True):
                    descendant.kill()
        with suppress(OSError):
            if sys.platform == "win32":
                os.kill(self.pid, signal.SIGTERM)
            else:
                os.killpg(self.pid, signal.SIGKILL)

    def _read(self) -> None:
        try:
            with suppress(EOFError, OSError):
                while True:
                    self._inbox.put(self._channel.receive())
        finally:
            self._inbox.put(EOFError)


def can_fork() -> bool:
    """A fork is safe on Linux while no other thread can be holding a lock."""
    return sys.platform == "linux" and threading.active_count() == 1


def resident_bytes(pid: int) -> int:
    """The memory of a process, less the code of its libraries where the system tells that apart."""
    try:
        memory = psutil.Process(pid).memory_info()
    except psutil.Error:
        return 0
    return int(memory.rss - getattr(memory, "shared", 0))


def describe_exit(code: int) -> str:
    """How a process ended, as the end of a sentence."""
    if code >= 0:
        return f"ended with exit code {code}"
    names = {number.value: number.name for number in signal.Signals}
    return f"was ended by {names.get(-code, f'signal {-code}')}"


def serve_pipes() -> NoReturn:
    """The start of a new interpreter, whose parent talks to it on standard input and output."""
    channel = Channel(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    sys.stdin = io.StringIO()
    _silence()
    parent, work, args = channel.receive()
    _serve(parent, channel, work, args)


def _fork(work: Callable[..., object], args: tuple[object, ...]) -> tuple[int, Channel]:
    down, up, parent = os.pipe(), os.pipe(), os.getpid()
    with warnings.catch_warnings():
        # Python also counts the idle threads of numerical libraries, which prepare for a fork themselves.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if not pid:
        try:
            os.setpgid(0, 0)
            os.close(down[1])
            os.close(up[0])
            _silence()
            _serve(parent, Channel(os.fdopen(down[0], "rb"), os.fdopen(up[1], "wb")), work, args)
        finally:
            os._exit(1)
    with suppress(OSError):
        os.setpgid(pid, pid)  # on both sides, since either may run first
    os.close(down[0])
    os.close(up[1])
    return pid, Channel(os.fdopen(up[0], "rb"), os.fdopen(down[1], "wb"))


def _silence() -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    os.close(nowhere)


def _serve(parent: int, channel: Channel, work: Callable[..., object], args: tuple[object, ...]) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # never outlive the parent, even one that was killed
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    work(channel, *args)
    os._exit(0)
