"""A process that solves one file after another: a line of JSON in, a line of JSON out. See runs.py.

It uses petrisched's public API alone, so that it can drive any release.
"""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

MODELS = Path(__file__).resolve().parents[1] / "models"


def search(path, time_limit, first_schedule=False, **options):
    """Our search, timed from opening the file."""
    import petrisched

    began, times = time.perf_counter(), []

    def note(progress):
        if progress.makespan is not None:
            times.append(time.perf_counter() - began)

    net = petrisched.load(path)
    left = max(0.0, time_limit - (time.perf_counter() - began))
    result = petrisched.search(net, time_limit=left, progress=note if first_schedule else None, **options)
    seconds = time.perf_counter() - began
    return {
        "status": result.status,
        "objective": getattr(result, "objective", result.makespan),
        "lower_bound": result.lower_bound,
        "seconds": seconds,
        "first_schedule": min([seconds, *times]) if first_schedule and result.schedule is not None else None,
        "expanded": result.expanded,
        "method": result.method,
    }


def cpsat(path, time_limit, family, threads=1):
    """The peer, timed over its solve call alone."""
    from peers.cpsat import solve
    from peers.families import cpsat_model

    return solve(cpsat_model(family, Path(path)), time_limit, threads)


def warm_up():
    """Do the imports beforehand. They are not in the peer's time either."""
    import highspy  # noqa: F401

    for model in ("house.sm", "robot_cell.tpn", "job_shop.tpn", "routes.tpn"):
        for algorithm in ("auto", "astar"):
            with suppress(Exception):  # an older release may not read today's models
                search(MODELS / model, 0.2, algorithm=algorithm)


if __name__ == "__main__":
    solve = {"search": search, "cpsat": cpsat}[sys.argv[1]]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the script that started this process ends it
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    if solve is search:
        warm_up()
    for line in sys.stdin:
        try:
            answer = solve(**json.loads(line))
        except Exception as error:
            answer = {"status": "failed", "method": f"{type(error).__name__}: {error}".splitlines()[0]}
        print(json.dumps(answer), file=answers, flush=True)
