"""Reading the links of a table, with the types and the lags that other cells give them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.formats.plans.amounts import (
    Number,
    Time,
    Times,
    parse_share,
    parse_time,
)
from petrisched.formats.plans.arrows import arrow_links
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.links import Links, Mention, kind_and_lag, kind_in_title
from petrisched.formats.plans.plan import Link, Task, counted
from petrisched.formats.plans.sheet import NOTHING, Cell, cell_error
from petrisched.formats.plans.side_tables import SideTable
from petrisched.formats.plans.time_cells import read_time
from petrisched.formats.project import SizeCheck


class LinkText(NamedTuple):
    """A link as a cell has it. Its lag is a time, or a share of the first task's duration."""

    first: int
    then: int
    kind: str | None
    lag: Time | Number | None
    column: int

    def settled(self, times: Times, tasks: list[Task]) -> Link:
        """The link, once the table's unit and the durations are known."""
        if self.lag is None or isinstance(self.lag, tuple):
            return Link(self.first, self.then, self.kind or "FS", times.value(self.lag or ()))
        return Link(self.first, self.then, self.kind or "FS", self.lag * tasks[self.first].duration)


class LinkReader:
    def __init__(self, body: Body, links: Links, sides: list[SideTable], times: Times) -> None:
        self._body, self._links, self._sides, self._times = body, links, sides, times
        self._source, self._duration = body.source, body.all("duration")[0]

    def read(self) -> list[LinkText]:
        size, found = SizeCheck(self._source), list[LinkText]()
        for link in self._all_links():
            size.add(self._body.rows[link.then].line, places=1)
            found.append(link)
        # A column of successors often repeats the predecessors, without their types and lags.
        typed = {link[:2]: link.column for link in found if link.kind or link.lag is not None}
        kept = (x for x in found if x.kind or x.lag is not None or typed.get(x[:2], x.column) == x.column)
        return [*{link[:4]: link for link in kept}.values()]

    def _all_links(self) -> Iterator[LinkText]:
        yield from self._listed_links()
        yield from (LinkText(first, then, None, None, 0) for first, then in arrow_links(self._body))
        for side in self._sides:
            for first, then, cell in side.links(self._links):
                yield LinkText(
                    first.task, then, first.kind, self._read_lag(then, cell, first.lag, self._duration), 0
                )

    def _listed_links(self) -> Iterator[LinkText]:
        for group, kinds, lags in self._groups():
            usual = {column.number: kind_in_title(column.title.text) for column in group}
            for task in sorted({task for column in (*group, *filter(None, [lags])) for task in column.cells}):
                cells = [column.cells[task] for column in group if task in column.cells]
                links = [(cell, link) for cell in cells for link in self._links.of(cell, task)]
                own_kinds, own_lags = (
                    self._for_each_link(column, task, len(links)) for column in (kinds, lags)
                )
                for (cell, link), kind, lag in zip(links, own_kinds, own_lags, strict=True):
                    if kinds and kind:
                        link = self._typed(link, kind, task, kinds)
                    if lags and lag and parse_time(lag) != ():
                        if link.lag and parse_time(link.lag) != parse_time(lag):
                            raise self._body.cell_error(
                                task, lags, f"the link in {cell.label} has another lag"
                            )
                        read = self._read_lag(task, lags.cells[task], lag, lags)
                    else:
                        read = self._read_lag(task, cell, link.lag, self._duration)
                    ends = (link.task, task) if group[0].role == "after" else (task, link.task)
                    yield LinkText(*ends, link.kind or usual[cell.column], read, cell.column)

    def _typed(self, link: Mention, text: str, task: int, kinds: Column) -> Mention:
        kind, lag = kind_and_lag(text)
        if kind is None:
            message = (
                f"the type of a link is FS, SS, FF or SF; if these are none, give {kinds.flag('ignore')}"
            )
            raise self._body.cell_error(task, kinds, message)
        return Mention(link.task, link.kind or kind, link.lag or lag or None)

    def _groups(self) -> Iterator[tuple[list[Column], Column | None, Column | None]]:
        """Columns of links, with the columns of their types and their lags. Each may have its own."""
        links, kinds, lags = (self._body.all(*roles) for roles in (("after", "before"), ["type"], ["lag"]))
        if max(len(kinds), len(lags)) <= 1:
            main = self._body.all("after") or links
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
            raise self._body.cell_error(
                task, column, f"this cell has {len(entries)} entries for {counted(count, 'link')}"
            )
        if column.role == "lag" and parse_time(text) != ():
            flags = f"{column.flag('release')} if it is the earliest start, or {column.flag('ignore')}"
            raise self._body.cell_error(task, column, f"the row has a lag but no link; give {flags}")
        return []

    def _read_lag(self, task: int, cell: Cell, text: str | None, column: Column) -> Time | Number | None:
        if text is None:
            return None
        if text.endswith("%") and (share := parse_share(text.lstrip("+-"))) is not None:
            return -share if text[0] == "-" else share
        return read_time(self._body, self._times, task, cell, text, "a lag", column)
