import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import petrisched
from random_projects import random_project

COMMAND = [sys.executable, "-m", "petrisched"]
KEYS = {"model", "status", "makespan", "lower_bound", "stopped_by", "format", "params", "method"}
KEYS |= {"user_heuristic", "reason", "expanded", "seconds", "schedule", "objective", "warnings"}
LOT = """
param n = 2
resource press = 1
place raw = n, done
transition "préss 压" takes 3 uses press: raw -> done
goal done = n
"""


@pytest.fixture
def lot(tmp_path):
    (tmp_path / "lot.tpn").write_text(LOT, encoding="utf-8")
    (tmp_path / "never.tpn").write_text(LOT.replace("uses press", "uses 2 * press"), encoding="utf-8")
    (tmp_path / "bad.tpn").write_text(LOT.replace("-> done", "-> dome"), encoding="utf-8")
    return "lot.tpn"


@pytest.fixture
def hard(tmp_path):
    """A project that no method proves in minutes."""
    petrisched.save(random_project(3, 150, resources=4), tmp_path / "hard.tpn")
    return "hard.tpn"


def test_json_has_every_key_and_verifies_with_its_params(call, lot, tmp_path):
    done = call("search", lot, "--set", "n=4", "--json")
    result = json.loads(done.stdout)
    assert set(result) == KEYS
    assert (result["status"], result["makespan"], result["params"]) == ("optimal", 12, {"n": 4})
    (tmp_path / "result.json").write_text(done.stdout)
    assert call("verify", lot, "result.json").stdout == "valid: 4 firings, makespan 12\n"


def test_summary_shows_an_objective_beside_the_makespan(call, tmp_path):
    (tmp_path / "costly.tpn").write_text(LOT + "minimize 2 * makespan", encoding="utf-8")
    assert "makespan     6\nobjective    12\nlower bound  12\n" in call("search", "costly.tpn").stdout


def test_summary_of_a_task_table_speaks_of_its_tasks_and_unit(call, tmp_path):
    (tmp_path / "plan.csv").write_text("Task,Duration,After\ndig,1.5 days,\npour,2 days,dig\n")
    shown = call("search", "plan.csv").stdout
    assert "makespan     3.5 days (7 steps of 0.5 days)" in shown
    assert "  1.5    3.5  pour" in shown
    assert json.loads(call("search", "plan.csv", "--json").stdout)["table"]["ticks_per_unit"] == 2


def test_an_infeasible_model_exits_1_and_names_the_job_and_the_resource(call, lot):
    done = call("search", "never.tpn")
    assert done.returncode == 1
    assert "'préss 压' needs 2 of the resource 'press'" in done.stdout


def test_several_models_go_on_after_a_bad_one(call, lot):
    done = call("search", "bad.tpn", "never.tpn", lot, "--json")
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == [
        "error",
        "infeasible",
        "optimal",
    ]
    assert done.returncode == 2
    assert done.stderr.startswith("bad.tpn:5:")
    assert call("search", "never.tpn", lot).returncode == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--gantt", "chart.bmp"], "end its name in .svg"),
        (["--csv", "missing/out.csv"], "cannot write it"),
        (["--csv", "hard.tpn"], "one of the models"),
        (["hard.tpn", "--csv", "out.csv"], "must hold {model}"),
        (["hard.tpn", "--csv", "{model}.csv"], "also an output"),
        (["--solver", "cpsat", "--algorithm", "auto"], "--solver search only"),
        (["--tree", "tree.svg", "--algorithm", "beam"], "draws the A* search"),
        (["--memory-limit", "lots"], "500M or 2G"),
        (["--time-limit", "nan"], "number of seconds"),
        (["--set", "n=1.5"], "whole numbers"),
        (["--heuristic", "critical-pth"], "did you mean 'critical-path'"),
    ],
)
def test_bad_options_are_refused_before_the_search(call, hard, arguments, message):
    done = call("search", hard, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_model_without_a_goal_is_asked_for_one(call, tmp_path):
    (tmp_path / "open.tpn").write_text("place a = 1, b\ntransition t takes 2: a -> b")
    assert "no goal" in call("search", "open.tpn").stderr
    assert json.loads(call("search", "open.tpn", "--goal", "b = 1", "--json").stdout)["makespan"] == 2


@pytest.mark.parametrize(
    ("arguments", "status", "stopped_by", "code"),
    [
        (["--time-limit", "0.5"], "feasible", "time", 0),
        (["--time-limit", "2", "--algorithm", "astar"], "unknown", "time", 3),
        (["--memory-limit", "16M", "--algorithm", "astar"], "unknown", "memory", 3),
    ],
)
def test_a_limit_keeps_the_bound_and_any_schedule(call, hard, arguments, status, stopped_by, code):
    done = call("search", hard, "--json", *arguments)
    result = json.loads(done.stdout)
    assert (result["status"], result["stopped_by"], done.returncode) == (status, stopped_by, code)
    assert result["lower_bound"] > 0


@pytest.mark.parametrize("options", [[], ["--threads", "2"], ["--algorithm", "beam"]], ids=str)
def test_ctrl_c_under_the_progress_line_keeps_the_schedule_and_ends_the_run(hard, tmp_path, options):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "search", hard, hard, "--json", "--time-limit", "100", *options],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=theirs,
    ) as process:
        os.close(theirs)
        line = b""
        while b"bound" not in line or b"none yet" in line:
            line = os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    os.close(ours)
    assert (result["status"], result["stopped_by"], process.returncode) == ("feasible", "interrupt", 0)


@pytest.mark.parametrize("command", ["search", "compile", "check", "draw", "export", "graph", "play"])
def test_output_survives_an_ascii_terminal_and_a_closed_pipe(run, lot, tmp_path, command):
    done = run(command, lot, env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    reading, writing = os.pipe()
    os.close(reading)
    closed = subprocess.run(
        [*COMMAND, command, lot],
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
        stdout=writing,
        stderr=subprocess.PIPE,
    )
    os.close(writing)
    assert (closed.returncode, closed.stderr) == (141, b"")


def test_a_small_search_imports_no_heavy_library(run, models):
    imported = run("search", models / "example1.tpn", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.split()
    assert "lark" in imported
    assert not {"numpy", "highspy", "networkx", "matplotlib", "rich", "ortools"} & set(imported)


def test_version_and_completion(run):
    assert run("--version").stdout == f"petrisched {petrisched.__version__}\n"
    assert "_PETRISCHED_COMPLETE=zsh_complete" in run("completion", "zsh").stdout
    words = {
        "_PETRISCHED_COMPLETE": "bash_complete",
        "COMP_WORDS": "petrisched search --alg",
        "COMP_CWORD": "2",
    }
    assert run(env=words).stdout.strip() == "plain,--algorithm"
