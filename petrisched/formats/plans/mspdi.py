"""MS Project's XML (MSPDI), which ProjectLibre and others write too. Times are working hours."""

from __future__ import annotations

from fractions import Fraction

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import Number, parse_number, parse_time
from petrisched.formats.plans.compiler import compile_plan
from petrisched.formats.plans.plan import Link, Plan, Task, counted, parents_by_level
from petrisched.formats.plans.records import Record, by_id, resource_names, root_of
from petrisched.formats.text import Source
from petrisched.model.net import Net

_KINDS = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
# The codes of DurationFormat and LagFormat. An estimate adds 32.
_PERCENT, _ELAPSED_DAYS, _ELAPSED_WEEKS, _ELAPSED_MONTHS = (19, 20), 8, 10, 12
_NO_RESOURCE = "-65535"


def read(source: Source, options: ReadOptions) -> Net:
    project = Record(root_of(source, "MS Project XML"))
    reader = _Reader(project)
    if not reader.tasks:
        raise project.error("the project has no tasks")
    links, capacities = reader.links(), reader.assign_resources()
    source.warn(f"left out: {'; '.join(reader.left_out())}")
    return compile_plan(
        source, Plan(reader.tasks, links, capacities, "hours", "read as MS Project XML"), options
    )


class _Reader:
    def __init__(self, project: Record) -> None:
        self._project = project
        self._hours_per_day = Fraction(project.number("MinutesPerDay", 480), 60)
        self._hours_per_week = Fraction(project.number("MinutesPerWeek", 2400), 60)
        self._has_elapsed_time = False
        self._records = [task for task in project.each("Tasks", "Task") if not _is_blank(task)]
        self._positions = by_id(self._records, "UID")
        parents = parents_by_level(_levels(self._records))
        self._summaries = {*parents}
        self.tasks = [self._task(t, record, parents[t]) for t, record in enumerate(self._records)]

    def links(self) -> list[Link]:
        links = []
        for then, task in enumerate(self._records):
            for link in task.each("PredecessorLink"):
                if link.says("CrossProject"):
                    continue
                first = link.position("PredecessorUID", self._positions, "task")
                kind = _KINDS.get(link.text("Type") or "1")
                if kind is None:
                    raise link.error(f"a link's type is 0, 1, 2 or 3, not {quoted(link.text('Type'))}")
                lag, format = link.number("LinkLag", 0, signed=True), link.number("LagFormat", 0) % 32
                if format in _PERCENT:
                    links.append(Link(first, then, kind, Fraction(lag, 100) * self.tasks[first].duration))
                else:  # in tenths of a minute
                    links.append(Link(first, then, kind, self._working(Fraction(lag, 600), format)))
        return links

    def assign_resources(self) -> dict[str, Number | None]:
        """Give the tasks their demands, and return the capacities. Materials and costs have no limit."""
        resources = self._project.each("Resources", "Resource")
        positions, names = by_id(resources, "UID"), resource_names(resources, "Name", "UID")
        capacities: dict[str, Number | None] = {}
        for assignment in self._project.each("Assignments", "Assignment"):
            if assignment.text("ResourceUID") in (_NO_RESOURCE, ""):
                continue
            if assignment.text("ResourceUID") == "0" and "0" not in positions:
                continue
            r = assignment.position("ResourceUID", positions, "resource")
            resource, t = resources[r], assignment.position("TaskUID", self._positions, "task")
            is_work = resource.text("Type") in ("1", "") and not resource.says("IsCostResource")
            if is_work and (resource.text("UID") != "0" or resource.text("Name") not in ("", "Unassigned")):
                capacities[names[r]] = resource.number("MaxUnits", 0) if resource.text("MaxUnits") else None
                demands = self.tasks[t].demands
                demands[names[r]] = demands.get(names[r], 0) + assignment.number("Units", 1)
        return capacities

    def left_out(self) -> list[str]:
        counts = {
            "date constraints": sum(r.text("ConstraintType") not in ("", "0", "1") for r in self._records),
            "deadlines": sum(bool(r.text("Deadline")) for r in self._records),
            "progress": sum(bool(parse_number(r.text("PercentComplete"))) for r in self._records),
            "inactive work": sum(map(_is_inactive, self._records)),
            "links to other projects": sum(
                any(link.says("CrossProject") for link in r.each("PredecessorLink")) for r in self._records
            ),
        }
        elapsed = ", and elapsed days count as working days" if self._has_elapsed_time else ""
        found = (f"the {what} of {counted(count, 'task')}" for what, count in counts.items() if count)
        return [f"calendars and dates, so times are working hours from the start{elapsed}", *found]

    def _task(self, position: int, record: Record, parent: int | None) -> Task:
        id = record.text("ID") or record.text("UID")
        task = Task(record.text("Name") or f"task {id}", id, record.line, parent=parent)
        text = record.text("Duration")
        is_idle = record.says("Milestone") or record.says("Summary") or _is_inactive(record)
        if not text and (position in self._summaries or is_idle):
            return task
        time = parse_time(text) if text.startswith("P") else None
        hours: dict[str, Number] = {"weeks": self._hours_per_week, "days": self._hours_per_day, "hours": 1}
        hours |= {"minutes": Fraction(1, 60), "seconds": Fraction(1, 3600)}
        if time is None or any(amount < 0 or unit not in hours for amount, unit in time):
            found = f", not {quoted(text)}" if text else ""
            raise record.error(f"{quoted(task.name)} needs a <Duration> such as PT8H0M0S{found}")
        if not _is_inactive(record):
            length = sum(amount * hours[unit or ""] for amount, unit in time)
            task.duration = self._working(length, record.number("DurationFormat", 0) % 32)
        return task

    def _working(self, hours: Number, format: Number) -> Number:
        """An elapsed day is stored as 24 hours. With no calendar, the nearest is a working day."""
        if not hours or format not in (_ELAPSED_DAYS, _ELAPSED_WEEKS, _ELAPSED_MONTHS):
            return hours
        self._has_elapsed_time = True
        return hours * (self._hours_per_day / 24 if format == _ELAPSED_DAYS else self._hours_per_week / 168)


def _levels(records: list[Record]) -> list[int]:
    """With no levels or outline numbers, a task marked as a summary holds those up to the next one."""
    levels, has_summaries = list[int](), any(record.says("Summary") for record in records)
    for record in records:
        is_summary = record.says("Summary")
        number = record.text("OutlineNumber") or record.text("WBS") * has_summaries
        usual = (number != "0") + number.count(".") if number else 1 + (has_summaries and not is_summary)
        is_project = record.text("UID") == "0" and is_summary and number in ("", "0")
        levels.append(-1 if is_project and not levels else int(record.number("OutlineLevel", usual)))
    return levels


def _is_blank(record: Record) -> bool:
    said = (record.text(field) for field in ("Name", "Duration", "Start", "OutlineNumber"))
    return record.says("IsNull") or not (any(said) or record.says("Milestone") or record.says("Summary"))


def _is_inactive(record: Record) -> bool:
    return record.text("Active") in ("0", "false")
