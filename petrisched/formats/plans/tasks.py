"""Task tables: a row for each task, with its duration, its links and its resources."""

from __future__ import annotations

import re
from collections.abc import Sequence

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import Number, Time, Times
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.columns import Columns
from petrisched.formats.plans.compiler import compile_plan
from petrisched.formats.plans.estimates import WEIGHTS
from petrisched.formats.plans.headings import without_headings
from petrisched.formats.plans.hidden_order import refuse_sheet_of_links
from petrisched.formats.plans.layout import find_tables
from petrisched.formats.plans.leftovers import warn_of_leftovers
from petrisched.formats.plans.link_cells import LinkReader, LinkText
from petrisched.formats.plans.links import plain_id
from petrisched.formats.plans.outline import apply_outline
from petrisched.formats.plans.owners import refuse_shared_owners
from petrisched.formats.plans.plan import Plan, Task, counted
from petrisched.formats.plans.resources import Resources
from petrisched.formats.plans.sheet import NO, YES, Table, listed
from petrisched.formats.plans.side_tables import SideTable
from petrisched.formats.plans.spans import read_spans
from petrisched.formats.plans.time_cells import read_time
from petrisched.formats.text import Source
from petrisched.model.net import Net

_MS_PROJECT_TITLES = r"(?i)resource[ _]names|outline[ _]level|task[ _]mode"


def read(source: Source, options: ReadOptions) -> Net:
    titles = [title for titles in options.columns.values() for title in titles]
    return read_tables(source, find_tables(source, titles), options)


def read_tables(
    source: Source,
    tables: list[Table],
    options: ReadOptions,
    sheet: str | None = None,
    others: Sequence[Source] = (),
) -> Net:
    """The first table has the tasks.

    A workbook's `sheet` holds numbers exactly, with no separators. The `others` are sheets that are left out.
    """
    grouping = "" if sheet else ",." if tables[0].delimiter == ";" else ","
    sides = [SideTable(table, table.header) for table in tables[1:] if table.header]
    known = [*options.capacities, *(name for side in sides for name in side.resource_names())]
    columns = Columns(Body(tables[0]), options, known)
    sides = [side for side in sides if side.is_about(columns.finder.links)]
    plan = _Reader(columns, sides, Times(tables[0].source, options.params, grouping=grouping), options).plan()
    for other in () if plan.links or "after" in options.columns else others:
        refuse_sheet_of_links(other, columns.finder.links)
    kinds = [side.kind for side in sides]
    reading = plan.reading + (f" on the sheet {quoted(sheet)}" if sheet else "")
    reading += f", with a table of {listed([*dict.fromkeys(kinds)])}" if kinds else ""
    return compile_plan(source, plan._replace(reading=reading), options)


class _Reader:
    def __init__(self, columns: Columns, sides: list[SideTable], times: Times, options: ReadOptions) -> None:
        self._columns, self._sides, self._times, self._options = columns, sides, times, options
        self._body = columns.body
        self._source, self._rows, self._finder = columns.body.source, columns.body.rows, columns.finder
        self._duration = self._body.all("duration")[0]
        self._milestone = columns.body.one("milestone")
        ids = self._finder.ids or [""] * len(self._rows)
        self._tasks = [
            Task(name, plain_id(id), row.line)
            for name, id, row in zip(self._finder.names, ids, self._rows, strict=True)
        ]

    def plan(self) -> Plan:
        tasks, times = self._tasks, self._times
        for nameless in (t for t in self._duration.entries() if not tasks[t].name):
            raise self._body.cell_error(nameless, self._body.names, "the task has no name; give it one")
        self._refuse_repeats()
        mentioned = LinkReader(self._body, self._finder.links, self._sides, times).read()
        durations = self._read_durations(mentioned)
        windows = [
            (column.role, self._read_times(column)) for column in self._body.all("release", "deadline")
        ]
        titles = (column.title.text for column in self._body.columns)
        times.settle(from_ms_project=any(re.fullmatch(_MS_PROJECT_TITLES, title) for title in titles))

        for task, duration in zip(tasks, durations, strict=True):
            task.duration = times.value(duration or ())
        for role, found in windows:
            for t, time in found.items():
                setattr(tasks[t], role or "", times.value(time))
        links = [link.settled(times, tasks) for link in mentioned]
        links = apply_outline(self._columns, tasks, links, off=self._options.columns.get("outline") == ())
        resources = Resources(self._source, tasks, times)
        for side in self._sides:
            side.declare(resources)
        listed_only = {*resources.capacities} - {*self._options.capacities}
        resources.read(self._body)
        for side in self._sides:
            side.assign(resources, self._finder.links)
        for name in listed_only.difference(*(task.demands for task in tasks)):
            del resources.capacities[name]
        self._idle_inactive_tasks()
        refuse_shared_owners(self._body, tasks, links)
        tasks, links = without_headings(self._body, tasks, durations, links)
        warn_of_leftovers(self._body, has_links=bool(links))
        return Plan(
            tasks,
            links,
            resources.capacities,
            times.unit or self._duration.guess.unit,
            self._columns.reading(),
        )

    def _refuse_repeats(self) -> None:
        """Names may repeat where IDs tell them apart."""
        first: dict[tuple[bool, str], int] = {}
        id = self._body.one("id")
        for t, task in enumerate(self._tasks):
            column = id if task.id and id else self._body.names
            other = first.setdefault((bool(task.id), task.id or task.name), t)
            if other != t and (task.id or task.name) and (task.id or self._duration.says(t)):
                where = self._rows[other].cell(column.number).label
                what, advice = (
                    ("ID", "") if task.id else ("task", "; add a column titled ID to tell them apart")
                )
                message = (
                    f"the {what} {quoted(task.id or task.name)} is named twice: it is already in {where}"
                )
                raise self._body.cell_error(t, column, message + advice)
            task.id = task.id or f"row {self._rows[t].first.row}"

    def _read_durations(self, links: list[LinkText]) -> list[Time | None]:
        if start := self._body.one("start"):
            joined = [(x.first, x.then) for x in links if x.kind in (None, "FS") and not x.lag]
            spans = read_spans(self._source, start, self._duration, joined, self._options.params)
            found = {
                task: self._times.read_span(self._duration.cells[task], time)
                for task, time in spans.items()
                if not self._is_marked_milestone(task)
            }
        else:
            found = {task: self._read_duration(task) for task in self._duration.entries()}
        for t, task in enumerate(self._tasks):
            if re.fullmatch(r"(?i)start|begin|end|finish|dummy", task.name) or self._is_marked_milestone(t):
                found.setdefault(t, ())
        return [found.get(task) for task in range(len(self._tasks))]

    def _is_marked_milestone(self, task: int) -> bool:
        flag = self._milestone.cells.get(task) if self._milestone else None
        return flag is not None and flag.text.casefold() in YES

    def _read_duration(self, task: int) -> Time:
        if self._duration.cells[task].text.casefold() == "milestone":
            return ()
        estimates, parts = self._body.estimates, list[tuple[Number, str | None]]()
        for column, weight in zip(estimates, WEIGHTS, strict=True) if estimates else [(self._duration, 1)]:
            if not column.says(task):
                advice = f"give all three, or {self._duration.flag('duration')}"
                raise self._body.cell_error(task, column, f"the task lacks one of its estimates; {advice}")
            time = read_time(
                self._body,
                self._times,
                task,
                column.cells[task],
                column.cells[task].text,
                "a duration",
                column,
            )
            parts += [(amount * weight, unit) for amount, unit in time]
        return tuple(parts)

    def _read_times(self, column: Column) -> dict[int, Time]:
        what = "a release date" if column.role == "release" else "a deadline"
        entries = (
            (t, cell) for t, cell in column.entries().items() if cell.text.casefold() not in ("inf", "∞")
        )
        return {
            task: read_time(self._body, self._times, task, cell, cell.text, what, column)
            for task, cell in entries
        }

    def _idle_inactive_tasks(self) -> None:
        active = self._body.one("active")
        cells = active.cells if active else {}
        idle = [task for task, cell in cells.items() if cell.text.casefold() in NO]
        for task in idle:
            self._tasks[task].duration = 0
        if idle:
            self._source.warn(
                f"left out: the inactive work of {counted(len(idle), 'task')}", self._tasks[idle[0]].line
            )
