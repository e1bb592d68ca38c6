"""Patterson projects (.rcp): two counts, the capacities, then each job with its successors."""

from __future__ import annotations

from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Record, next_row, refuse_more, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net


def read(source: Source) -> Net:
    rows = rows_of(source)
    header = next_row(source, rows, "the counts of jobs and resources")
    header.exactly(2, "the first line, with the counts of jobs and resources,")
    count, width = header.limited(0, MAX_TRANSITIONS, "jobs"), header.limited(1, MAX_PLACES, "resources")
    if not count:
        raise header.error("the project has no jobs")

    supplies = []
    if width:
        record = Record(source, rows, "the list of capacities")
        supplies = [Supply(f"R{r + 1}", record.take("a capacity")) for r in range(width)]
        record.finish()

    size = SizeCheck(source)
    jobs = []
    for number in range(1, count + 1):
        record = Record(source, rows, f"job {number}")
        duration = record.take("its duration")
        demands = [(r, amount) for r in range(width) if (amount := record.take("a demand"))]
        successors = {}
        for _ in range(record.take("its count of successors")):
            later = record.take("a successor")
            if not 1 <= later <= count:
                raise record.error(f"job {later} does not exist: the jobs are numbered 1 to {count}")
            successors[later - 1] = 0
        record.finish()
        size.add(record.first.line, places=len(successors))
        jobs.append(Job(f"a{number}", [Mode(f"a{number}", duration, demands)], successors, record.first.line))
    refuse_more(rows, f"its {count} jobs")
    return compile_project(source, supplies, jobs)
