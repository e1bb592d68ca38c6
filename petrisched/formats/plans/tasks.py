"""Task tables: a row for each task, with its duration, its links and its resources."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import UNITS, Number, Time, Times, parse_share, parse_time
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.columns import Columns, listed
from petrisched.formats.plans.estimates import WEIGHTS
from petrisched.formats.plans.layout import find_tables
from petrisched.formats.plans.links import link_kind, plain_id
from petrisched.formats.plans.order import Order
from petrisched.formats.plans.outline import apply_outline
from petrisched.formats.plans.owners import refuse_shared_owners
from petrisched.formats.plans.plan import Link, Plan, Task, compile_plan, counted
from petrisched.formats.plans.resources import Resources
from petrisched.formats.plans.sheet import NO, NOTHING, YES, Cell, Table, cell_error
from petrisched.formats.plans.side_tables import SideTable
from petrisched.formats.plans.spans import read_spans
from petrisched.formats.project import SizeCheck
from petrisched.formats.text import Source
from petrisched.model.errors import InputError
from petrisched.model.net import Net

_MS_PROJECT_TITLES = r"(?i)resource[ _]names|outline[ _]level|task[ _]mode"
_ARROW = re.compile(r"\(?([0-9]+) ?(?:-|–|->|→|,) ?([0-9]+)\)?")


def read(source: Source, options: ReadOptions) -> Net:
    titles = [title for titles in options.columns.values() for title in titles]
    return read_tables(source, find_tables(source, titles), options)


def read_tables(source: Source, tables: list[Table], options: ReadOptions, sheet: str | None = None) -> Net:
    """The first table has the tasks. A workbook's `sheet` holds numbers exactly, with no separators."""
    grouping = "" if sheet else ",." if tables[0].delimiter == ";" else ","
    sides = [SideTable(table, table.header) for table in tables[1:] if table.header]
    known = [*options.capacities, *(name for side in sides for name in side.resource_names())]
    columns = Columns(Body(tables[0]), options, known)
    sides = [side for side in sides if side.is_about(columns.finder.links)]
    plan = _Reader(columns, sides, Times(tables[0].source, options.params, grouping=grouping), options).plan()
    kinds = [side.kind for side in sides]
    reading = plan.reading + (f" on the sheet {quoted(sheet)}" if sheet else "")
    reading += f", with a table of {listed([*dict.fromkeys(kinds)])}" if kinds else ""
    return compile_plan(source, plan._replace(reading=reading), options)


class _Mentioned(NamedTuple):
    """A link as a cell has it. Its lag is a time, or a share of the first task's duration."""

    first: int
    then: int
    kind: str | None
    lag: Time | Number | None
    column: int


class _Reader:
    def __init__(self, columns: Columns, sides: list[SideTable], times: Times, options: ReadOptions) -> None:
        self._columns, self._sides, self._times, self._options = columns, sides, times, options
        self._source, self._rows, self._finder = columns.body.source, columns.body.rows, columns.finder
        self._duration, self._unit = columns.all("duration")[0], columns.one("unit")
        self._name = columns.one("name", "id", "tail") or self._duration
        self._milestone = columns.one("milestone")
        ids = self._finder.ids or [""] * len(self._rows)
        self._tasks = [
            Task(name, plain_id(id), row.line)
            for name, id, row in zip(self._finder.names, ids, self._rows, strict=True)
        ]

    def plan(self) -> Plan:
        tasks, times = self._tasks, self._times
        for nameless in (t for t in self._duration.entries() if not tasks[t].name):
            raise self._error(nameless, self._name, "the task has no name; give it one")
        self._refuse_repeats()
        mentioned = self._read_links()
        durations = self._read_durations(mentioned)
        windows = [
            (column.role, self._read_times(column)) for column in self._columns.all("release", "deadline")
        ]
        titles = (column.title.text for column in self._columns.body.columns)
        times.settle(from_ms_project=any(re.fullmatch(_MS_PROJECT_TITLES, title) for title in titles))

        for task, duration in zip(tasks, durations, strict=True):
            task.duration = times.value(duration or ())
        for role, found in windows:
            for t, time in found.items():
                setattr(tasks[t], role or "", times.value(time))
        links = [Link(x.first, x.then, x.kind or "FS", self._lag(x)) for x in mentioned]
        links = apply_outline(self._columns, tasks, links, off=self._options.columns.get("outline") == ())
        resources = Resources(self._source, tasks, times)
        for side in self._sides:
            side.declare(resources)
        listed_only = {*resources.capacities} - {*self._options.capacities}
        resources.read(self._columns)
        for side in self._sides:
            side.assign(resources, self._finder.links)
        for name in listed_only.difference(*(task.demands for task in tasks)):
            del resources.capacities[name]
        self._idle_inactive_tasks()
        refuse_shared_owners(self._columns, tasks, links)
        tasks, links = self._without_headings(durations, links)
        self._warn_of_columns(has_links=bool(links))
        return Plan(
            tasks,
            links,
            resources.capacities,
            times.unit or self._duration.guess.unit,
            self._columns.reading(),
        )

    def _error(self, task: int, column: Column, message: str) -> InputError:
        return cell_error(self._source, self._rows[task].cell(column.number), message)

    def _refuse_repeats(self) -> None:
        """Names may repeat where IDs tell them apart."""
        first: dict[tuple[bool, str], int] = {}
        id = self._columns.one("id")
        for t, task in enumerate(self._tasks):
            column = id if task.id and id else self._name
            other = first.setdefault((bool(task.id), task.id or task.name), t)
            if other != t and (task.id or task.name) and (task.id or self._duration.says(t)):
                where = self._rows[other].cell(column.number).label
                what, advice = (
                    ("ID", "") if task.id else ("task", "; add a column titled ID to tell them apart")
                )
                message = (
                    f"the {what} {quoted(task.id or task.name)} is named twice: it is already in {where}"
                )
                raise self._error(t, column, message + advice)
            task.id = task.id or f"row {self._rows[t].first.row}"

    def _read_durations(self, links: list[_Mentioned]) -> list[Time | None]:
        if start := self._columns.one("start"):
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
        estimates, parts = self._columns.estimates, list[tuple[Number, str | None]]()
        for column, weight in zip(estimates, WEIGHTS, strict=True) if estimates else [(self._duration, 1)]:
            if not column.says(task):
                advice = f"give all three, or {self._duration.flag('duration')}"
                raise self._error(task, column, f"the task lacks one of its estimates; {advice}")
            time = self._time(task, column.cells[task], column.cells[task].text, "a duration", column)
            parts += [(amount * weight, unit) for amount, unit in time]
        return tuple(parts)

    def _time(self, task: int, cell: Cell, text: str, what: str, column: Column) -> Time:
        unit = column.guess.unit
        if self._unit and self._unit.says(task) and (column is self._duration or unit is None):
            word = self._unit.cells[task].text
            if (unit := UNITS.get(word.casefold())) is None:
                advice = f"write one such as days, or give {self._unit.flag('ignore')}"
                raise self._error(task, self._unit, f"{quoted(word)} is no unit of time; {advice}")
        return self._times.read(cell, text, what, unit or self._duration.guess.unit)

    def _read_times(self, column: Column) -> dict[int, Time]:
        what = "a release date" if column.role == "release" else "a deadline"
        entries = (
            (t, cell) for t, cell in column.entries().items() if cell.text.casefold() not in ("inf", "∞")
        )
        return {task: self._time(task, cell, cell.text, what, column) for task, cell in entries}

    def _read_links(self) -> list[_Mentioned]:
        size, found = SizeCheck(self._source), list[_Mentioned]()
        for link in self._all_links():
            size.add(self._tasks[link.then].line, places=1)
            found.append(link)
        # A column of successors often repeats the predecessors, without their types and lags.
        typed = {link[:2]: link.column for link in found if link.kind or link.lag is not None}
        kept = (x for x in found if x.kind or x.lag is not None or typed.get(x[:2], x.column) == x.column)
        return [*{link[:4]: link for link in kept}.values()]

    def _all_links(self) -> Iterator[_Mentioned]:
        yield from self._listed_links()
        yield from self._arrows()
        for side in self._sides:
            for first, then, cell in side.links(self._finder.links):
                yield _Mentioned(
                    first.task, then, first.kind, self._read_lag(then, cell, first.lag, self._duration), 0
                )

    def _listed_links(self) -> Iterator[_Mentioned]:
        for group, kinds, lags in self._groups():
            for task in sorted({task for column in (*group, *filter(None, [lags])) for task in column.cells}):
                cells = [column.cells[task] for column in group if task in column.cells]
                links = [(cell, link) for cell in cells for link in self._finder.links.of(cell, task)]
                own_kinds, own_lags = (
                    self._for_each_link(column, task, len(links)) for column in (kinds, lags)
                )
                for (cell, link), kind, lag in zip(links, own_kinds, own_lags, strict=True):
                    if kinds and kind and not link_kind(kind):
                        raise self._error(task, kinds, "the type of a link is FS, SS, FF or SF")
                    if lags and lag and parse_time(lag) != ():
                        if link.lag and parse_time(link.lag) != parse_time(lag):
                            raise self._error(task, lags, f"the link in {cell.label} has another lag")
                        read = self._read_lag(task, lags.cells[task], lag, lags)
                    else:
                        read = self._read_lag(task, cell, link.lag, self._duration)
                    ends = (link.task, task) if group[0].role == "after" else (task, link.task)
                    yield _Mentioned(*ends, link.kind or link_kind(kind), read, cell.column)

    def _groups(self) -> Iterator[tuple[list[Column], Column | None, Column | None]]:
        """Columns of links, with the columns of their types and their lags. Each may have its own."""
        links, kinds, lags = (self._columns.all(*roles) for roles in (("after", "before"), ["type"], ["lag"]))
        if max(len(kinds), len(lags)) <= 1:
            main = self._columns.all("after") or links
            yield main, next(iter(kinds), None), next(iter(lags), None)
            yield from (([column], None, None) for column in links if column.role != main[0].role)
            return
        for extras in (kinds, lags):
            if len(extras) not in (0, len(links)):
                message = f"{extras[-1].label} fits no one column of links; have one for each"
                raise cell_error(self._source, extras[-1].title, f"{message}, or {extras[-1].flag('ignore')}")
        for at, column in enumerate(links):
            yield [column], kinds[at] if kinds else None, lags[at] if lags else None

    def _for_each_link(self, column: Column | None, task: int, count: int) -> list[str]:
        """A cell has one entry for all the links of its row, or a list with one for each."""
        if column is None or not column.says(task):
            return [""] * count
        text = column.cells[task].text
        entries = [entry.strip() for entry in re.split(";" if ";" in text else ",", text)]
        if len(entries) == count:
            return ["" if entry.casefold() in NOTHING else entry for entry in entries]
        if count and (len(entries) == 1 or (count == 1 and parse_time(text) is not None)):
            return [text] * count
        if count:
            raise self._error(
                task, column, f"this cell has {len(entries)} entries for {counted(count, 'link')}"
            )
        if column.role == "lag" and parse_time(text) != ():
            flags = f"{column.flag('release')} if it is the earliest start, or {column.flag('ignore')}"
            raise self._error(task, column, f"the row has a lag but no link; give {flags}")
        return []

    def _read_lag(self, task: int, cell: Cell, text: str | None, column: Column) -> Time | Number | None:
        if text is None:
            return None
        if text.endswith("%") and (share := parse_share(text.lstrip("+-"))) is not None:
            return -share if text[0] == "-" else share
        return self._time(task, cell, text, "a lag", column)

    def _lag(self, link: _Mentioned) -> Number:
        if link.lag is None or isinstance(link.lag, tuple):
            return self._times.value(link.lag or ())
        return link.lag * self._tasks[link.first].duration

    def _arrows(self) -> Iterator[_Mentioned]:
        """An activity on an arrow follows all that end at its first event. Its name may be the two events."""
        tail, head, timed = self._columns.one("tail"), self._columns.one("head"), self._columns.body.timed
        if tail and head:
            for task, column in ((t, c) for t in timed for c in (tail, head) if not c.says(t)):
                raise self._error(task, column, "the activity lacks one of its two events")
            ends = {t: (plain_id(tail.cells[t].text), plain_id(head.cells[t].text)) for t in timed}
        elif self._columns.all("after", "before") or "after" in self._options.columns:
            return
        else:
            keys = (self._finder.names, self._finder.ids or self._finder.names)
            found = ({t: (m[1], m[2]) for t in timed if (m := _ARROW.fullmatch(key[t]))} for key in keys)
            ends = next((arrows for arrows in found if len(arrows) == len(timed)), {})
            if ends:
                self._source.warn(
                    "the names are read as arrows from one event to another; --column after= does not"
                )
        ending: dict[str, list[int]] = {}
        for task, (_, event) in ends.items():
            ending.setdefault(event, []).append(task)
        for task, (event, _) in ends.items():
            yield from (_Mentioned(first, task, None, None, 0) for first in ending.get(event, ()))

    def _idle_inactive_tasks(self) -> None:
        active = self._columns.one("active")
        cells = active.cells if active else {}
        idle = [task for task, cell in cells.items() if cell.text.casefold() in NO]
        for task in idle:
            self._tasks[task].duration = 0
        if idle:
            self._source.warn(
                f"left out: the inactive work of {counted(len(idle), 'task')}", self._tasks[idle[0]].line
            )

    def _without_headings(
        self, durations: list[Time | None], links: list[Link]
    ) -> tuple[list[Task], list[Link]]:
        """A row with one cell and no part in a link is a heading or a note. Any other is a task."""
        used = {task for link in links for task in link[:2]}
        summaries, kept, notes = {task.parent for task in self._tasks}, dict[int, int](), list[int]()
        for t, (task, row) in enumerate(zip(self._tasks, self._rows, strict=True)):
            if t == self._columns.body.total and t not in used and self._is_total(t, links):
                self._columns.body.warn_of_totals(row, task.name)
                continue
            is_alone = sum(not cell.says_nothing for cell in row.filled.values()) <= 1
            if durations[t] is None and t not in used and t not in summaries and (is_alone or not task.name):
                notes += [t] * (not row.first.text.isdigit() or bool(task.name))
                continue
            if not task.name:
                raise self._error(t, self._name, "the task has no name; give it one")
            if durations[t] is None and t not in summaries:
                message = f"{quoted(task.name)} has no duration; give it one, or 0 for a milestone"
                raise self._error(t, self._duration, message)
            kept[t] = len(kept)
        if not kept:
            raise self._error(0, self._duration, "no row has a duration")
        if notes:
            rows = listed([quoted(self._rows[t].first.text) for t in notes])
            self._source.warn(
                f"left out as headings or notes, with no duration: {rows}", self._rows[notes[0]].line
            )
        if len(kept) == len(self._tasks):
            return self._tasks, links
        for task in self._tasks:
            task.parent = None if task.parent is None else kept[task.parent]
        links = [Link(kept[a], kept[b], kind, lag) for a, b, kind, lag in links]
        return [self._tasks[t] for t in kept], links

    def _is_total(self, row: int, links: list[Link]) -> bool:
        """Whether a row with no links states the length of the project, or the sum of its parts."""
        total, order = self._tasks[row], Order(self._tasks, links)
        if row in order.summaries or any(total.demands.values()):
            return False
        others = {t: task for t, task in enumerate(self._tasks) if t != row}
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
        self._source.warn(f"{quoted(total.name)} {message}", total.line)
        return False

    def _warn_of_columns(self, *, has_links: bool) -> None:
        left_out = [column for column in self._columns.all("left out") if column.cells]
        line = left_out[0].title.row if left_out else None
        dated = [c for c in left_out if c.guess.role in ("release", "deadline", "due")]
        if dated:
            labels = listed([column.label for column in dated])
            self._source.warn(
                f"left out, as there is no calendar and only numbers are read as dates: {labels}", line
            )
        if others := [column for column in left_out if column not in dated]:
            # Only beside columns of demands is an unknown column left out with no look at its cells.
            unknown = [c for c in others if c.guess.role is None and self._columns.all("demand")][:1]
            advice = "".join(f"; if {c.label} names resources, give {c.flag('resources')}" for c in unknown)
            advice += "" if has_links else "; no column gives links"
            self._source.warn(f"left out: {listed([column.label for column in others])}{advice}", line)
