"""Show how reading and compiling grow with size, and what a refusal at each limit costs.

    python benchmarks/reading.py [--jobs 2000] [--no-refusals]

Each format is generated at one size and at ten times that size, so linear growth is a ratio near 10.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import petrisched

MACHINES = 10


def successors(job, jobs):
    return [later for later in (job + 1, job + 7) if later <= jobs]


def psplib(jobs):
    numbers = range(1, jobs + 1)
    links = (" ".join(map(str, [j, 1, len(successors(j, jobs)), *successors(j, jobs)])) for j in numbers)
    return "\n".join(
        [
            *("****", f"jobs (incl. supersource/sink ): {jobs}", "- renewable : 2 R"),
            *("PRECEDENCE RELATIONS:", "jobnr. #modes #successors successors", *links),
            *("REQUESTS/DURATIONS:", "jobnr. mode duration R 1 R 2"),
            *(f"{j} 1 {1 + j % 9} {j % 4} {j % 3}" for j in numbers),
            *("RESOURCEAVAILABILITIES:", "R 1 R 2", "5 4", "****"),
        ]
    )


def patterson(jobs):
    rows = (
        [1 + j % 9, j % 4, j % 3, len(successors(j, jobs)), *successors(j, jobs)] for j in range(1, jobs + 1)
    )
    return f"{jobs} 2\n5 4\n" + "\n".join(" ".join(map(str, row)) for row in rows)


def job_shop(operations):
    jobs = operations // MACHINES
    rows = (" ".join(f"{(j + k) % MACHINES} {1 + k}" for k in range(MACHINES)) for j in range(jobs))
    return f"{jobs} {MACHINES}\n" + "\n".join(rows)


def flexible_shop(operations):
    row = f"{MACHINES} " + " ".join(f"2 {1 + k} 4 {1 + (k + 1) % MACHINES} 6" for k in range(MACHINES))
    return f"{operations // MACHINES} {MACHINES}\n" + f"{row}\n" * (operations // MACHINES)


def task_table(jobs):
    rows = (f'task {j},{1 + j % 9} days,"task {j - 1}, task {j // 2}",{j % 4}' for j in range(2, jobs))
    return "task,duration,after,crew\ncapacity,,,5\ntask 1,1,,\n" + "\n".join(rows)


def looped_model(jobs):
    return f"""
        resource crew = 5
        place p[0] = 1
        for j in 1..{jobs} {{
          place p[j]
          transition t[j] takes 1 + j % 9 uses (j % 4) * crew: p[j - 1] -> p[j]
        }}"""


def written_out_model(jobs):
    return petrisched.dumps(petrisched.loads(patterson(jobs), format="rcp"))


GENERATORS = (
    ("sm", psplib),
    ("rcp", patterson),
    ("jobshop", job_shop),
    ("fjs", flexible_shop),
    ("csv", task_table),
    ("tpn", looped_model),
    ("tpn", written_out_model),
)

# Each file is a start, and a piece that is repeated some number of times.
REFUSALS = {
    "file size": ("tpn", "", "# padding\n", 7_000_000),
    "nesting": ("tpn", "param n = ", "(", 1_000_000),
    "loop steps": ("tpn", "for i in 1..1000000000 { place p[i] }", "", 0),
    "nested loop steps": ("tpn", "param n = sum(i * j for i in 1..9999 for j in 1..9999)", "", 0),
    "looped places": ("tpn", "place p[i, j] for i in 1..2000 for j in 1..1000", "", 0),
    "written transitions": ("tpn", "", "transition t: ->\n", 1_000_001),
    "number size": ("tpn", "param n = 9", " * 9", 1000),
    "project jobs": ("rcp", "2000000000 1\n", "", 0),
    "table rows": ("csv", "task,duration\n", "t,1\n", 1_000_005),
}
REFUSE = """
import json, resource, sys, time, petrisched
try:
    petrisched.load(sys.argv[1])
except petrisched.InputError as error:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([time.process_time(), peak, error.message]))
"""


def cpu_seconds(text, format):
    start = time.process_time()
    net = petrisched.loads(text, format=format)
    read = time.process_time()
    petrisched.dumps(net)
    return read - start, time.process_time() - read


def show_growth(jobs):
    print(f"{'CPU seconds':20}{'read':>8}{'at 10x':>8}{'ratio':>7}{'print':>8}{'at 10x':>8}{'ratio':>7}")
    for format, generate in GENERATORS:
        usual = min(cpu_seconds(generate(jobs), format) for _ in range(3))
        large = cpu_seconds(generate(10 * jobs), format)
        cells = (f"{one:8.3f}{ten:8.3f}{ten / one:7.1f}" for one, ten in zip(usual, large, strict=True))
        print(f"{generate.__name__:20}{''.join(cells)}")


def show_refusals():
    print(f"{'Refusal':20}{'CPU s':>8}{'MB':>8}  message")
    with tempfile.TemporaryDirectory() as folder:
        for name, (suffix, start, piece, times) in REFUSALS.items():
            path = Path(folder, f"model.{suffix}")
            with path.open("w") as file:
                file.write(start)
                file.writelines(piece for _ in range(times))
            seconds, megabytes, message = json.loads(
                subprocess.check_output([sys.executable, "-c", REFUSE, path])
            )
            print(f"{name:20}{seconds:8.2f}{megabytes:8.0f}  {message}")


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    options.add_argument("--jobs", type=int, default=2000, help="the usual size")
    options.add_argument("--no-refusals", action="store_true")
    arguments = options.parse_args()
    if not arguments.no_refusals:
        show_refusals()  # first: a child's peak memory starts from its parent's
    show_growth(arguments.jobs)
