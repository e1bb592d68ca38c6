import math
import os
import random
import shutil
import subprocess
import sys
import traceback

import pytest

import oracle
import petrisched
from random_nets import KINDS, solved_nets
from support import ROOT

EXAMPLES = ROOT / "examples" / "heuristics"
ALGORITHMS = pytest.mark.parametrize("algorithm", ["astar", "auto"])


@pytest.fixture
def net(models):
    return petrisched.load(models / "robot_cell.tpn")


class Remaining:
    def __init__(self, net=None):
        self.calls = 0

    def __call__(self, state):
        self.calls += 1
        return state.remaining


def factory(model):
    return Remaining()


def erratic(net):
    """Exact in some states and 0 in the others: admissible, and far from consistent."""
    rng, (states, edges) = random.Random(0), oracle.timed_graph(net)
    costs = oracle.exact_costs(net, states, edges)
    table = {state: rng.choice([0, cost]) for state, cost in zip(states, costs, strict=True)}
    return lambda state: table[oracle.plain(state)]


@ALGORITHMS
@pytest.mark.parametrize("kind", KINDS)
def test_admissible_but_inconsistent_heuristic_gives_the_optimum(kind, algorithm):
    for net, optimum in solved_nets(kind, 25):
        result = petrisched.search(net, algorithm=algorithm, heuristic=erratic)
        assert (result.status, result.makespan) == ("infeasible" if optimum is None else "optimal", optimum)


@ALGORITHMS
@pytest.mark.parametrize(
    "heuristic",
    [
        Remaining,
        Remaining(),
        factory,
        lambda state: state.remaining - 0.5,
        lambda state: -math.inf,
        f"{EXAMPLES / 'last_step.py'}:LastStep",
        ["auto", Remaining, "max"],
    ],
)
def test_each_way_to_give_a_heuristic_works_and_is_flagged(net, algorithm, heuristic):
    result = petrisched.search(net, algorithm=algorithm, heuristic=heuristic)
    assert (result.status, result.makespan, result.user_heuristic) == ("optimal", 26, True)


def test_built_in_heuristic_is_not_flagged(net):
    assert not petrisched.search(net, heuristic="critical-path").user_heuristic


def test_estimate_is_reused_after_a_zero_jump_only_if_declared(models):
    net, plain, declaring = petrisched.load(models / "example1.tpn"), Remaining(), Remaining()
    declaring.same_after_zero_jump = True
    for heuristic in (plain, declaring):
        petrisched.search(net, algorithm="astar", heuristic=["max", heuristic])
    assert declaring.calls < plain.calls


@ALGORITHMS
def test_exception_arrives_with_its_own_traceback(net, algorithm):
    def broken(state):
        return 1 // 0

    with pytest.raises(ZeroDivisionError) as caught:
        petrisched.search(net, algorithm=algorithm, heuristic=broken)
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"


def test_command_shows_where_a_heuristic_names_an_unknown_place(run, models, tmp_path):
    (tmp_path / "mine.py").write_text("def h(state):\n    return state.tokens('p9')\n")
    done = run("search", models / "example1.tpn", "--heuristic", "mine.py:h")
    assert 'mine.py", line 2, in h' in done.stderr
    assert "unknown place 'p9'" in done.stderr


@ALGORITHMS
def test_ctrl_c_inside_a_heuristic_is_a_clean_stop(net, algorithm):
    def interrupted(state):
        if state.remaining:
            raise KeyboardInterrupt
        return 7

    result = petrisched.search(net, algorithm=algorithm, heuristic=interrupted)
    assert (result.stopped_by, result.lower_bound) == ("interrupt", 7)


@pytest.mark.parametrize("value", [None, "3", math.nan, True, [1], 1j])
def test_value_that_is_not_a_number_is_refused(net, value):
    with pytest.raises(petrisched.InputError, match="must return a number"):
        petrisched.search(net, heuristic=lambda state: value)


def test_overestimate_that_a_schedule_exposes_gives_a_warning(models):
    with pytest.warns(petrisched.PetrischedWarning, match="not admissible"):
        result = petrisched.search(petrisched.load(models / "example1.tpn"), heuristic=lambda state: 99)
    assert result.makespan == 5


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        ("critical_path", "did you mean 'critical-path'"),
        ("missing.py:H", "missing.py: cannot read it"),
        ("mine.py", "mine.py:MyHeuristic"),
        ("no_such_module:H", "there is no module 'no_such_module'"),
        (f"{EXAMPLES / 'last_step.py'}:Laststep", "did you mean 'LastStep'"),
        (lambda net: 3, "cannot be called with a state"),
        (3, "must be a name, a class"),
        ([], "empty"),
    ],
)
def test_heuristic_that_cannot_be_used_is_explained(net, heuristic, message):
    with pytest.raises(petrisched.InputError, match=message):
        petrisched.search(net, heuristic=heuristic)


def test_compiled_example_builds_and_equals_the_python_one(tmp_path, models, run):
    folder = shutil.copytree(EXAMPLES / "compiled", tmp_path / "compiled")
    # egg_info writes the entry point beside the module, as installing would.
    command = [sys.executable, "setup.py", "egg_info", "build_ext", "--inplace"]
    flags = {"CFLAGS": "-O0 -g0", "CXXFLAGS": "-O0 -g0"}
    build = subprocess.run(command, cwd=folder, env=os.environ | flags, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    env = {"PYTHONPATH": os.pathsep.join([str(folder), str(EXAMPLES), os.environ.get("PYTHONPATH", "")])}
    compiled, python = (
        run("audit", models / "robot_cell.tpn", "--heuristic", name, env=env).stdout.splitlines()[1:]
        for name in ("last-step", "last_step:LastStep")
    )
    assert compiled == python
    assert "consistent  yes" in compiled
    found = run(
        "search", models / "robot_cell.tpn", "--json", "--heuristic", "fast_last_step:LastStep", env=env
    )
    assert '"status": "optimal", "makespan": 26' in found.stdout
