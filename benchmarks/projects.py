"""Our default search and CP-SAT in turns on the same single-mode projects, one core each.

Our seconds include reading the file; CP-SAT's cover its solve call alone. Exits 1 if a run fails, or if an
answer contradicts expected.csv or the other side.
"""

import argparse
import sys
from pathlib import Path

import runs
from runs import OURS, PEER, Case
from tables import Results, print_table, proofs, total_seconds

SETS = ("j30", "j60", "j90", "j120")
TIME_LIMITS = {"j30": 60}
PATTERNS = {"j120": ["*_1.sm"]}


def cases(options):
    for name in options.sets or SETS:
        folder = options.data / name if (options.data / name).is_dir() or name in SETS else Path(name)
        limit = TIME_LIMITS.get(name, 10) if options.time_limit is None else options.time_limit
        for path in runs.instances(folder, options, PATTERNS.get(name, ["*.sm", "*.rcp"])):
            job = {"path": path, "time_limit": limit}
            yield Case(name, path, {OURS: job, PEER: job | {"family": "project"}})


def line(results, name, side):
    rows = results.of([name], side)
    figures = f"{total_seconds(rows):,.1f}", results.over_best(rows), results.bound_under(rows)
    return [f"`{name}`", side, f"{proofs(rows)} of {len(rows)}", *figures]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)}, or a folder of .sm or .rcp files"
    )
    runs.add_options(parser)
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="by default 60 for j30, and else 10"
    )
    options = parser.parse_args()
    results = Results(
        runs.stored_rows(options.show) if options.show else runs.run(list(cases(options)), options)
    )
    lines = [line(results, name, side) for name in results.sets for side in results.sides]
    print_table(["Set", "Solver", "Proved", "Total, s", "Over best", "Bound under"], lines, text_columns=2)
    results.print_wins(PEER.name, OURS.name)
    return results.print_faults()


if __name__ == "__main__":
    sys.exit(main())
