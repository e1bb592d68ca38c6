"""Cells and columns that have got no role. Each is refused unless it cannot change the schedule."""

from __future__ import annotations

import re
import shlex

from petrisched.formats.plans.amounts import (
    looks_like_date,
    parse_number,
)
from petrisched.formats.plans.body import Body, Column, Given
from petrisched.formats.plans.sheet import MARKS, SPACES, cell_error, listed, loosely
from petrisched.formats.plans.titles import ANSWERS_FOR, SOME_TIME

_GAPS = r"(?i)set ?up|wait|lead|delay|cur[ei]|dry|travel|buffer|transfer|transport|change|gap|cool|offset"
_LIST_OF_NUMBERS = r"[\[(]?[0-9][0-9,; ]*+(?:[\])]?|-?(?:FS|SS|FF|SF).*)"


def refuse_shifted_cells(body: Body) -> None:
    """A list of links without its quotes pushes its row to the right, and a gap pulls it left."""
    table, rows, links = body.table, body.rows, body.all("after", "before")
    numbers = {column.number for column in links}
    if table.delimiter in SPACES:
        needed = max((c.number for c in body.columns if c.role != "left out" and c not in links), default=0)
        for row in (rows[task] for task in body.timed if rows[task].length < needed):
            message = "the row lacks a cell, and spaces do not show which; write - for an empty one"
            raise cell_error(body.source, row.first, message)
    if not table.header:
        return
    usual = max(table.header.length, min(row.length for row in rows))
    for row in rows:
        last = row.filled[max(row.filled)]
        is_pushed = (
            any(n in row.filled and n < max(table.header.filled) for n in numbers) and row.length > usual
        )
        if (last.column > table.header.length and last.column not in numbers) or is_pushed:
            raise cell_error(
                body.source,
                last,
                f"the row has {row.length} cells, and the header {table.header.length}; "
                f'put quotes around a list, as in "a{table.delimiter.strip() or ","} b"',
            )


def leave_out(body: Body, given: Given, column: Column) -> None:
    """Refuse a column with no role unless it cannot change the schedule."""
    guess, texts = column.guess.role, [cell.text for cell in column.entries().values()]
    ignore, column.role = column.flag("ignore"), "left out"
    is_marked = all(text.casefold() in MARKS for text in texts)
    is_numbers = column.is_mostly("times") or all(re.fullmatch(_LIST_OF_NUMBERS, t) for t in texts)
    if column is body.outline or any(map(looks_like_date, texts)) or all(parse_number(t) == 0 for t in texts):
        return
    if loosely(column.title.text) in ("quantity", "qty") and _has_measures(body):
        return
    if guess == "due" and is_numbers:
        message = f"if each task must end by then, give {column.flag('deadline')}, and if not, {ignore}"
        raise body.error(column, f"the column {column.label} holds due dates; {message}")
    may_matter = guess in (None, "resources", "amount", "capacity", "tail", "head", "after", "before")
    may_matter |= guess == "duration" and (
        column.guess.rank == SOME_TIME or bool(re.search(_GAPS, column.title.text))
    )
    if (
        may_matter
        and (is_numbers or is_marked)
        and (guess in ("resources", "duration") or guess not in given)
    ):
        what = f"the column {column.label}" if column.title.text else column.label
        name = column.title.text[:60]
        ways = [f"--capacity {shlex.quote(name)}=N if it is a resource"] if name else []
        ways += [f"{column.flag('duration')} for durations"] * bool(body.all("start"))
        ways += [f"{column.flag('after')} for links", f"{column.flag('lag')} for lags", f"or {ignore}"]
        holds = "marks" if is_marked else "numbers"
        raise body.error(column, f"{what} holds {holds} but has no capacity; give {', '.join(ways)}")
    if _may_name_resources(body, given, column):
        column.role = "owner"


def _has_measures(body: Body) -> bool:
    """Whether a column titled Unit holds no units of time, but such as m3."""
    return any(c.guess.role == "unit" and c.role != "unit" and c.cells for c in body.columns)


def _may_name_resources(body: Body, given: Given, column: Column) -> bool:
    """Whether the title allows it. The cells and the links decide; see owners.py."""
    role, rank = column.guess[:2]
    if given.get("resources") == ():
        return False
    if role == "resources":
        return rank != ANSWERS_FOR or not body.all("resources", "demand")
    # A table with capacities for its columns has said what its resources are.
    return not body.all("demand") if role is None else role == "after" and role not in given


def warn_of_leftovers(body: Body, *, has_links: bool) -> None:
    left_out = [column for column in body.all("left out") if column.cells]
    line = left_out[0].title.row if left_out else None
    dated = [c for c in left_out if c.guess.role in ("release", "deadline", "due")]
    if dated:
        labels = listed([column.label for column in dated])
        body.source.warn(
            f"left out, as there is no calendar and only numbers are read as dates: {labels}", line
        )
    if others := [column for column in left_out if column not in dated]:
        # Only beside columns of demands is an unknown column left out with no look at its cells.
        unknown = [c for c in others if c.guess.role is None and body.all("demand")][:1]
        advice = "".join(f"; if {c.label} names resources, give {c.flag('resources')}" for c in unknown)
        advice += "" if has_links else "; no column gives links"
        body.source.warn(f"left out: {listed([column.label for column in others])}{advice}", line)
