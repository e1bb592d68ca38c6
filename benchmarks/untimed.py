"""Time the whole `petrisched check` command beside the plain breadth-first baseline, on the contest's nets.

Our time is the process's, from start to exit. The baseline's is what it prints, which is its search alone.
Each is the best of the runs. Exits 1 if a figure differs from the contest's verdict.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from peers import markings
from runs import DATA

VERDICTS = ("states", "edges", "max_tokens", "deadlock")


def run_check(path):
    """The report, the seconds, and the peak memory in bytes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "petrisched", "check", path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - began
    return json.loads(output), seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main(scratch):
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--least-states", type=int, default=1_000_000, help="skip smaller nets")
    parser.add_argument("--most-states", type=int, default=sys.maxsize, help="skip larger nets")
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--data", type=Path, default=DATA, help="the data sets; see fetch.py")
    options = parser.parse_args()
    nets, program = options.data / "mcc", markings.build(scratch)
    with (nets / "expected.csv").open(encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["states"]))

    print("| Net | States | Edges | `check`, s | Baseline, s | Times faster | Peak memory, MB | Verdicts |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    all_right = True
    for row in rows:
        if not options.least_states <= int(row["states"]) <= options.most_states:
            continue
        path = nets / row["file"]
        report, seconds, peak = min((run_check(path) for _ in range(options.runs)), key=lambda run: run[1])
        explored = min(markings.explore(program, path) for _ in range(options.runs))
        assert (explored.states, explored.edges) == (int(row["states"]), int(row["edges"]))
        baseline = explored.seconds
        wrong = [key for key in VERDICTS if report[key] != json.loads(row[key])]
        all_right &= not wrong
        print(
            f"| {path.stem} | {report['states']:,} | {report['edges']:,} | {seconds:.2f} | {baseline:.2f}",
            f"| {baseline / seconds:.1f} | {peak / 2**20:,.0f}",
            f"| {'wrong ' + ', '.join(wrong) if wrong else 'as expected'} |",
            flush=True,
        )
    return 0 if all_right else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
