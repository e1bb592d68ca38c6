"""What the readers of job shops, flow shops, open shops and flexible shops share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from petrisched.formats.options import ReadOptions
from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Record, Row, next_row, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net

Route: TypeAlias = tuple[int, list[tuple[int, int]]]
"""A job's line in the file, and its operations as (number of the machine, duration)."""

TAILLARD_HEADING = r"(?im)^[ \t]*(?:number|nb) of jobs\b[^\n0-9]*$"
TAILLARD_TIMES = r"(?im)^[ \t]*(?:processing +)?times[ \t]*:?[ \t]*$"
TAILLARD_MACHINES = r"(?im)^[ \t]*machines[ \t]*:?[ \t]*$"


class MachineNumbers:
    """Files number their machines from 0 or from 1. The first number that fits only one way decides."""

    def __init__(self, count: int, *, usual_first: int) -> None:
        self._count, self._first, self._decided = count, usual_first, False

    def add(self, machine: int) -> str | None:
        """The fault, if there is no such machine."""
        if machine in (0, self._count) and not self._decided:
            self._first, self._decided = min(machine, 1), True
        last = self._first + self._count - 1
        if self._first <= machine <= last:
            return None
        return f"machine {machine} does not exist: they are numbered {self._first} to {last}"

    def supplies(self) -> list[Supply]:
        return [Supply(f"m{self._first + position}", 1) for position in range(self._count)]

    def with_positions(self, jobs: list[Job]) -> list[Job]:
        """Jobs whose modes each name a machine by its number, with its position in `supplies` instead."""

        def placed(mode: Mode) -> Mode:
            return Mode(mode.name, mode.duration, [(mode.demands[0][0] - 1, 1), *mode.demands[1:]])

        return [job._replace(modes=list(map(placed, job.modes))) for job in jobs] if self._first else jobs


def shop_counts(header: Row) -> tuple[int, int]:
    """The counts of jobs and machines that open a shop file."""
    counts = header.limited(0, MAX_TRANSITIONS, "jobs"), header.limited(1, MAX_PLACES, "machines")
    if 0 in counts:
        raise header.error("a shop needs at least one job and one machine", counts.index(0))
    return counts


def counts_and_rows(source: Source, options: ReadOptions) -> tuple[int, int, list[Row]]:
    """The counts of jobs and machines, and the rows of numbers below them.

    The counts may be followed by Taillard's seeds and bounds.
    """
    rows = _data_rows(_instance(source, options))
    header = next_row(source, rows, "the counts of jobs and machines")
    if len(header.words) == 1:  # each count has a line of its own
        below = next_row(source, rows, "the count of machines")
        counts = [str(header.number(0)), str(below.exactly(1, "the count of machines")[0])]
        header = header._replace(words=counts)
    if not 2 <= len(header.words) <= 6:
        header.exactly(2, "the first line, with the counts of jobs and machines,")
    jobs, machines = shop_counts(header)
    SizeCheck(source).add(header.line, places=jobs * (machines + 1) + machines, transitions=jobs * machines)
    return jobs, machines, list(rows)


def has_machines_block(source: Source) -> bool:
    """Whether Taillard's titles announce a block of machines below that of the times."""
    return bool(
        re.search(TAILLARD_MACHINES, source.text)
        or re.search(r"(?im)^[^#\n]*machine seed", source.text[:500])
    )


def read_pairs(
    source: Source, rows: Iterator[Row], jobs: int, steps: int, numbers: MachineNumbers
) -> list[Route]:
    """The OR-Library's layout: each job as pairs of machine and duration."""
    routes = []
    for job in range(1, jobs + 1):
        record, route = Record(source, rows, f"job {job}"), []
        for step in range(1, steps + 1):
            machine = record.take(f"operation {step} of {steps}")
            if fault := numbers.add(machine):
                raise record.error(fault)
            route.append((machine, record.take(f"the duration of operation {step}")))
        record.finish()
        routes.append((record.first.line, route))
    return routes


def read_times_and_machines(
    source: Source, rows: Iterator[Row], jobs: int, steps: int, numbers: MachineNumbers
) -> list[Route]:
    """Taillard's layout: a row of times for each job, then a row of machines for each."""

    def block(what: str) -> list[tuple[Row, list[int]]]:
        found = (next_row(source, rows, f"the {what} of job {job}") for job in range(1, jobs + 1))
        return [(row, row.exactly(steps, f"a row of {what}")) for row in found]

    routes = []
    for (first, times), (row, machines) in zip(block("times"), block("machines"), strict=True):
        for index, machine in enumerate(machines):
            if fault := numbers.add(machine):
                raise row.error(fault, index)
        routes.append((first.line, list(zip(machines, times, strict=True))))
    return routes


def compile_shop(source: Source, routes: Sequence[Route], numbers: MachineNumbers, *, ordered: bool) -> Net:
    """A job's operations follow each other if `ordered`. If not, the job is a resource that each one uses."""
    supplies, operations = numbers.supplies(), list[Job]()
    for job, (line, route) in enumerate(routes, 1):
        own = [] if ordered else [(len(supplies), 1)]
        supplies += [] if ordered else [Supply(f"j{job}", 1)]
        for step, (machine, duration) in enumerate(route, 1):
            mode = Mode(f"j{job}_o{step}", duration, [(machine, 1), *own])
            successors = {len(operations) + 1: 0} if ordered and step < len(route) else {}
            operations.append(Job(mode.name, [mode], successors, line))
    return compile_project(source, supplies, numbers.with_positions(operations))


def _instance(source: Source, options: ReadOptions) -> Source:
    """Taillard's files hold ten instances. Those above the chosen one become blank lines."""
    starts = [match.start() for match in re.finditer(TAILLARD_HEADING, source.text)][1:]
    chosen = options.params.get("instance", None if starts else 1)
    if not isinstance(chosen, int) or not 1 <= chosen <= len(starts) + 1:
        held = f"{len(starts) + 1} instances" if starts else "one instance"
        raise source.error(f"the file holds {held}; choose one with --set instance=1, counting from 1")
    start, end = [0, *starts, None][chosen - 1 : chosen + 1]
    return source._replace(text="\n" * source.text.count("\n", 0, start or 0) + source.text[start:end])


def _data_rows(source: Source) -> Iterator[Row]:
    """The OR-Library frames an instance with lines of + below its name, and Taillard titles each block."""
    in_banner = True
    for row in rows_of(source):
        if row.words[0].startswith("+++"):
            continue
        if row.words[0][0].isalpha() and (in_banner or _is_title(row.text)):
            continue
        in_banner = False
        yield row


def _is_title(text: str) -> bool:
    return bool(re.match(TAILLARD_TIMES, text) or re.match(TAILLARD_MACHINES, text))
