"""A planner's tasks, outline, links and resources, whatever file they came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from petrisched.formats.plans.amounts import Number
from petrisched.formats.text import Source

MAX_OUTLINE_DEPTH = 100


@dataclass(slots=True)
class Task:
    """A task that is the `parent` of another is a summary: it does no work, and passes its links on."""

    name: str
    id: str
    line: int
    duration: Number = 0
    parent: int | None = None
    demands: dict[str, Number] = field(default_factory=dict)
    release: Number = 0
    deadline: Number | None = None


class Link(NamedTuple):
    """By its `kind`, such as FS, the Finish of `first` comes at least `lag` before the Start of `then`."""

    first: int
    then: int
    kind: str = "FS"
    lag: Number = 0


class Plan(NamedTuple):
    tasks: list[Task]
    links: list[Link]
    capacities: dict[str, Number | None]
    """Each resource, with its capacity if the file gives one."""
    unit: str | None
    reading: str
    """The start of the line that says how the file was read."""


def parents_by_level(levels: list[int]) -> list[int | None]:
    """Each row's parent is the nearest row above it with a lower level."""
    parents: list[int | None] = []
    path: list[int] = []
    for row, level in enumerate(levels):
        while path and levels[path[-1]] >= level:
            path.pop()
        parents.append(path[-1] if path else None)
        path.append(row)
    return parents


def ancestors(source: Source, tasks: list[Task], task: int) -> list[int]:
    """The summaries above a task, the nearest first."""
    found: list[int] = []
    while (parent := tasks[found[-1] if found else task].parent) is not None:
        found.append(parent)
        if len(found) > MAX_OUTLINE_DEPTH:
            message = f"the outline is a cycle, or deeper than the limit of {MAX_OUTLINE_DEPTH} levels"
            raise source.error(message, tasks[task].line, 1)
    return found


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
