"""Activities on arrows: each runs from one event to another, and follows all that end at its first."""

from __future__ import annotations

import re
from collections.abc import Iterator

from petrisched.formats.plans.amounts import looks_like_date, parse_number
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.links import plain_id
from petrisched.formats.plans.titles import start_or_finish

_ARROW = re.compile(r"\(?([0-9]+) ?(?:-|–|->|→|,) ?([0-9]+)\)?")


def find_arrows(body: Body) -> bool:
    """Look for the events in two columns, which become "tail" and "head", or in one, as in 1-2."""
    free = {start_or_finish(c.title.text) or c.guess.role: c for c in body.columns if c.role is None}
    tail, head = free.get("tail"), free.get("head")
    if tail and head and not any(looks_like_date(cell.text) for cell in tail.cells.values()):
        tail.role, head.role = "tail", "head"
        return True
    tail, head = free.get("start"), free.get("finish")
    if tail and head and _are_events(body, tail, head):
        tail.role, head.role = "tail", "head"
        message = f"{tail.label} and {head.label} are read as the events at the ends of an arrow"
        body.source.warn(f"{message}; --column after= does not", tail.title.row)
        return True
    for column in [*body.all("name", "id"), *body.free(None, "after", "before")]:
        arrows = _pairs(body, column)
        if arrows and (column.role or _is_network([*arrows.values()])):
            column.role, body.arrows = column.role or "arrows", column
            message = f"the cells of {column.label} are read as arrows from one event to another"
            body.source.warn(f"{message}; --column after= does not", column.title.row)
            return True
    return False


def arrow_names(body: Body) -> list[str]:
    """For a table that has nothing else to call its activities by."""
    ends = (column.texts(len(body.rows)) for column in (*body.all("tail"), *body.all("head")))
    return ["-".join(map(plain_id, pair)) for pair in zip(*ends, strict=True)]


def arrow_links(body: Body) -> Iterator[tuple[int, int]]:
    """Each activity with each that follows it."""
    tail, head = body.one("tail"), body.one("head")
    if tail and head:
        for task, column in ((t, c) for t in body.timed for c in (tail, head) if not c.says(t)):
            raise body.cell_error(task, column, "the activity lacks one of its two events")
        ends = {t: (plain_id(tail.cells[t].text), plain_id(head.cells[t].text)) for t in body.timed}
    else:
        ends = _pairs(body, body.arrows) if body.arrows else {}
    ending: dict[str, list[int]] = {}
    for task, (_, event) in ends.items():
        ending.setdefault(event, []).append(task)
    for task, (event, _) in ends.items():
        yield from ((first, task) for first in ending.get(event, ()))


def _pairs(body: Body, column: Column) -> dict[int, tuple[str, str]]:
    """The two events of each task, or nothing if one task has none."""
    texts = column.texts(len(body.rows))
    found = {task: (match[1], match[2]) for task in body.timed if (match := _ARROW.fullmatch(texts[task]))}
    return found if len(found) == len(body.timed) else {}


def _are_events(body: Body, start: Column, finish: Column) -> bool:
    """Times would lie as far apart as most tasks are long."""
    texts = [column.texts(len(body.rows)) for column in (start, finish, *body.all("duration"))]
    rows = [[column[task] for column in texts] for task in body.timed]
    if len(texts) < 3 or not all(a.isdecimal() and b.isdecimal() and len(a + b) < 9 for a, b, _ in rows):
        return False
    spans = sum(parse_number(length) in (int(b) - int(a), int(b) - int(a) + 1) for a, b, length in rows)
    return 2 * spans <= len(rows) and _is_network([(a, b) for a, b, _ in rows])


def _is_network(arrows: list[tuple[str, str]]) -> bool:
    """One event starts the project, one ends it, and some lie between."""
    tails, heads = {a for a, _ in arrows}, {b for _, b in arrows}
    return len(tails - heads) == len(heads - tails) == 1 and bool(tails & heads)
