"""Small models, misbehaving heuristics and a command in the background, for the tests of `bench`."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

PRESS = """\
param parts = 2
resource press = 1
place raw = parts
place done
transition stamp takes 3 uses press: raw -> done
goal done = parts
"""

PLUG_INS = """\
import os, signal, time
from pathlib import Path

def fine(net):
    return lambda state: 0

def raises(net):
    return lambda state: 1 // 0

def aborts(net):
    os.abort()

def is_killed(net):
    os.kill(os.getpid(), signal.SIGKILL)

def hangs(net):
    time.sleep(600)

def hoards(net):
    hoard = b"x" * 200_000_000
    time.sleep(600)

def waits_on_three_parts(net):
    gate = Path(os.environ["GATE"])
    if net.place("raw").tokens == 3 and not (gate / "open").exists():
        (gate / "pid").write_text(str(os.getpid()))
        (gate / "pid").rename(gate / "waiting")
        time.sleep(600)
    return fine(net)
"""


def write_models(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "press.tpn").write_text(PRESS)
    (folder / "plug.py").write_text(PLUG_INS)


def rows_of(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def background(module, *args, **options):
    with subprocess.Popen([sys.executable, "-m", module, *map(str, args)], **options) as process:
        try:
            yield process
        finally:
            process.kill()
