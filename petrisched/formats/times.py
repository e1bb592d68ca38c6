"""Flow shops and open shops: two counts, then a table with the time of each job on each machine."""

from __future__ import annotations

from petrisched.formats import shops
from petrisched.formats.jobshop import is_times_and_machines, names_each_machine
from petrisched.formats.options import ReadOptions
from petrisched.formats.rows import next_row, refuse_more
from petrisched.formats.text import Source
from petrisched.model.net import Net


def read_flow_shop(source: Source, options: ReadOptions) -> Net:
    """Every job visits the machines in order, and jobs may overtake each other."""
    return _read(source, options, flow=True)


def read_open_shop(source: Source, options: ReadOptions) -> Net:
    """A job visits the machines in any order, one at a time."""
    return _read(source, options, flow=False)


def _read(source: Source, options: ReadOptions, *, flow: bool) -> Net:
    jobs, machines, body = shops.counts_and_rows(source, options)
    numbers, rows, words = shops.MachineNumbers(machines, usual_first=0), iter(body), [r.words for r in body]
    if shops.has_machines_block(source) or is_times_and_machines(words, jobs, machines):
        routes = shops.read_times_and_machines(source, rows, jobs, machines, numbers)
    elif len(body) == jobs and len(words[0]) == 2 * machines and names_each_machine(words[0][::2]):
        routes = shops.read_pairs(source, rows, jobs, machines, numbers)
    else:
        # As Taillard has them, a square flow shop has a row for each machine, and an open shop for each job.
        by_machine = flow if jobs == machines or not body else len(words[0]) == jobs
        kind, count, length = ("machine", machines, jobs) if by_machine else ("job", jobs, machines)
        found = (next_row(source, rows, f"the times of {kind} {at}") for at in range(1, count + 1))
        table = [row.exactly(length, f"the row of a {kind}") for row in found]
        times = zip(*table, strict=True) if by_machine else table
        routes = [(body[0].line, list(enumerate(job))) for job in times]
    refuse_more(rows, f"the times of its {jobs} jobs")
    order = [machine for machine, _ in routes[0][1]]
    for job, (line, route) in enumerate(routes, 1):
        if flow and [machine for machine, _ in route] != order:
            message = (
                f"job {job} has another route than job 1, so this is no flow shop; give --format jobshop"
            )
            raise source.error(message, line, 1)
    return shops.compile_shop(source, routes, numbers, ordered=flow)
