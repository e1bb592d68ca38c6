"""The schedule of a task table as the planner's own tasks, without the helper transitions of its net."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from petrisched.model.net import Net
from petrisched.model.result import Firing
from petrisched.render.slack import critical_firings


class TaskRow(NamedTuple):
    """Times are in the net's units."""

    label: str
    start: int
    end: int
    critical: bool
    """Whether the task cannot slip."""
    firing: int
    """Its position in the schedule."""


def task_rows(net: Net, schedule: Sequence[Firing]) -> list[TaskRow]:
    """The tasks that the schedule holds, in the order of the table."""
    position = {firing.transition: number for number, firing in enumerate(schedule)}
    critical = critical_firings(net, schedule)
    return [
        TaskRow(label, schedule[number].start, schedule[number].end, number in critical, number)
        for label, transition in (net.table.tasks if net.table else ())
        if (number := position.get(transition)) is not None
    ]
