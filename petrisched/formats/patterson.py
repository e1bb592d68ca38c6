"""Patterson projects (.rcp): two counts, the capacities, then each job with its successors.

A third count is that of stocks, as in the files of Koné et al.
"""

from __future__ import annotations

import re
from itertools import islice

from petrisched.formats.foreign import ASLIB_PART, ASLIB_REFUSAL
from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Record, next_row, refuse_more, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net


def read(source: Source) -> Net:
    rows = rows_of(source)
    header = next_row(source, rows, "the counts of jobs and resources")
    if len(header.words) != 3:
        header.exactly(2, "the first line, with the counts of jobs and resources,")
    count, width = header.limited(0, MAX_TRANSITIONS, "jobs"), header.limited(1, MAX_PLACES, "resources")
    stocks = header.limited(2, MAX_PLACES, "stocks") if len(header.words) == 3 else 0
    if not count:
        raise header.error("the project has no jobs")

    supplies = []
    if width or stocks:
        record = Record(source, rows, "the list of capacities")
        supplies = [Supply(f"R{r + 1}", record.take("a capacity")) for r in range(width)]
        supplies += [Supply(f"S{s + 1}", record.take("a stock"), renewable=False) for s in range(stocks)]
        record.finish()

    size = SizeCheck(source)
    jobs = []
    for number in range(1, count + 1):
        record = Record(source, rows, f"job {number}")
        duration = record.take("its duration")
        demands = [(r, amount) for r in range(width) if (amount := record.take("a demand"))]
        gives = []
        for stock in range(width, width + stocks):
            taken, given = record.take("what it takes from a stock"), record.take("what it gives to a stock")
            if duration:  # the published results leave out the amounts of the dummy jobs
                demands.append((stock, taken))
                gives.append((stock, given))
        successors = {}
        for _ in range(record.take("its count of successors")):
            later = record.take("a successor")
            if not 1 <= later <= count:
                raise record.error(f"job {later} does not exist: the jobs are numbered 1 to {count}")
            successors[later - 1] = 0
        record.finish()
        size.add(record.first.line, places=len(successors))
        mode = Mode(f"a{number}", duration, demands, gives)
        jobs.append(Job(mode.name, [mode], successors, record.first.line))
    rest = list(islice(rows, 2))
    if re.fullmatch(ASLIB_PART, "\n".join(row.text for row in rest)):
        raise rest[0].error(ASLIB_REFUSAL)
    refuse_more(iter(rest), f"its {count} jobs")
    return compile_project(source, supplies, jobs)
