"""Each test runs with a fork, as on Linux, and with a new interpreter, as on macOS and Windows."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from bench_support import has_ended, wait_for
from petrisched.runtime import process, supervisor
from petrisched.runtime.control import Control
from petrisched.runtime.supervisor import SolverFailure, supervise

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")
HERE = Path(__file__).parent
WAYS = ["fork", "interpreter", "launcher"] if sys.platform == "linux" else ["interpreter", "launcher"]


def launcher(folder):
    """A program that runs Python as its child, as a virtual environment's python.exe does."""
    path = folder / "launcher"
    path.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    path.chmod(0o755)
    return str(path)


@pytest.fixture(params=WAYS)
def solve(request, monkeypatch, tmp_path):
    """Supervise the pretended solver, and return what went wrong and all that it told."""
    monkeypatch.syspath_prepend(HERE)
    for module in (process, supervisor):
        monkeypatch.setattr(module, "can_fork", lambda: request.param == "fork")
    if request.param == "launcher":
        monkeypatch.setattr(sys, "executable", launcher(tmp_path))

    def solve(task, control):
        told = []
        return supervise("pretend_solver", lambda: task, control, lambda news, _: told.append(news)), told

    return solve


def test_importing_the_solver_is_not_on_the_clock(solve, monkeypatch):
    monkeypatch.setenv("SECONDS_TO_IMPORT", "1")
    sys.modules.pop("pretend_solver", None)
    control = Control(0.9)
    failure, told = solve("finish", control)
    assert (failure, len(told), control.stopped_by) == (None, 1, None)


def test_memory_limit_watches_the_process_that_solves(solve):
    control = Control(120, "20M")
    _, (pid, *_) = solve("hoard", control)
    assert control.stopped_by == "memory"
    wait_for(lambda: has_ended(pid))


@pytest.mark.parametrize("solve", WAYS[:-1], indirect=True)
@pytest.mark.parametrize(("task", "cause"), [("crash", "SIGKILL"), ("raise", "ValueError: no such row")])
def test_failure_is_returned_with_its_cause(solve, task, cause):
    failure, _ = solve(task, Control())
    assert isinstance(failure, SolverFailure)
    assert cause in str(failure)


@pytest.mark.parametrize("solve", ["interpreter"], indirect=True)
def test_solver_that_ignores_its_limit_is_ended_and_no_process_is_left(solve):
    before, control = psutil.Process().children(), Control(0.1)
    assert solve("hold the GIL", control)[0] is None
    assert control.stopped_by == "time"
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize("way", WAYS)
def test_solver_does_not_outlive_a_parent_that_is_killed(way, tmp_path):
    parent = f"""
import sys
from petrisched.runtime import control, process, supervisor
sys.path.append({str(HERE)!r})
sys.executable = {launcher(tmp_path) if way == "launcher" else sys.executable!r}
process.can_fork = supervisor.can_fork = lambda: {way == "fork"}
show = lambda pid, _: print(pid, flush=True)
supervisor.supervise("pretend_solver", lambda: "hold the GIL", control.Control(), show)
"""
    with subprocess.Popen([sys.executable, "-c", parent], stdout=subprocess.PIPE) as started:
        solver = int(started.stdout.readline())
        below = [child.pid for child in psutil.Process(started.pid).children(recursive=True)]
        started.kill()
    assert solver in below
    wait_for(lambda: all(map(has_ended, below)))
