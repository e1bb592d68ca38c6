"""A solver for the tests of the supervisor. Its task says how it misbehaves."""

import ctypes
import os
import signal
import time

time.sleep(float(os.environ.get("SECONDS_TO_IMPORT", 0)))


def solve(task, tell):
    tell(os.getpid())
    if task == "hoard":
        tell(len(hoard := b"x" * 100_000_000))
        time.sleep(600)
        del hoard
    elif task == "hold the GIL":
        ctypes.PyDLL(None).sleep(600)
    elif task == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif task == "raise":
        raise ValueError("no such row")
