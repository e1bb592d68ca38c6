import os
import signal
import subprocess
import sys

import pytest

from bench_support import PRESS, background, has_ended, rows_of, wait_for, write_models
from petrisched import InputError
from petrisched.bench.batch import Batch
from petrisched.bench.plan import configurations, find_models

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")
# A second thread rules a fork out. OR-Tools then loads in the solver's own process, and takes 2 s longer.
SLOW_START_AND_NO_FORK = """
import sys, threading, time
threading.Thread(target=threading.Event().wait, daemon=True).start()
def delay(event, args):
    if event == "import" and args[0] == "ortools.sat.python.cp_model_helper":
        time.sleep(2)
sys.addaudithook(delay)
"""


@pytest.fixture(autouse=True)
def _models(tmp_path):
    write_models(tmp_path)


def test_later_command_resumes_adds_runs_and_reports_on_all(run, tmp_path):
    first = run("bench", "press.tpn", "--set", "parts=1..2", "--out", "out")
    assert first.returncode == 0, first.stderr
    before = (tmp_path / "out/results.csv").read_bytes()
    more = ["--set", "parts=1..3", "--algorithm", "auto", "--algorithm", "astar", "--jobs", 2]
    assert "2 of 6 runs are already" in run("bench", "press.tpn", *more, "--out", "out").stderr
    assert (tmp_path / "out/results.csv").read_bytes().startswith(before)
    rows = rows_of(tmp_path / "out")
    assert sorted((row["config"], row["params"], row["makespan"]) for row in rows) == [
        (config, f"parts={parts}", str(3 * parts)) for config in ("astar", "auto") for parts in (1, 2, 3)
    ]
    assert all(float(row["seconds"]) > 0 and int(row["peak_memory"]) > 2**20 for row in rows)
    report = (tmp_path / "out/report.md").read_text(encoding="utf-8")
    assert "petrisched bench press.tpn --set parts=1..2 --out out" in report
    assert "--jobs 2" in report
    assert f"Python {sys.version.split()[0]}" in report


def test_wrong_answer_exits_1_also_on_resuming(call, tmp_path):
    (tmp_path / "expected.csv").write_text("file,lower,upper\npress.tpn,5,5\n")
    for _ in range(2):
        done = call("bench", ".", "--out", "out")
        assert done.returncode == 1
        assert "claims the optimum 6, but a schedule of makespan 5 is known" in done.stderr
    assert [row["check"] for row in rows_of(tmp_path / "out")] == ["wrong"]


@posix_only
def test_each_failure_is_a_row_and_the_batch_goes_on(run, tmp_path):
    (tmp_path / "bad.tpn").write_text("place")
    names = ["raises", "aborts", "is_killed", "hangs", "hoards", "fine"]
    heuristics = [f"--heuristic=plug.py:{name}" for name in names]
    limits = ["--time-limit", 1, "--memory-limit", "20M"]
    done = run("bench", "bad.tpn", "press.tpn", "--algorithm=astar", *heuristics, *limits, "--out", "out")
    rows = rows_of(tmp_path / "out")
    assert done.returncode == 2
    assert {(row["status"], row["message"][:10]) for row in rows[:6]} == {("error", "bad.tpn:1:")}
    assert [(row["status"], row["stopped_by"]) for row in rows[6:-1]] == [
        ("crashed", ""),
        ("crashed", ""),
        ("killed", ""),
        ("killed", "time"),
        ("killed", "memory"),
    ]
    assert rows[-1]["makespan"] == "6"
    assert "ZeroDivisionError at plug.py" in rows[6]["message"]
    assert "SIGABRT" in rows[7]["message"]


@posix_only
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_stopped_batch_leaves_no_half_run_and_no_process(run, tmp_path, how):
    args = ["bench", "press.tpn", "--set=parts=1..4", "--heuristic=plug.py:waits_on_three_parts"]
    args += ["--algorithm=astar", "--out=out"]
    env = {"GATE": str(tmp_path)}
    with background("petrisched", *args, cwd=tmp_path, env=os.environ | env) as bench:
        wait_for((tmp_path / "waiting").exists)
        half_run = int((tmp_path / "waiting").read_text())
        bench.send_signal(signal.Signals[how])
        assert bench.wait(120) == (130 if how == "SIGINT" else -9)
    wait_for(lambda: has_ended(half_run))
    assert [row["makespan"] for row in rows_of(tmp_path / "out")] == ["3", "6"]
    (tmp_path / "open").touch()
    assert run(*args, env=env).returncode == 0
    assert [row["makespan"] for row in rows_of(tmp_path / "out")] == ["3", "6", "9", "12"]


def test_objective_and_folders_of_one_name_reach_the_rows(call, tmp_path):
    write_models(tmp_path / "a/shop")
    write_models(tmp_path / "b/shop")
    (tmp_path / "b/shop/press.tpn").write_text(PRESS + "minimize 10 * late(stamp, 4)\n")
    assert call("bench", "a", "b", "--out", "out").returncode == 0
    assert [(row["set"], row["makespan"], row["objective"]) for row in rows_of(tmp_path / "out")] == [
        ("a/shop", "6", "6"),
        ("b/shop", "6", "20"),
    ]


def test_without_a_fork_a_solvers_start_is_not_in_its_time(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SLOW_START_AND_NO_FORK)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    args = ["press.tpn", "--set=parts=1", "--solver=cpsat", "--time-limit=1.9", "--out=out"]
    assert run("bench", *args, env={"PYTHONPATH": path}).returncode == 0
    assert [(row["status"], row["stopped_by"]) for row in rows_of(tmp_path / "out")] == [("optimal", "")]


def test_two_commands_at_once_share_a_folder(tmp_path):
    args = ["petrisched", "bench", "press.tpn", "--set=parts=1..30", "--algorithm=astar", "--out=out"]
    options = {"cwd": tmp_path, "stdout": subprocess.DEVNULL}
    with background(*args, **options) as first, background(*args, **options) as second:
        assert first.wait(120) == second.wait(120) == 0
    assert sorted(int(row["makespan"]) for row in rows_of(tmp_path / "out")) == list(range(3, 91, 3))


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([], "either the models"),
        (["press.tpn", "--heuristic", "resorce"], "did you mean 'resource'"),
        (["press.tpn", "--heuristic", "gone.py:H"], "gone.py"),
        (["press.tpn", "--memory-limit", "lots"], "500M"),
        (["press.tpn", "--jobs", "2", "--scheduler", "127.0.0.1:1"], "--jobs is for this machine"),
        (["--report-only"], "not a bench folder"),
    ],
)
def test_bad_option_is_refused_before_any_run(call, tmp_path, args, message):
    done = call("bench", *args, "--out", "out")
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "out").exists()


def test_missing_cluster_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    batch = Batch(find_models([str(tmp_path)], tmp_path / "out"), configurations(), tmp_path / "out")
    with pytest.raises(InputError, match=r"petrisched\[cluster\]"):
        batch.run("bench", scheduler="127.0.0.1:1")
