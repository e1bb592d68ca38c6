"""Job shops in OR-Library format: two counts, then each job as pairs of machine and duration."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Record, Row, next_row, refuse_more, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net


def read(source: Source) -> Net:
    rows = _without_banner(rows_of(source))
    header = next_row(source, rows, "the counts of jobs and machines")
    header.exactly(2, "the first line, with the counts of jobs and machines,")
    count, machines = shop_counts(header)
    SizeCheck(source).add(header.line, places=count * (machines + 1) + machines, transitions=count * machines)

    operations: list[Job] = []
    for job in range(1, count + 1):
        record = Record(source, rows, f"job {job}")
        for step in range(1, machines + 1):
            machine = record.take(f"operation {step} of {machines}")
            if machine >= machines:
                raise record.error(f"machine {machine} does not exist: they are numbered 0 to {machines - 1}")
            name = f"j{job}_o{step}"
            mode = Mode(name, record.take(f"the duration of operation {step}"), [(machine, 1)])
            successors = {len(operations) + 1: 0} if step < machines else {}
            operations.append(Job(name, [mode], successors, record.first.line))
        record.finish()
    refuse_more(rows, f"its {count} jobs")
    return compile_project(source, [Supply(f"m{machine}", 1) for machine in range(machines)], operations)


def shop_counts(header: Row) -> tuple[int, int]:
    """The counts of jobs and machines that open a shop file."""
    counts = header.limited(0, MAX_TRANSITIONS, "jobs"), header.limited(1, MAX_PLACES, "machines")
    if 0 in counts:
        raise header.error("a shop needs at least one job and one machine", counts.index(0))
    return counts


def _without_banner(rows: Iterator[Row]) -> Iterator[Row]:
    """The OR-Library frames an instance with lines of +, and puts its name and a description above it."""
    in_banner = True
    for row in rows:
        if row.words[0].startswith("+++") or (in_banner and row.words[0][0].isalpha()):
            continue
        in_banner = False
        yield row
