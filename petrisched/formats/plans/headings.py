"""Rows that turn out to be no tasks once the links are read: headings, notes and totals."""

from __future__ import annotations

import re
from itertools import accumulate, islice

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import (
    Time,
)
from petrisched.formats.plans.body import Body
from petrisched.formats.plans.order import Order
from petrisched.formats.plans.plan import Link, Task
from petrisched.formats.plans.sheet import listed

_LONGEST_BLOCK = 100
_SUBTOTAL = re.compile(r"(?i)\bsub-? ?total\b|\w total:?$|^total (for|of|phase)\b|zwischensumme|小计")


def without_headings(
    body: Body, tasks: list[Task], durations: list[Time | None], links: list[Link]
) -> tuple[list[Task], list[Link]]:
    """A row with one cell and no part in a link is a heading or a note. Any other is a task."""
    used = {task for link in links for task in link[:2]}
    summaries, kept, notes = {task.parent for task in tasks}, dict[int, int](), list[int]()
    for t, (task, row) in enumerate(zip(tasks, body.rows, strict=True)):
        if t == body.total and t not in used and _is_total(body, tasks, t, links):
            body.warn_of_totals(row, task.name)
            continue
        if t not in used and t not in summaries and _is_subtotal(tasks, t):
            body.warn_of_totals(row, task.name)
            continue
        if not t and t not in used and t not in summaries and _is_project(body, tasks, links):
            body.source.warn(f"{quoted(task.name)} is taken for the whole project, and left out", task.line)
            continue
        is_alone = sum(not cell.says_nothing for cell in row.filled.values()) <= 1
        if durations[t] is None and t not in used and t not in summaries and (is_alone or not task.name):
            notes += [t] * (not row.first.text.isdigit() or bool(task.name))
            continue
        if not task.name:
            raise body.cell_error(t, body.names, "the task has no name; give it one")
        if durations[t] is None and t not in summaries:
            message = f"{quoted(task.name)} has no duration; give it one, or 0 for a milestone"
            raise body.cell_error(t, body.all("duration")[0], message)
        kept[t] = len(kept)
    if not kept:
        raise body.cell_error(0, body.all("duration")[0], "no row has a duration")
    if notes:
        rows = listed([quoted(body.rows[t].first.text) for t in notes])
        body.source.warn(f"left out as headings or notes, with no duration: {rows}", body.rows[notes[0]].line)
    if len(kept) == len(tasks):
        return tasks, links
    for task in tasks:
        task.parent = None if task.parent is None else kept[task.parent]
    links = [Link(kept[a], kept[b], kind, lag) for a, b, kind, lag in links]
    return [tasks[t] for t in kept], links


def _is_project(body: Body, tasks: list[Task], links: list[Link]) -> bool:
    """MS Project gives the ID 0 to a summary of all tasks, which a table may show with no outline."""
    is_theirs = body.names.title.text in ("Task Name", "Task_Name") and tasks[0].id == "0"
    if not is_theirs or not links or any(tasks[0].demands.values()):
        return False
    ends = Order(tasks, links).earliest_ends()
    return tasks[0].duration >= max((end for t, end in ends.items() if t), default=0) > 0


def _is_subtotal(tasks: list[Task], row: int) -> bool:
    """Whether a row is called a total, and sums up the two or more just above it."""
    if not re.search(_SUBTOTAL, tasks[row].name) or any(tasks[row].demands.values()):
        return False
    block = (
        t for t in islice(reversed(range(row)), _LONGEST_BLOCK) if not re.search(_SUBTOTAL, tasks[t].name)
    )
    sums = accumulate(tasks[t].duration for t in block if tasks[t].duration)
    return tasks[row].duration in islice(sums, 1, None)


def _is_total(body: Body, tasks: list[Task], row: int, links: list[Link]) -> bool:
    """Whether a row with no links states the length of the project, or the sum of its parts."""
    total, order = tasks[row], Order(tasks, links)
    if row in order.summaries or any(total.demands.values()):
        return False
    others = {t: task for t, task in enumerate(tasks) if t != row}
    parts = [task.duration for t, task in others.items() if t not in order.summaries]
    if total.duration <= max(parts, default=total.duration):
        return False
    if total.duration in (
        max((end for t, end in order.earliest_ends().items() if t in others), default=0),
        sum(parts),
        sum(task.duration for task in others.values() if task.parent is None),
    ):
        return True
    message = "is read as a task, as it is neither the sum of the others nor the length of the project"
    body.source.warn(f"{quoted(total.name)} {message}", total.line)
    return False
