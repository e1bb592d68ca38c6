"""Flexible job shops (.fjs), in which each operation has a choice of machines."""

from __future__ import annotations

import re

from petrisched.formats.project import Job, Mode, SizeCheck, compile_project
from petrisched.formats.rows import Record, next_row, refuse_more, rows_of
from petrisched.formats.shops import MachineNumbers, shop_counts
from petrisched.formats.text import Source
from petrisched.model.net import Net


def read(source: Source) -> Net:
    rows = rows_of(source)
    header = next_row(source, rows, "the counts of jobs and machines")
    # The third number, the mean count of machines for an operation, follows from the rest.
    if len(header.words) != 3 or not re.fullmatch(r"[0-9]+([.,][0-9]*)?", header.words[2]):
        header.exactly(2, "the first line, with the counts of jobs and machines,")
    count, machines = shop_counts(header)

    size = SizeCheck(source)
    size.add(header.line, places=count + machines)
    numbers = MachineNumbers(machines, usual_first=1)
    operations: list[Job] = []
    for job in range(1, count + 1):
        record = Record(source, rows, f"job {job}")
        steps = record.take("its count of operations")
        if not steps:
            raise record.error(f"job {job} has no operations")
        for step in range(1, steps + 1):
            name = f"j{job}_o{step}"
            modes = _read_choices(record, name, numbers)
            size.add(record.first.line, places=1, transitions=len(modes))
            successors = {len(operations) + 1: 0} if step < steps else {}
            operations.append(Job(name, modes, successors, record.first.line))
        record.finish()
    refuse_more(rows, f"its {count} jobs")
    return compile_project(source, numbers.supplies(), numbers.with_positions(operations))


def _read_choices(record: Record, operation: str, numbers: MachineNumbers) -> list[Mode]:
    choices = record.take("an operation")
    if not choices:
        raise record.error(f"no machine can do operation {operation}")
    modes: dict[int, Mode] = {}
    for _ in range(choices):
        machine = record.take("a machine")
        if fault := numbers.add(machine):
            raise record.error(fault)
        if machine in modes:
            raise record.error(f"operation {operation} lists machine {machine} twice")
        modes[machine] = Mode(f"{operation}_m{machine}", record.take("a duration"), [(machine, 1)])
    return list(modes.values())
