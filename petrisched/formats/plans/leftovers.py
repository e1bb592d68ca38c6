"""Cells and columns that have got no role. Each is refused unless it cannot change the schedule."""

from __future__ import annotations

import re
import shlex

from petrisched.formats.plans.amounts import (
    looks_like_date,
    parse_number,
)
from petrisched.formats.plans.body import Body, Column, Given
from petrisched.formats.plans.sheet import MARKS, NO, SPACES, YES, cell_error, listed, loosely
from petrisched.formats.plans.titles import ANSWERS_FOR, SOME_TIME

_GAPS = r"(?i)set ?up|wait|lead|delay|cur[ei]|dry|travel|buffer|transfer|transport|change|gap|cool|offset"
_NEEDS = r"(?i)\b(needs?|needed|uses?|requires?|required)\b"
_CURRENCY = r"USD|EUR|GBP|CHF|[$€£¥₹]"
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
    if column is body.outline or any(map(looks_like_date, texts)) or all(parse_number(t) == 0 for t in texts):
        return
    if _is_in_other_units(body, column):
        return
    holds = _counts(body, column, texts)
    if guess == "due" and holds == "numbers":
        message = f"if each task must end by then, give {column.flag('deadline')}, and if not, {ignore}"
        raise body.error(column, f"the column {column.label} holds due dates; {message}")
    may_matter = guess in (None, "resources", "amount", "capacity", "tail", "head", "after", "before")
    if (
        holds
        and (_is_gap(column) or may_matter)
        and (guess in ("resources", "duration") or guess not in given)
    ):
        what = f"the column {column.label}" if column.title.text else column.label
        name = column.title.text[:60]
        ways = [f"--capacity {shlex.quote(name)}=N if it is a resource"] if name else []
        ways += [f"{column.flag('duration')} for durations"] * bool(body.all("start"))
        ways += [f"{column.flag('after')} for links", f"{column.flag('lag')} for lags", f"or {ignore}"]
        raise body.error(column, f"{what} holds {holds} but has no capacity; give {', '.join(ways)}")
    if _may_name_resources(body, given, column):
        column.role = "owner"


def _counts(body: Body, column: Column, texts: list[str]) -> str | None:
    """What the cells hold, if they could be demands or lags."""
    answers = (*YES, *NO) if re.search(_NEEDS, column.title.text) else ()
    if all(text.casefold() in (*MARKS, *answers) for text in texts):
        return "marks"
    if column.is_mostly("times") or all(re.fullmatch(_LIST_OF_NUMBERS, text) for text in texts):
        return "numbers"
    # One column of percentages under an unknown title is progress, and several are loads.
    is_share = column.guess.role == "resources" or _is_gap(column) or _has_shares_beside(body, column)
    return "percentages" if is_share and column.is_mostly("amounts") else None


def _has_shares_beside(body: Body, column: Column) -> bool:
    others = (body.beside(column, step) for step in (-1, 1))
    texts = (cell.text for c in others if c and c.guess.role is None for cell in c.entries().values())
    return column.guess.role is None and next(texts, "").endswith("%")


def _is_gap(column: Column) -> bool:
    """Whether the title is that of times which may lie between tasks."""
    is_named = bool(re.search(_GAPS, column.title.text))
    return column.guess.role == "duration" and (column.guess.rank == SOME_TIME or is_named)


def _is_in_other_units(body: Body, column: Column) -> bool:
    """Numbers with a column of currencies beside them, or quantities with one of units such as m3."""
    right = body.beside(column, 1)
    if right and right.cells and all(re.fullmatch(_CURRENCY, cell.text) for cell in right.cells.values()):
        return True
    is_quantity = loosely(column.title.text) in ("quantity", "qty")
    return is_quantity and any(c.guess.role == "unit" and c.role != "unit" and c.cells for c in body.columns)


def _may_name_resources(body: Body, given: Given, column: Column) -> bool:
    """Whether the title allows it. The cells and the links decide; see owners.py."""
    role, rank = column.guess[:2]
    if given.get("resources") == ():
        return False
    if role == "resources":
        return rank != ANSWERS_FOR or not body.all("resources", "demand")
    return role is None or (role == "after" and role not in given)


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
        advice = "" if has_links else "; no column gives links"
        body.source.warn(f"left out: {listed([column.label for column in others])}{advice}", line)
