"""This build of petrisched beside another, in turns on the same files.

A time ratio below 1 means that this build is the faster. Exits 1 if a run fails, or if an answer
contradicts expected.csv or the other build.
"""

import argparse
import shutil
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import runs
from runs import Case, Side
from tables import Results, print_table, proofs, total_seconds

THIS, OTHER = "this build", "the other"


class Suite(NamedTuple):
    folder: str
    pattern: str = "*"
    algorithm: str = "auto"


SUITES = {
    "j30": Suite("j30"),
    "j60": Suite("j60"),
    "cells": Suite("cells", "*_init.txt"),
    "astar": Suite("j30", algorithm="astar"),
}


def other_build(given):
    if (Path(given) / "petrisched").is_dir():
        return Side(OTHER, "search", import_path=str(Path(given).resolve()))
    if python := shutil.which(given):
        return Side(OTHER, "search", python, import_path="")
    sys.exit(f"'{given}' is neither a Python nor a folder that holds a built petrisched package")


def cases(options):
    sides = [runs.OURS._replace(name=THIS), other_build(options.other)]
    for name in options.sets or SUITES:
        folder, pattern, algorithm = SUITES.get(name, Suite(name))
        for path in runs.instances(options.data / folder, options, [pattern]):
            job = {"path": path, "time_limit": options.time_limit, "algorithm": algorithm}
            yield Case(name, path, dict.fromkeys(sides, job))
            sides.reverse()  # so that neither always finds the file in the cache


def line(results, name):
    sides = [results.of([name], side) for side in (THIS, OTHER)]
    both = [(this, other) for this, other in zip(*sides, strict=True) if this.proved and other.proved]
    ratios = ["-", "-"]
    if both:
        in_all = sum(this.seconds for this, _ in both) / sum(other.seconds for _, other in both)
        ratios = [
            f"{in_all:.2f}",
            f"{geometric_mean(this.seconds / other.seconds for this, other in both):.2f}",
        ]
    speeds = [sum(row.expanded or 0 for row in rows) / (total_seconds(rows) or 1) for rows in sides]
    return [
        f"`{name}`",
        len(sides[0]),
        *map(proofs, sides),
        *(f"{total_seconds(rows):,.2f}" for rows in sides),
        *ratios,
        *map(results.over_best, sides),
        *(f"{speed:,.0f}" for speed in speeds),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "other", nargs="?", help="a Python with its own petrisched, or a folder to import it from"
    )
    parser.add_argument(
        "sets", nargs="*", metavar="SET", help=f"{', '.join(SUITES)}, or any folder of the data"
    )
    runs.add_options(parser)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    if not (options.other or options.show):
        parser.error("name the other build")
    results = Results(
        runs.stored_rows(options.show) if options.show else runs.run(list(cases(options)), options)
    )
    header = ["Set", "Files", "Proved: this", "other", "Total, s: this", "other"]
    header += ["Time ratio where both prove: sum", "geometric mean", "Over best: this", "other"]
    print_table(
        [*header, "Expansions a second: this", "other"], [line(results, name) for name in results.sets]
    )
    results.print_wins(OTHER, THIS)
    return results.print_faults()


if __name__ == "__main__":
    sys.exit(main())
