import shutil
import subprocess
import sys

import pytest

import petrisched
from peers import markings
from peers.families import FAMILIES, net_text
from runs import Row
from support import ROOT, need
from tables import Results, advantage

JOB_SHOP = "3 2\n0 70 1 90\n1 60 0 80\n0 50 1 40\n"
SAMPLES = {
    "flowshop": "3 2\n3 1 4\n2 5 1\n",
    "openshop": "2 2\n3 1\n2 5\n",
    "flexible": "2 2 1.5\n2 2 1 3 2 4 1 2 2\n1 2 1 4 2 6\n",
    "modes": """\
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 2 2 3
2 2 1 4
3 2 1 4
4 1 0
****
REQUESTS/DURATIONS:
jobnr. mode duration R1 N1
----
1 1 0 0 0
2 1 2 1 3
2 6 1 1
3 1 3 1 3
2 5 2 0
4 1 0 0 0
****
RESOURCE AVAILABILITIES:
R 1 N 1
2 4
****
""",
    "stocks": "4 1 1\n2 1\n0 0 9 9 2 2 3\n3 1 1 4 1 4\n2 1 3 0 1 4\n0 0 9 9 0\n",
    "lags": "2 1 0 0\n0 1 2 1 2 [0] [0]\n1 1 2 2 3 [1] [3]\n2 1 2 1 3 [-4] [2]\n3 1 0\n"
    "0 1 0 0\n1 1 3 2\n2 1 2 2\n3 1 0 0\n3\n",
}


def script(name, *arguments):
    command = [sys.executable, ROOT / "benchmarks" / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)


def test_shuffled_net_and_experts_model_have_one_optimum_in_each_family(tmp_path):
    for family in FAMILIES:
        (tmp_path / "families" / family).mkdir(parents=True)
        (tmp_path / "families" / family / "tiny.txt").write_text(SAMPLES.get(family, JOB_SHOP))
    rows = tmp_path / "rows.csv"
    done = script("families.py", "--data", tmp_path, "--shuffle=1", "--time-limit=60", "--rows", rows)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "| **These 10** | 10 | 10 | 10 | 0.00% | 0.00% |" in done.stdout
    assert "| **These 4** | 4 | 4 | 4 | 0.00% | 0.00% |" in done.stdout
    assert script("families.py", "--show", rows).stdout == done.stdout


def test_shuffling_hides_the_names_and_the_order(tmp_path):
    (tmp_path / "shop.txt").write_text(JOB_SHOP)
    plain, shuffled = (
        petrisched.loads(net_text("jobshop", tmp_path / "shop.txt", seed)) for seed in (None, 1)
    )
    assert not plain.transition_index.keys() & shuffled.transition_index.keys()
    durations = [[transition.duration for transition in net.transitions] for net in (plain, shuffled)]
    assert durations[0] != durations[1]
    assert sorted(durations[0]) == sorted(durations[1])


def test_folder_of_psplib_files_is_a_benchmark_and_a_wrong_bound_fails_it(tmp_path, models):
    shutil.copy(models / "house.sm", tmp_path)
    (tmp_path / "expected.csv").write_text("file,lower,upper\nhouse.sm,43,50\n")
    done = script("projects.py", tmp_path, "--data", tmp_path / "none")
    assert done.returncode == 1
    for side in ("petrisched", "CP-SAT"):
        assert f"| {side} | 1 of 1 |" in done.stdout
        assert f"{side} proves 42" in done.stdout


def test_build_that_cannot_search_is_reported_beside_this_one(tmp_path, models):
    (tmp_path / "petrisched").mkdir()
    (tmp_path / "petrisched/__init__.py").write_text("import os; load = lambda path: os._exit(7)")
    done = script("compare.py", tmp_path, "models", "--data", models.parent, "--only", "bakery")
    assert done.returncode == 1
    assert "| `models` | 1 | 1 | 0 |" in done.stdout
    assert "the other failed (its process ended with code 7)" in done.stdout


def run(side, status, objective=None, lower_bound=None, **known):
    return Row("set", "file.txt", side, status, objective, lower_bound, 1.0, **known)


@pytest.mark.parametrize(
    ("rows", "wrong"),
    [
        ([run("a", "optimal", 9, 9), run("b", "feasible", 12, 3)], 0),
        ([run("a", "optimal", 9, 9), run("b", "feasible", 8, 3)], 1),
        ([run("a", "infeasible"), run("b", "feasible", 8, 3)], 1),
        ([run("a", "infeasible", known_infeasible=1)], 0),
        ([run("a", "feasible", 9, 0, known_infeasible=1)], 1),
        ([run("a", "unknown", None, 9, known_upper=8)], 1),
    ],
)
def test_answers_are_checked_against_each_other_and_the_known_bounds(rows, wrong):
    assert Results(rows).print_faults() == wrong


def test_side_wins_by_a_proof_a_schedule_or_a_bound():
    open_run = run("b", "feasible", 9, 5)
    mine = [run("a", "optimal", 9, 9), run("a", "feasible", 8, 1), run("a", "feasible", 9, 6), open_run]
    assert [advantage(row, open_run) for row in mine] == ["proof", "8 against 9", "bound 6 against 5", None]


def test_breadth_first_baseline_counts_as_the_contest_does(data, tmp_path):
    need(shutil.which("c++"), "there is no C++ compiler")
    explored = markings.explore(markings.build(tmp_path), data / "mcc/FMS-PT-00002.pnml")
    assert (explored.states, explored.edges) == (3444, 16311)
