"""Finding the columns of names and IDs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from petrisched.formats.plans.amounts import (
    looks_like_date,
)
from petrisched.formats.plans.body import Body, Column, Given
from petrisched.formats.plans.sheet import Cell


def find_keys(body: Body, given: Given) -> None:
    """The columns by which rows are called and linked."""

    def titled(role: str, rank: int) -> list[Column]:
        found = [c for c in body.columns if c.role is None and c.cells and c.guess[:2] == (role, rank)]
        return [] if role in given else sorted(found, key=lambda c: not _is_key(body, c))

    def take(role: str, found: list[Column]) -> None:
        if found and not body.all(role) and role not in given:
            found[0].role = role

    take("id", titled("id", 0))
    names = [column for column in titled("name", 0) if _is_key(body, column)]
    if len(names) > 1:  # as in Activity and Name
        take("id", [min(names, key=lambda column: sum(len(cell.text) for cell in column.cells.values()))])
    take("name", titled("name", 0))
    first = body.columns[0]
    if first.role is None and first.guess.role is None and _is_counting(body, first):
        take("id", [first] * (len(body.timed) > 2 or not first.title.text))
    is_untitled = not body.all("name") and all(
        c.guess.role != "id" and not c.is_given for c in body.all("id")
    )
    if is_untitled:
        take("id", [c for c in titled("id", 1) if _is_key(body, c)])
        texts = [c for c in body.free("name", None) if _is_key(body, c) and not c.is_mostly("times")]
        texts = [c for c in texts if not body.all("id") or all(map(_is_like_a_name, c.cells.values()))]
        take("name", texts or titled("name", 1))
    if not body.all("name", "id"):
        take("id", [c for c in body.free("outline", None)[:1] if _is_key(body, c)])
    if not body.all("name", "id") and first.role is None and not first.is_mostly("times"):
        take("name", [first] if first.guess.role == "other" and _is_key(body, first) else [])  # as in Phase
    if not body.all("name", "id") and not (body.free("tail") and body.free("head")):
        likely = next((column for column in body.free() if not column.is_mostly("times")), body.columns[0])
        message = f"no column has a name or an ID for each task; give one, as with {likely.flag('name')}"
        raise body.error(likely, message)


def other_keys(body: Body, given: Given) -> Iterator[Column]:
    """The columns that may be what the links refer to, or what tells repeated names apart."""
    if "id" not in given:
        for column in body.free("id", "outline") + body.free("name") + body.free(None):
            is_plain_number = column.guess.role is None and column.is_mostly("times")
            is_outer = column in (body.columns[0], body.columns[-1])
            if _is_key(body, column) and (not is_plain_number or (is_outer and _is_counting(body, column))):
                yield column


def _is_key(body: Body, column: Column) -> bool:
    texts = [column.cells[task].text for task in body.timed if task in column.cells]
    is_full = len({*texts}) == len(body.timed)
    return bool(texts) and is_full and not looks_like_date(texts[0])


def _is_counting(body: Body, column: Column) -> bool:
    """1, 2, 3 or 10, 20, 25, or outline numbers."""
    if not _is_key(body, column):
        return False
    texts = [column.cells[task].text for task in body.timed]
    if not all(re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})*", text) for text in texts):
        return False
    return all(a < b for a, b in pairwise([*map(int, text.split("."))] for text in texts))


def _is_like_a_name(cell: Cell) -> bool:
    """Beside a column of IDs, a full column of text may still be that of the links."""
    return not cell.says_nothing and not re.fullmatch(r"(?:[^A-Za-z\u0080-\uffff]|FS|SS|FF|SF)+", cell.text)
