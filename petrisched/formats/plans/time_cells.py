"""The unit of a time in a table: its own, its row's or its column's."""

from __future__ import annotations

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import (
    UNITS,
    Time,
    Times,
)
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.sheet import Cell


def read_time(body: Body, times: Times, task: int, cell: Cell, text: str, what: str, column: Column) -> Time:
    unit, units, duration = column.guess.unit, body.one("unit"), body.all("duration")[0]
    if units and units.says(task) and (column is duration or unit is None):
        word = units.cells[task].text
        if (unit := UNITS.get(word.casefold())) is None:
            advice = f"write one such as days, or give {units.flag('ignore')}"
            raise body.cell_error(task, units, f"{quoted(word)} is no unit of time; {advice}")
    return times.read(cell, text, what, unit or duration.guess.unit)
