"""Time whole commands at the small and the large end: a cold start, and first schedules of large models.

usage: python benchmarks/scale.py

A first schedule is timed from the start of the process, with the file read and the schedule replayed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from make_models import job_shop

ROOT = Path(__file__).resolve().parents[1]
FIRST_SCHEDULE = """
import json, sys, petrisched
def stop_at_first(progress):
    if progress.makespan is not None:
        raise KeyboardInterrupt
print(petrisched.search(petrisched.load(sys.argv[1]), progress=stop_at_first).to_json())
"""


def measure(*arguments):
    """The output, the seconds and the peak megabytes of a Python process."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return (
        output,
        time.perf_counter() - began,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )


def project(jobs):
    """A Patterson file with four tight resources and up to three successors a job."""
    rng, rows = random.Random(0), []
    for job in range(1, jobs + 1):
        later = sorted(
            {k for k in (job + rng.randint(1, 200) for _ in range(rng.randint(1, 3))) if k <= jobs}
        )
        rows.append([rng.randint(1, 10), *(rng.randint(0, 10) for _ in range(4)), len(later), *later])
    return f"{jobs} 4\n30 30 30 30\n" + "\n".join(" ".join(map(str, row)) for row in rows)


def flexible_shop(operations):
    """Jobs of ten operations, each with a choice of two of ten machines."""
    rng = random.Random(0)

    def operation():
        return "2 " + " ".join(f"{machine} {rng.randint(1, 20)}" for machine in rng.sample(range(1, 11), 2))

    jobs = ("10 " + " ".join(operation() for _ in range(10)) for _ in range(operations // 10))
    return f"{operations // 10} 10\n" + "\n".join(jobs)


def lot(loaves):
    model = (ROOT / "models" / "bakery.tpn").read_text()
    return model.replace("= 3", f"= {loaves}")


def cold_start():
    commands = {
        "`petrisched search models/example1.tpn`": (
            "-m",
            "petrisched",
            "search",
            ROOT / "models/example1.tpn",
        ),
        "Importing CP-SAT, and nothing else": ("-c", "import ortools.sat.python.cp_model"),
    }
    print("| New process | Median of 9, s |\n|---|--:|")
    for name, command in commands.items():
        print(f"| {name} | {sorted(measure(*command)[1] for _ in range(9))[4]:.2f} |")


def first_schedules(folder):
    print("\n| Model | Size | First schedule, s | Peak memory, MB |\n|---|--:|--:|--:|")
    for name, make, suffix, sizes in (
        ("Project, jobs", project, "rcp", (300, 3000, 30_000)),
        ("Flexible job shop, operations", flexible_shop, "fjs", (300, 3000)),
        ("Job shop of 20 machines, jobs", lambda jobs: job_shop(jobs, 20, 0), "txt", (100,)),
        ("Bakery, loaves", lot, "tpn", (1000, 10_000, 100_000)),
    ):
        for size in sizes:
            path = folder / f"{size}.{suffix}"
            path.write_text(make(size))
            output, seconds, peak = measure("-c", FIRST_SCHEDULE, path)
            assert json.loads(output)["schedule"]
            print(f"| {name} | {size:,} | {seconds:.2f} | {peak:.0f} |", flush=True)
    for threads in (1, 2):
        options = ("--time-limit", 10, "--threads", threads, "--json")
        output, seconds, peak = measure("-m", "petrisched", "search", folder / "3000.rcp", *options)
        result = json.loads(output)
        print(
            f"\n3,000 jobs, 10 s, --threads {threads}:",
            f"makespan {result['makespan']}, bound {result['lower_bound']},",
            f"{seconds:.1f} s in all, {peak:.0f} MB",
        )


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__.splitlines()[0]).parse_args()
    cold_start()
    with tempfile.TemporaryDirectory() as scratch:
        first_schedules(Path(scratch))
