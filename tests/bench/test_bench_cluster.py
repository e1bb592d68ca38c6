import json
import os
import subprocess
from contextlib import ExitStack, suppress

import psutil
import pytest

from bench_support import background, rows_of, wait_for, write_models

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def address_in(file):
    with suppress(OSError, ValueError):
        return json.loads(file.read_text())["address"]
    return None


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and two workers whose working directory holds none of the models."""
    remote = tmp_path / "remote"
    remote.mkdir()
    env = os.environ | {"GATE": str(tmp_path), "DASK_TEMPORARY_DIRECTORY": str(remote), "TMPDIR": str(remote)}
    with ExitStack() as stack:

        def start(*args):
            options = {"cwd": remote, "env": env, "stderr": subprocess.DEVNULL}
            return stack.enter_context(background("dask", *args, *LOOPBACK, **options))

        start("scheduler", "--port", 0, "--scheduler-file", remote / "scheduler.json")
        wait_for(lambda: address_in(remote / "scheduler.json"))
        address = address_in(remote / "scheduler.json")
        yield address, [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]


def test_no_row_is_lost_or_doubled_when_a_worker_is_killed(cluster, tmp_path, run):
    address, workers = cluster
    write_models(tmp_path)
    args = ["bench", "press.tpn", "--set=parts=1..12", "--heuristic=plug.py:waits_on_three_parts"]
    args += ["--algorithm=astar", "--scheduler", address, "--out=out"]
    with background("petrisched", *args, cwd=tmp_path) as bench:
        wait_for((tmp_path / "waiting").exists)
        above = {parent.pid for parent in psutil.Process(int((tmp_path / "waiting").read_text())).parents()}
        (busy,) = [worker for worker in workers if worker.pid in above]
        (tmp_path / "open").touch()
        busy.kill()
        assert bench.wait(120) == 0
    rows = rows_of(tmp_path / "out")
    assert sorted((int(row["makespan"]), row["status"]) for row in rows) == [
        (3 * parts, "optimal") for parts in range(1, 13)
    ]

    # The worker that is left takes a matrix pair, and names a bad model as the user did.
    (tmp_path / "cell_init.txt").write_text("1 0 0\n0 4 0\n0 0 1\n")
    (tmp_path / "cell_matrix.txt").write_text("-1 1 0\n0 -1 1\n")
    (tmp_path / "bad.tpn").write_text("place")
    run("bench", "cell_init.txt", "bad.tpn", "--scheduler", address, "--out=more")
    bad, cell = sorted(rows_of(tmp_path / "more"), key=lambda row: row["model"])
    assert bad["message"].startswith("bad.tpn:1:")
    assert cell["makespan"] == "4"
