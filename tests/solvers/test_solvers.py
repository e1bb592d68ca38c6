import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from itertools import permutations
from types import SimpleNamespace

import pytest

import petrisched
from petrisched import InputError, NetBuilder, PetrischedWarning, ScheduleError, solvers
from petrisched.model.replay import schedule_of, verify
from petrisched.runtime import process
from petrisched.runtime.control import Control
from petrisched.runtime.supervisor import SolverFailure
from petrisched.solvers.task import News, Task, critical_path, horizon, whole_bound
from petrisched.solvers.time_indexed import TimeIndexed
from petrisched.solvers.watch import Best, watch
from petrisched.structure.project import as_project

PEERS = ["scip", "cbc", "cpsat"]


def random_project(seed, count, longest=3, link_chance=0.25):
    """With lags, delays after the last activities, milestones and two resources."""
    rng, net = random.Random(seed), NetBuilder()
    capacities = {net.resource(name, capacity): capacity for name, capacity in (("r", 3), ("s", 5))}
    inputs = [[net.place(f"ready{j}", 1)] for j in range(count)]
    for j in range(count):
        outputs = [net.place(f"done{j}", delay=rng.choice([0, 0, 0, 3]))]
        net.goal(outputs[0], 1)
        for later in range(j + 1, count):
            if rng.random() < link_chance:
                outputs.append(net.place(f"p{j}_{later}", delay=rng.choice([0, 0, 2])))
                inputs[later].append(outputs[-1])
        takes = rng.randint(0, longest)
        uses = {name: rng.randint(0, capacity) for name, capacity in capacities.items() if takes}
        net.transition(f"t{j}", takes=takes, uses=uses, inputs=inputs[j], outputs=outputs)
    return net.build()


def hard_project():
    return random_project(1, 70, longest=9, link_chance=0.01)


@cache
def brute_force(net):
    makespans = []
    for order in permutations(range(len(net.transitions))):
        with suppress(ScheduleError):
            makespans.append(verify(net, schedule_of(net, order)))
    return min(makespans)


def two_tasks(takes=(2, 3), capacity=1, demands=(1, 1)):
    net = NetBuilder()
    net.resource("crew", capacity)
    for j in range(2):
        places = {"inputs": net.place(f"in{j}", 1), "outputs": net.place(f"out{j}")}
        net.transition(f"t{j}", takes=takes[j], uses={"crew": demands[j]}, **places)
        net.goal(f"out{j}", 1)
    return net.build()


@pytest.mark.parametrize("solver", solvers.NAMES)
def test_solver_agrees_with_brute_force_on_projects_with_lags(solver):
    for seed in range(20):
        net = random_project(seed, 5)
        result = petrisched.search(net, solver=solver, preprocess=solver in solvers.MIP_SOLVERS and seed > 14)
        assert (result.status, result.makespan) == ("optimal", brute_force(net)), seed


def test_optimum_lies_between_critical_path_and_horizon():
    for seed in range(60):
        net = random_project(seed, 5)
        assert critical_path(as_project(net)) <= brute_force(net) <= horizon(as_project(net))


@pytest.mark.parametrize("solver", PEERS)
def test_solver_takes_two_threads(solver):
    assert petrisched.search(two_tasks(), solver=solver, threads=2).makespan == 5


def test_mip_of_example_1_has_the_papers_size(models):
    mip = TimeIndexed(as_project(petrisched.load(models / "example1.tpn")))
    moments = 3 + 1 + 3 + 2 + 1
    assert mip.variables == 6 * moments
    assert len(list(mip.rows())) == 6 + 6 + moments


@pytest.mark.parametrize(
    ("bound", "whole"), [(42.0, 42), (42.0000004, 42), (41.9999996, 42), (42.3, 43), (-1e20, 0), (1e50, 0)]
)
def test_bound_is_never_rounded_up_on_noise(bound, whole):
    assert whole_bound(bound) == whole


@pytest.mark.parametrize("solver", solvers.MIP_SOLVERS)
def test_net_that_is_no_project_is_refused_by_a_mip(solver):
    lot_of_two = petrisched.loads("place raw = 2, done\ntransition t takes 1: raw -> done\ngoal done = 2")
    with pytest.raises(InputError, match="takes only projects"):
        petrisched.search(lot_of_two, solver=solver)


def test_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(InputError, match=r"petrisched\[solvers\]"):
        petrisched.search(two_tasks(), solver="scip")


def test_long_durations_are_too_large_for_the_mip_but_not_for_cpsat():
    net = two_tasks(takes=(10**9, 10**9 + 1))
    with pytest.raises(InputError, match="too large to build"):
        petrisched.search(net, solver="cbc")
    assert petrisched.search(net, solver="cpsat").lower_bound == 2 * 10**9 + 1


def test_mip_refuses_demands_that_its_tolerance_would_blur():
    with pytest.raises(InputError, match="arithmetic"):
        petrisched.search(two_tasks(capacity=10**9, demands=(10**9, 1)), solver="scip")
    assert petrisched.search(two_tasks(capacity=10**9, demands=(10**9, 10**9)), solver="scip").makespan == 5


@pytest.mark.parametrize("solver", PEERS)
def test_time_limit_is_no_proof(solver):
    result = petrisched.search(hard_project(), solver=solver, time_limit=0.6)
    assert result.status in ("feasible", "unknown")
    assert result.stopped_by == "time"


@pytest.mark.parametrize("solver", ["scip", "cbc"])
def test_memory_limit_stops_a_mip(solver):
    assert petrisched.search(hard_project(), solver=solver, memory_limit="2M").stopped_by == "memory"


@pytest.mark.parametrize(
    ("solver", "net"), [("cpsat", hard_project()), ("cbc", random_project(2, 13, link_chance=0.02))]
)
def test_ctrl_c_keeps_the_schedule_found(solver, net):
    def interrupt(progress):
        if progress.makespan is not None:
            raise KeyboardInterrupt

    result = petrisched.search(net, solver=solver, progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")


@pytest.mark.parametrize("solver", PEERS)
def test_solver_prints_nothing_and_runs_beside_other_threads(solver, capfd):
    results = []
    thread = threading.Thread(target=lambda: results.append(petrisched.search(two_tasks(), solver=solver)))
    thread.start()
    thread.join()
    assert results[0].makespan == 5
    assert capfd.readouterr() == ("", "")


def test_cbc_of_another_version_is_called_through_its_c_interface(monkeypatch):
    monkeypatch.setattr("petrisched.solvers.cbc._can_watch", lambda: False)
    assert petrisched.search(two_tasks(), solver="cbc").lower_bound == 5


@pytest.mark.parametrize(("preprocess", "logged"), [(False, False), (True, True)])
def test_cbc_preprocesses_only_when_asked(preprocess, logged):
    code = (
        "import pickle, sys; from petrisched.solvers import cbc;cbc.solve(pickle.load(sys.stdin.buffer), id)"
    )
    task = Task(as_project(random_project(0, 5)), preprocess=preprocess)
    log = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(task), capture_output=True).stdout
    assert b"Optimal solution found" in log
    assert (b"processed model has" in log) == logged


@pytest.fixture
def pretend(monkeypatch):
    """Watch a function in the place of a solver."""

    def pretend(solve, control):
        if sys.platform != "linux":
            pytest.skip("only a fork sees a replaced function")
        monkeypatch.setattr(process, "can_fork", lambda: True)
        monkeypatch.setitem(sys.modules, "petrisched.solvers.pretend", SimpleNamespace(solve=solve))
        project = as_project(two_tasks())
        watch("pretend", best := Best(two_tasks(), project, control), Task(project), control)
        return best

    return pretend


def test_solver_that_ignores_its_limit_is_ended_and_its_schedule_kept(pretend):
    def stubborn(task, tell):
        tell(News([0, 2]))
        time.sleep(600)

    control = Control(0.2)
    best = pretend(stubborn, control)
    assert (best.value, best.proved, control.stopped_by) == (5, False, "time")


def test_crash_of_a_solver_is_an_error_or_a_warning_beside_its_schedule(pretend):
    def crash(task, tell):
        os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(SolverFailure, match="SIGKILL"):
        pretend(crash, Control())
    with pytest.warns(PetrischedWarning, match="SIGKILL"):
        assert pretend(lambda task, tell: (tell(News([0, 2])), crash(task, tell)), Control()).value == 5


def test_bound_above_a_schedule_is_no_proof(pretend):
    with pytest.warns(PetrischedWarning, match="without a proof"):
        assert not pretend(lambda task, tell: tell(News([0, 2], 6)), Control()).proved


def test_portfolio_is_another_name_for_the_search():
    net = petrisched.loads("place a = 1, b\ntransition t takes 2: a -> b\ngoal b = 1")
    assert petrisched.search(net, solver="portfolio").schedule == petrisched.search(net).schedule
