"""What the benchmark scripts share: the data, and runs in processes of their own."""

import csv
import json
import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("PETRISCHED_DATA") or HERE.parent / "data")
OVERRUN = 30
"""The seconds past its time limit after which a run is killed."""


class Side(NamedTuple):
    """A contestant: `search` or `cpsat`, in some Python, with some PYTHONPATH."""

    name: str
    solver: str
    python: str = sys.executable
    import_path: str = os.environ.get("PYTHONPATH", "")


OURS, PEER = Side("petrisched", "search"), Side("CP-SAT", "cpsat")


class Case(NamedTuple):
    """A file of a set, and the arguments for each side that is to solve it."""

    set: str
    path: Path
    jobs: dict[Side, dict]


@dataclass
class Row:
    """One run, with the bounds that are known for its file. `method` has the cause if the run failed."""

    set: str
    file: str
    side: str
    status: str
    objective: int | None = None
    lower_bound: int | None = None
    seconds: float | None = None
    first_schedule: float | None = None
    expanded: int | None = None
    known_lower: int | None = None
    known_upper: int | None = None
    known_infeasible: int = 0
    method: str = ""

    @property
    def proved(self):
        return self.status in ("optimal", "infeasible")


class Worker:
    """A side's process. It starts when it is needed, and again after a crash."""

    def __init__(self, side):
        self._side, self._process = side, None

    def solve(self, job):
        if self._process is None:
            settings = {"PYTHONPATH": self._side.import_path, "OPENBLAS_NUM_THREADS": "1"}
            self._process = subprocess.Popen(
                [self._side.python, HERE / "worker.py", self._side.solver],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | settings,
                text=True,
            )
        process = self._process
        watchdog = threading.Timer(job["time_limit"] + OVERRUN, process.kill)
        watchdog.start()
        try:
            with suppress(OSError):
                print(json.dumps(job, default=str), file=process.stdin, flush=True)
            if answer := process.stdout.readline():
                return json.loads(answer)
            self._process = None
            return {"status": "failed", "method": f"its process ended with code {process.wait()}"}
        finally:
            watchdog.cancel()

    def close(self):
        if process := self._process:
            process.kill()
            process.wait()


def add_options(parser):
    parser.add_argument("--data", type=Path, default=DATA, help="the data sets; see fetch.py")
    parser.add_argument(
        "--every", type=positive, default=1, metavar="N", help="take every N-th file of a set"
    )
    parser.add_argument("--only", default="", metavar="REGEX", help="take the files whose names have a match")
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="runs at once, a core each")
    parser.add_argument("--rows", type=Path, metavar="CSV", help="store a row for each run here")
    parser.add_argument("--show", type=Path, metavar="CSV", help="run nothing, and report on stored rows")


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def instances(folder, options, patterns=("*",)):
    """The files of a set that the options choose, in natural order."""
    files = {path for pattern in patterns for path in folder.glob(pattern) if path.name != "expected.csv"}
    if not files:
        sys.exit(f"{folder} has no instances; get them with benchmarks/fetch.py, or give --data")
    chosen = [path for path in files if re.search(options.only, path.name) and not path.name.startswith(".")]
    chosen.sort(key=lambda path: re.sub("[0-9]+", lambda digits: digits[0].zfill(9), path.name))
    return chosen[:: options.every]


def run(cases, options):
    """Solve each case with each of its sides in turn, so that they all meet the same machine."""
    workers, rows = {}, []

    def solve(case):
        known, found = known_bounds(case.path), []
        for side, job in case.jobs.items():
            worker = workers.setdefault((threading.get_ident(), side), Worker(side))
            found.append(Row(case.set, case.path.name, side.name, **worker.solve(job), **known))
        return found

    if not cases:
        sys.exit("no file matches")
    with Path(options.rows or os.devnull).open("w", encoding="utf-8", newline="") as file:
        stored = csv.DictWriter(file, [field.name for field in fields(Row)])
        stored.writeheader()
        threads = ThreadPoolExecutor(options.jobs)
        try:
            for number, found in enumerate(threads.map(solve, cases), 1):
                rows += found
                stored.writerows(map(asdict, found))
                file.flush()
                told = "; ".join(f"{row.side} {answer(row)}" for row in found)
                print(f"{number}/{len(cases)} {found[0].set}/{found[0].file}: {told}", file=sys.stderr)
        except KeyboardInterrupt:
            print("interrupted; the report covers what has finished", file=sys.stderr)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in list(workers.values()):
                worker.close()
    return rows


def stored_rows(path):
    def value(field, cell):
        return cell if field.type is str else json.loads(cell or "null")

    with path.open(encoding="utf-8", newline="") as file:
        return [
            Row(*(value(field, row[field.name]) for field in fields(Row))) for row in csv.DictReader(file)
        ]


def known_bounds(path):
    """What the expected.csv beside a file says of it, as fields of a `Row`."""
    with suppress(FileNotFoundError), path.with_name("expected.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if row["file"] == path.name:
                if row.get("upper") == "infeasible":
                    return {"known_infeasible": 1}
                return {f"known_{end}": int(row[end]) for end in ("lower", "upper") if row.get(end)}
    return {}


def answer(row):
    if row.status == "failed":
        return f"failed ({row.method})"
    value = f"{row.lower_bound} to {'?' if row.objective is None else row.objective}"
    value = {"optimal": f"proves {row.objective}", "infeasible": "proves infeasible"}.get(row.status, value)
    return f"{value} in {row.seconds:.2f} s"
