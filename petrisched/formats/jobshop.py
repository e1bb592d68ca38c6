"""Job shops: two counts, then pairs of machine and duration, or Taillard's blocks of times and machines."""

from __future__ import annotations

import re
from collections.abc import Iterator

from petrisched.formats import shops
from petrisched.formats.options import ReadOptions
from petrisched.formats.rows import Row, next_row, refuse_more
from petrisched.formats.text import Source
from petrisched.model.net import Net


def read(source: Source, options: ReadOptions) -> Net:
    titled = bool(re.search(shops.TAILLARD_MACHINES, source.text))
    jobs, machines, body = shops.counts_and_rows(source, options)
    numbers, rows = shops.MachineNumbers(machines, usual_first=0), iter(body)
    if titled or is_times_and_machines([row.words for row in body], jobs, machines):
        routes = shops.read_times_and_machines(source, rows, jobs, machines, numbers)
    elif any(row.words[-1] == "-1" for row in body):
        wraps = sum(row.words[-1] == "-1" for row in body) == jobs
        routes = [_read_ended_job(source, rows, job, numbers, wraps) for job in range(1, jobs + 1)]
    else:
        routes = shops.read_pairs(source, rows, jobs, machines, numbers)
    refuse_more(rows, f"its {jobs} jobs")
    return shops.compile_shop(source, routes, numbers, ordered=True)


def is_times_and_machines(rows: list[list[str]], jobs: int, machines: int) -> bool:
    """Two blocks with no titles: each row of the second names each machine once. Wrapped pairs do not."""
    if len(rows) != 2 * jobs or any(len(row) != machines for row in rows):
        return False
    pairs = (rows[at] + rows[at + 1] for at in range(0, len(rows), 2))
    return all(map(names_each_machine, rows[jobs:])) and not all(names_each_machine(p[::2]) for p in pairs)


def names_each_machine(words: list[str]) -> bool:
    return any({*words} == {*map(str, range(first, first + len(words)))} for first in (0, 1))


def _read_ended_job(
    source: Source, rows: Iterator[Row], job: int, numbers: shops.MachineNumbers, wraps: bool
) -> shops.Route:
    """A job of any length. It ends with its line or, if every job has its -1 -1, with that."""
    first = row = next_row(source, rows, f"job {job}")
    route = []
    while True:
        length = len(row.words)
        while length and row.words[length - 1] == "-1":
            length -= 1
        if length % 2:
            raise row.error(f"the last operation of job {job} lacks its duration", length)
        for index in range(0, length, 2):
            if fault := numbers.add(machine := row.number(index)):
                raise row.error(fault, index)
            route.append((machine, row.number(index + 1)))
        if length < len(row.words) or not wraps:
            return first.line, route
        row = next_row(source, rows, f"the -1 -1 that ends job {job}")
