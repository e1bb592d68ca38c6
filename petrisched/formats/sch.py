"""RCPSP/max projects (.sch) as ProGen/max writes them: each link has a least time from start to start."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Row, next_row, refuse_more, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net

_NO_BRACKETS = str.maketrans("[]", "  ")


def read(source: Source) -> Net:
    rows = rows_of(source)
    header = next_row(source, rows, "the counts of jobs and resources")
    if len(header.words) not in (2, 3):
        header.exactly(4, "the first line, with the counts of jobs and of three kinds of resources,")
    count = header.limited(0, MAX_TRANSITIONS, "jobs") + 2  # with the dummy jobs that start and end it
    width = header.limited(1, MAX_PLACES, "resources")
    if any(header.numbers()[2:]):
        raise header.error("only renewable resources are read from a .sch file", 2)

    size = SizeCheck(source)
    links = [_read_links(source, rows, number, count, size) for number in range(count)]
    jobs = []
    for number, (line, gaps) in enumerate(links):
        row = _job_row(source, rows, number, "duration")
        duration, *demands = row.exactly(3 + width, f"a job with its mode, duration and {width} demands")[2:]
        mode = Mode(f"a{number}", duration, list(enumerate(demands)))
        jobs.append(Job(mode.name, [mode], {later: gap - duration for later, gap in gaps.items()}, line))
    capacities = next_row(source, rows, "the capacities").exactly(width, "the capacities") if width else []
    refuse_more(rows, "the capacities")
    supplies = [Supply(f"R{r}", capacity) for r, capacity in enumerate(capacities, 1)]
    return compile_project(source, supplies, jobs, cycles=True)


def _job_row(source: Source, rows: Iterator[Row], number: int, what: str) -> Row:
    row = next_row(source, rows, f"the {what} of job {number}")
    text = row.text.translate(_NO_BRACKETS)
    row = row._replace(text=text, words=text.split())
    if len(row.words) < 3:
        raise row.error(f"the row is too short: it lacks the {what} of job {number}", len(row.words))
    if row.number(0) != number:
        raise row.error(f"expected the {what} of job {number}, not of job {row.number(0)}")
    if row.number(1) != 1:
        raise row.error(f"job {number} does not have just one mode; only single-mode .sch files are read", 1)
    return row


def _read_links(
    source: Source, rows: Iterator[Row], number: int, count: int, size: SizeCheck
) -> tuple[int, dict[int, int]]:
    """The job's line, and the least time from its start to that of each successor."""
    row = _job_row(source, rows, number, "successors")
    links = row.number(2)
    values = row.exactly(3 + 2 * links, f"job {number}, with {links} successors and their lags,", signed=True)
    size.add(row.line, places=links, transitions=1)
    gaps: dict[int, int] = {}
    for index in range(3, 3 + links):
        later, gap = values[index], values[index + links]
        if not 0 <= later < count:
            raise row.error(f"job {later} does not exist: the jobs are numbered 0 to {count - 1}", index)
        gaps[later] = max(gap, gaps.get(later, gap))
    return row.line, gaps
