"""Write the generated models that docs/benchmarks.md uses: python benchmarks/make_models.py FOLDER

`shops_a` and `shops_b` hold job shops of different sizes, with durations from 1 to 99. `lots` holds the
cell ChenFig5 with 20 parts of each kind. `large` holds it with 5,000 of each, and a job shop of 100 by 20.
"""

import argparse
import random
from pathlib import Path

import petrisched
from runs import DATA

CELL = DATA / "cells" / "ChenFig5_22_init.txt"
SHOPS = {"shops_a": [(15, 10), (12, 12)], "shops_b": [(20, 5), (20, 7)]}


def job_shop(jobs, machines, seed):
    rng = random.Random(f"{jobs} {machines} {seed}")
    routes = (rng.sample(range(machines), machines) for _ in range(jobs))
    rows = (" ".join(f"{machine} {rng.randint(1, 99)}" for machine in route) for route in routes)
    return f"{jobs} {machines}\n" + "\n".join(rows) + "\n"


def with_lots(cell, parts):
    places = tuple(p._replace(tokens=parts) if p.tokens and not p.resource else p for p in cell.places)
    goal = tuple(g._replace(tokens=parts) if g.tokens else g for g in cell.goal)
    return petrisched.Net(places, cell.transitions, goal)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition(":")[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for name in (*SHOPS, "lots", "large"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, sizes in SHOPS.items():
        for jobs, machines in sizes:
            for seed in range(4):
                (folder / name / f"{jobs}x{machines}_{seed}.txt").write_text(job_shop(jobs, machines, seed))
    petrisched.save(with_lots(petrisched.load(CELL), 20), folder / "lots" / "ChenFig5_20_20.tpn")
    petrisched.save(with_lots(petrisched.load(CELL), 5000), folder / "large" / "ChenFig5_5000_5000.tpn")
    (folder / "large" / "100x20.txt").write_text(job_shop(100, 20, 0))
