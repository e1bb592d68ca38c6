"""Run the project search and CP-SAT in turns on the same PSPLIB files, one core each.

usage: python benchmarks/projects.py [SET...] [--log FILE] [--jobs N]

Our seconds include reading the file; CP-SAT's cover its solve call alone. Each file is also renumbered at
random, to see that the search then works on the very same input. With --log, a repeated command resumes.
Exits 1 if an answer contradicts the known bounds.
"""

import argparse
import csv
import json
import random
import runpy
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from statistics import mean

import petrisched
import petrisched.project.search
from petrisched.project.prepare import prepare
from petrisched.structure.project import as_project

SHARED = Path(__file__).resolve().parents[2] / "shared"
SETS = {"j30": ("*.sm", 60), "j120": ("*_1.sm", 10), "j60": ("*.sm", 10), "j90": ("*.sm", 10)}


@cache
def peer():
    return runpy.run_path(str(SHARED / "baselines" / "cpsat.py"))["solve"]


def renumbered(net):
    rng = random.Random(0)
    resources = [place for place in net.places if place.resource]
    others = [place for place in net.places if not place.resource]
    places = (*resources, *rng.sample(others, len(others)))
    return petrisched.Net(places, tuple(rng.sample(net.transitions, len(net.transitions))), net.goal)


def measure(path):
    limit = SETS[path.parent.name][1]
    began = time.perf_counter()
    net = petrisched.load(path)
    result = petrisched.search(net, time_limit=limit - (time.perf_counter() - began))
    ours = result.status, result.makespan, result.lower_bound, time.perf_counter() - began
    same = prepare(as_project(net)).project == prepare(as_project(renumbered(net))).project
    return {"file": path.name, "petrisched": ours, "CP-SAT": peer()(path, limit), "same": same}


def report(name, rows):
    """Print a line for each solver, and return the number of wrong answers."""
    with (SHARED / "data" / name / "expected.csv").open(encoding="utf-8") as file:
        known = {row["file"]: (int(row["lower"]), int(row["upper"])) for row in csv.DictReader(file)}
    wrong = 0
    for solver in ("petrisched", "CP-SAT"):
        runs = [(*row[solver], *known[row["file"]]) for row in rows]
        wrong += sum(makespan < lower or bound > upper for _, makespan, bound, _, lower, upper in runs)
        print(
            f"| {name} | {solver} | {sum(run[0] == 'optimal' for run in runs)} of {len(runs)}",
            f"| {sum(run[3] for run in runs):,.1f}",
            f"| {mean(makespan / upper - 1 for _, makespan, *_, upper in runs):.3%}",
            f"| {mean(1 - bound / upper for _, _, bound, *_, upper in runs):.2%}",
            f"| {sum(row['same'] for row in rows) if solver == 'petrisched' else ''} |",
            flush=True,
        )
    return wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sets", nargs="*", default=list(SETS), metavar="SET", help=", ".join(SETS))
    parser.add_argument("--log", type=Path, help="a file that gets a line of JSON for each project")
    parser.add_argument("--jobs", type=int, default=1, help="projects at once; at most the number of cores")
    options = parser.parse_args()
    lines = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    done = {row["file"]: row for row in map(json.loads, lines)}
    print("| Set | Solver | Proved | Total, s | Over best known | Bound under it | Same renumbered |")
    print("|---|---|--:|--:|--:|--:|--:|")
    wrong = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.sets:
            paths = sorted((SHARED / "data" / name).glob(SETS[name][0]))
            for row in pool.map(measure, [path for path in paths if path.name not in done]):
                done[row["file"]] = row
                if options.log:
                    with options.log.open("a") as log:
                        print(json.dumps(row), file=log)
            wrong += report(name, [done[path.name] for path in paths])
    print(f"\n{wrong} wrong answers")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
