"""What learning the causes of failures adds to the project search: python benchmarks/learning.py

Runs the first two files of each J60 group for 2 s, with all workers and without the two that learn.
"""

from pathlib import Path

import petrisched
from petrisched.model.replay import schedule_of
from petrisched.project.search import RULES, WORKERS, search_project
from petrisched.runtime.control import Control
from petrisched.structure.project import as_project

FILES = sorted((Path(__file__).resolve().parents[2] / "shared/data/j60").glob("*_[12].sm"))


def is_proved(net, workers):
    outcome = search_project(as_project(net), Control(2), parts=workers | RULES)
    return outcome.lower_bound == petrisched.verify(net, schedule_of(net, outcome.sequence))


if __name__ == "__main__":
    nets = [petrisched.load(path) for path in FILES]
    for name, workers in (("with learning", WORKERS), ("without", WORKERS - {"learner", "prober"})):
        print(f"{name}: {sum(is_proved(net, workers) for net in nets)} of {len(nets)} proved", flush=True)
