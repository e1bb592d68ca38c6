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
_WATCHDOG = (
    "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "sys.stdin.buffer.read() or os.kill(int(sys.argv[1]), 9)"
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
    """Runs `work(channel, *args)` in a process that is silent, ignores Ctrl-C and ends with this one.

    A fork starts in a few milliseconds with all that is imported here. Where it is not safe, a
    new interpreter starts instead, so `work` and `args` must be picklable.
    """

    def __init__(self, work: Callable[..., object], *args: object) -> None:
        self._process = _Fork(work, args) if can_fork() else _Interpreter(work, args)
        self.pid, self._channel = self._process.pid, self._process.channel
        self._exit_code: int | None = None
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

    def most_memory_below(self) -> int:
        """The bytes of the largest process that this one has started."""
        with suppress(psutil.Error):
            return max((resident_bytes(p.pid) for p in psutil.Process(self.pid).children(True)), default=0)
        return 0

    def interrupt(self) -> None:
        """Send Ctrl-C, on systems that can aim it at one process."""
        if os.name == "posix":
            with suppress(OSError):
                os.kill(self.pid, signal.SIGINT)

    def close(self) -> int:
        """End the process and what it started. Return its exit code, or minus the signal that ended it."""
        if self._exit_code is None:
            self._exit_code = self._process.end()
            self._reader.join(1)
            if not self._reader.is_alive():
                self._channel.close()
        return self._exit_code

    def _read(self) -> None:
        try:
            with suppress(EOFError, OSError):
                while True:
                    self._inbox.put(self._channel.receive())
        finally:
            self._inbox.put(EOFError)


class _Fork:
    """A copy of this process, on Linux, whose kernel ends it when this one ends."""

    def __init__(self, work: Callable[..., object], args: tuple[object, ...]) -> None:
        down, up, parent = os.pipe(), os.pipe(), os.getpid()
        with warnings.catch_warnings():
            # Python also counts the idle threads of numerical libraries, which prepare for a fork themselves.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.pid = os.fork()
        if not self.pid:
            try:
                os.setpgid(0, 0)
                os.close(down[1])
                os.close(up[0])
                _detach()
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
                if os.getppid() == parent:
                    work(Channel(os.fdopen(down[0], "rb"), os.fdopen(up[1], "wb")), *args)
                    os._exit(0)
            finally:
                os._exit(1)
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)  # on both sides, since either may run first
        os.close(down[0])
        os.close(up[1])
        self.channel = Channel(os.fdopen(up[0], "rb"), os.fdopen(down[1], "wb"))

    def end(self) -> int:
        with suppress(OSError):
            os.killpg(self.pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


class _Interpreter:
    """A new interpreter, and a tiny second one that ends it if this process ends first.

    That watchdog waits on a pipe from here, which every system closes when a process dies. A thread of the
    child could not do the job, since a solver may hold the GIL for as long as it runs.
    """

    def __init__(self, work: Callable[..., object], args: tuple[object, ...]) -> None:
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._popen = _python("-P", "-c", _BOOT, stdout=subprocess.PIPE)
        assert self._popen.stdin and self._popen.stdout
        self.pid, self.channel = self._popen.pid, Channel(self._popen.stdout, self._popen.stdin)
        try:
            with suppress(EOFError, OSError):  # that it has ended shows at the first `receive`
                self.channel.send(sys.path)
                # In a virtual environment on Windows, what was started is a launcher, and Python its child.
                self.pid = self.channel.receive()
            target = self.pid if sys.platform == "win32" else -self._popen.pid
            self._watchdog = _python("-I", "-S", "-c", _WATCHDOG, str(target))
            with suppress(OSError):
                self.channel.send((work, args))
        except BaseException:
            self.end()
            raise

    def end(self) -> int:
        if sys.platform == "win32":
            with suppress(psutil.Error):
                for descendant in psutil.Process(self._popen.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        descendant.kill()
            self._popen.kill()
        else:
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        if self._watchdog:
            self._watchdog.communicate(b"dismissed")
        return self._popen.wait()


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
    _detach()
    channel.send(os.getpid())
    work, args = channel.receive()
    work(channel, *args)
    os._exit(0)


def _python(*arguments: str, stdout: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        process_group=0 if os.name == "posix" else None,
    )


def _detach() -> None:
    """Print nothing, and ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    os.close(nowhere)
