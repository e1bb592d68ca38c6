"""Tables that spread a task over several rows, or its names over several columns, put in the usual shape."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby

from petrisched.formats.plans.layout import is_data
from petrisched.formats.plans.links import link_kind
from petrisched.formats.plans.sheet import Cell, SheetRow
from petrisched.formats.plans.titles import Title

_STEP = 1000
"""The indentation that a column stands for. Spaces typed before a name never reach it."""


def join_steps(rows: list[SheetRow], titles: Mapping[int, Title]) -> list[SheetRow]:
    """Columns such as Phase, Task and Subtask, of which each row fills one, become one of indented names."""
    named = [number for number, title in titles.items() if title.role == "name"]
    timed = [row for row in rows if is_data(row)]
    if not timed or not named or any(all(number in row.filled for row in timed) for number in named):
        return rows
    steps = range(named[0] - (titles.get(named[0] - 1, Title("id")).role in (None, "other")), named[-1] + 1)
    for start in sorted({steps.start, named[0]}):
        own = [[cell for number, cell in row.filled.items() if start <= number < steps.stop] for row in rows]
        if all(len(cells) == 1 for cells in own) and own[0][0].column == start:
            cells = (c._replace(column=named[0], indent=_STEP * (c.column - start)) for (c,) in own)
            return [
                row._replace(filled=dict(sorted([*_outside(row, start, steps.stop), (named[0], cell)])))
                for row, cell in zip(rows, cells, strict=True)
            ]
    return rows


def _outside(row: SheetRow, start: int, stop: int) -> list[tuple[int, Cell]]:
    return [(number, cell) for number, cell in row.filled.items() if not start <= number < stop]


def join_link_rows(rows: list[SheetRow], titles: Mapping[int, Title]) -> list[SheetRow]:
    """Rows that follow each other and differ only in their link become one with a list of links."""
    found = [number for number, title in titles.items() if title[:2] in (("after", 0), ("before", 0))]
    if len(found) != 1:
        return rows
    links = found[0]
    kinds = {n for row in rows[:50] for n, cell in row.filled.items() if n > links and link_kind(cell.text)}
    listed = {links, *kinds, *(number for number, title in titles.items() if title.role in ("lag", "type"))}

    def task_of(row: SheetRow) -> list[tuple[int, str]]:
        return [(number, cell.text) for number, cell in row.filled.items() if number not in listed]

    joined = []
    for _, run in groupby(rows, task_of):
        first, *others = same = [*run]
        named = {row.cell(links).text for row in same if not row.cell(links).says_nothing} if others else ()
        if len(named) < len(same):
            joined += same
            continue
        lists = {
            n: first.cell(n)._replace(text=";".join(row.cell(n).text or "-" for row in same))
            for n in listed
            if any(n in row.filled for row in same)
        }
        joined.append(first._replace(filled=dict(sorted((first.filled | lists).items()))))
    return joined
