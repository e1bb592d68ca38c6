"""GanttProject's files (.gan). Tasks nest, each lists its successors, and times are working days."""

from __future__ import annotations

from fractions import Fraction

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import Number
from petrisched.formats.plans.compiler import compile_plan
from petrisched.formats.plans.plan import Link, Plan, Task, counted
from petrisched.formats.plans.records import Record, by_id, resource_names, root_of
from petrisched.formats.text import Source
from petrisched.model.net import Net

_KINDS = {"1": "SS", "2": "FS", "3": "FF", "4": "SF"}


def read(source: Source, options: ReadOptions) -> Net:
    project = Record(root_of(source, "a GanttProject file"))
    records, tasks = _read_tasks(project)
    if not tasks:
        raise project.error("the project has no tasks")
    positions = by_id(records, "id")
    links = [_link(t, depend, positions) for t, task in enumerate(records) for depend in task.each("depend")]
    capacities = _assign_resources(project, tasks, positions)

    counts = {
        "earliest dates": sum(record.says("thirdDate-constraint") for record in records),
        "progress": sum(record.text("complete") not in ("", "0") for record in records),
    }
    left_out = ["calendars and dates, so times are working days from the start"]
    left_out += [f"the {what} of {counted(count, 'task')}" for what, count in counts.items() if count]
    left_out += ["days off"] if project.each("vacations", "vacation") else []
    source.warn(f"left out: {'; '.join(left_out)}")
    return compile_plan(
        source, Plan(tasks, links, capacities, "days", "read as a GanttProject file"), options
    )


def _read_tasks(project: Record) -> tuple[list[Record], list[Task]]:
    records, tasks = list[Record](), list[Task]()
    ahead: list[tuple[Record, int | None]] = [
        (task, None) for task in reversed(project.each("tasks", "task"))
    ]
    while ahead:
        record, parent = ahead.pop()
        within = record.each("task")
        ahead += [(task, len(tasks)) for task in reversed(within)]
        # Older versions give a milestone the duration 1.
        duration = 0 if within or record.says("meeting") else record.number("duration")
        name = record.text("name") or f"task {record.text('id')}"
        records.append(record)
        tasks.append(Task(name, record.text("id"), record.line, duration, parent))
    return records, tasks


def _link(first: int, depend: Record, positions: dict[str, int]) -> Link:
    kind = _KINDS.get(depend.text("type") or "2")
    if kind is None:
        raise depend.error(f"a link's type is 1, 2, 3 or 4, not {quoted(depend.text('type'))}")
    return Link(
        first, depend.position("id", positions, "task"), kind, depend.number("difference", 0, signed=True)
    )


def _assign_resources(
    project: Record, tasks: list[Task], positions: dict[str, int]
) -> dict[str, Number | None]:
    resources = project.each("resources", "resource")
    by_resource, names = by_id(resources, "id"), resource_names(resources, "name", "id")
    capacities: dict[str, Number | None] = {}
    for allocation in project.each("allocations", "allocation"):
        name = names[allocation.position("resource-id", by_resource, "resource")]
        task = tasks[allocation.position("task-id", positions, "task")]
        task.demands[name] = Fraction(allocation.number("load", 100), 100)
        capacities[name] = None
    return capacities
