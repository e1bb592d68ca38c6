"""Our default search, given only a plain net, beside the CP-SAT model that an expert writes for each family.

Our seconds include reading the .tpn file; CP-SAT's cover its solve call alone. Exits 1 if a run fails, or
if an answer contradicts expected.csv or the other side.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import runs
from peers.families import FAMILIES, WITH_TIME_LIMITS, net_text
from runs import OURS, PEER, Case
from tables import Results, advantage, print_table, proofs

GROUPS = {"plain": [name for name in FAMILIES if name not in WITH_TIME_LIMITS], "limits": WITH_TIME_LIMITS}


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    known = ", ".join(FAMILIES)
    parser.add_argument(
        "families", nargs="*", metavar="FAMILY", help=f"{known}; plain is the first ten, limits the rest"
    )
    runs.add_options(parser)
    parser.add_argument("--time-limit", type=float, default=5, metavar="SECONDS")
    parser.add_argument("--threads", type=runs.positive, default=1, metavar="N", help="for each side")
    parser.add_argument("--algorithm", default="auto", help="ours")
    parser.add_argument("--solver", default="search", help="ours; cpsat runs our task model on CP-SAT")
    parser.add_argument(
        "--shuffle", type=int, metavar="SEED", help="rename and shuffle the nets' declarations"
    )
    parser.add_argument("--nets", type=Path, metavar="FOLDER", help="run nothing, and write the nets here")
    peer = parser.add_mutually_exclusive_group()
    peer.add_argument("--no-peer", action="store_true", help="run our side alone")
    peer.add_argument("--peer-rows", type=Path, metavar="CSV", help="take CP-SAT's rows from an earlier run")
    options = parser.parse_args()
    names = [name for given in options.families or FAMILIES for name in GROUPS.get(given, [given])]
    if unknown := [name for name in names if name not in FAMILIES]:
        parser.error(f"unknown family '{unknown[0]}'; choose from {known}")
    options.families = list(dict.fromkeys(names))
    return options


def cases(options, folder):
    """Write each file's net into the folder, and say what each side is to do."""
    limits = {"time_limit": options.time_limit, "threads": options.threads}
    choices = {"algorithm": options.algorithm, "solver": options.solver, "first_schedule": True}
    for family in options.families:
        for path in runs.instances(options.data / "families" / family, options):
            net = folder / family / f"{path.stem}.tpn"
            net.parent.mkdir(parents=True, exist_ok=True)
            net.write_text(net_text(family, path, options.shuffle), encoding="utf-8")
            jobs = {OURS: {"path": net, **limits, **choices}}
            if not (options.no_peer or options.peer_rows):
                jobs[PEER] = {"path": path, "family": family, **limits}
            yield Case(family, path, jobs)


def line(results, title, families):
    sides = [results.of(families, side) for side in results.sides]
    firsts = [[row.first_schedule for row in rows if row.first_schedule is not None] for rows in sides]
    pairs = [found for (family, _), found in results.files.items() if family in families and len(found) == 2]
    wins = sum(bool(advantage(found[PEER.name], found[OURS.name])) for found in pairs)
    return [
        title,
        len(sides[0]),
        *map(proofs, sides),
        *map(results.over_best, sides),
        *(f"{max(times):.2f}" if times else "-" for times in firsts),
        *[wins] * (PEER.name in results.sides),
    ]


def report(results):
    peer = [PEER.name] * (PEER.name in results.sides)
    header = ["Family", "Files"]
    for measure in ("Proved", "Over best", "Slowest first schedule, s"):
        header += [f"{measure}: ours", *peer]
    lines = []
    for group in GROUPS.values():
        present = [family for family in group if family in results.sets]
        lines += [line(results, f"`{family}`", [family]) for family in present]
        if len(present) > 1:
            lines.append(line(results, f"**These {len(present)}**", present))
    print_table(header + [f"Files that {name} wins" for name in peer], lines)
    if peer:
        results.print_wins(PEER.name, OURS.name)
    return results.print_faults()


def main():
    options = parse_options()
    if options.nets:
        print(f"{len(list(cases(options, options.nets)))} nets are in {options.nets}")
        return 0
    earlier = runs.stored_rows(options.peer_rows) if options.peer_rows else []
    if options.show:
        rows = runs.stored_rows(options.show)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            rows = runs.run(list(cases(options, Path(scratch))), options)
    lacking = {(row.set, row.file) for row in rows} - {(r.set, r.file) for r in rows if r.side == PEER.name}
    borrowed = [row for row in earlier if row.side == PEER.name and (row.set, row.file) in lacking]
    if earlier and len(borrowed) < len(lacking):
        print(
            f"{options.peer_rows} lacks CP-SAT's row for {len(lacking) - len(borrowed)} files",
            file=sys.stderr,
        )
    return report(Results(rows + borrowed))


if __name__ == "__main__":
    sys.exit(main())
