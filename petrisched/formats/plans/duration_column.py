"""Finding the column of durations, or the columns that they follow from."""

from __future__ import annotations

import re

from petrisched.formats.plans.amounts import (
    parse_time,
)
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.estimates import find_estimates
from petrisched.formats.plans.sheet import loosely
from petrisched.formats.plans.titles import Title, start_or_finish
from petrisched.model.errors import InputError

_PLANNED = r"(?i)orig|plan|normal|expect"


def find_titled_duration(body: Body) -> None:
    """A column of durations, or else PERT's three estimates, or else a start and a finish."""
    estimates = find_estimates(body.free())
    for column in estimates:
        column.role = "left out"
        column.guess = Title("other", unit=None if loosely(column.title.text) == "min" else column.guess.unit)
    if body.all("duration"):  # `--column` may have chosen one of the three
        for column in find_estimates([*body.free(), *body.all("duration")]):
            column.role = column.role or "left out"
        return
    find_duration(body, by_cells_alone=False, at_last=False)
    titled, ends = body.one("duration"), _find_start_and_finish(body)
    is_effort = titled and estimates and titled.guess.rank > 1
    if (titled and titled.cells and not is_effort) or not (estimates or ends):
        return
    if titled:
        titled.role = None
    if estimates:
        body.estimates = estimates
        estimates[0].role, estimates[1].role, estimates[2].role = "estimate", "duration", "estimate"
    else:
        ends[0].role, ends[1].role = "start", "duration"
        body.timed = [*ends[1].entries()]


def _find_start_and_finish(body: Body) -> list[Column]:
    found = [
        [column for column in body.free() if start_or_finish(column.title.text) == end]
        for end in ("start", "finish")
    ]
    return [columns[0] for columns in found] if all(len(columns) == 1 for columns in found) else []


def find_duration(body: Body, *, by_cells_alone: bool, at_last: bool) -> None:
    if by_cells_alone:
        timed = len(body.timed)
        found = [c for c in body.free(None) if c.is_mostly("times") and 2 * len(c.entries()) > timed]
        with_units = [
            c for c in found if any(u for x in c.cells.values() for _, u in parse_time(x.text) or ())
        ]
        beside_units = [c for c in found if (right := body.beside(c, 1)) and right.role == "unit"]
        found = with_units or beside_units or found
    else:
        found = [c for c in body.columns if c.role is None and c.guess.role == "duration"]
        found = [column for column in found if not column.guess.rank or column.is_mostly("times")]
        found = [column for column in found if column.cells] or found[:1]
        found = [column for column in found if column.guess.rank == min(c.guess.rank for c in found)]
        found = [column for column in found if re.search(_PLANNED, column.title.text)] or found
    if len({tuple(column.texts(len(body.rows))) for column in found}) == 1:
        for column in found:
            column.role = "duration" if column is found[0] else "left out"
    elif at_last or (found and not by_cells_alone):
        raise _no_duration(body, found)


def _no_duration(body: Body, found: list[Column]) -> InputError:
    likely = found or [column for column in body.free() if column.is_mostly("times")]
    if not likely:
        message = "no column holds durations, such as 5 or 2.5 days; add one titled Duration"
        return body.error(body.columns[0], message)
    flags = " or ".join(column.flag("duration") for column in likely[:4])
    return body.error(likely[0], f"cannot tell which column holds the durations; give {flags}")
