"""Task tables (.csv): a row for each task, a column for each resource, and a row of capacities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from petrisched.dsl.source import quoted
from petrisched.formats.amounts import NOTHING, UNITS, Amounts, looks_numeric
from petrisched.formats.links import Links
from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.sheet import DELIMITERS, Cell, SheetRow, cell_error, sheet_rows
from petrisched.formats.text import Source
from petrisched.model.net import MAX_TRANSITIONS, Net

MAX_TITLE_ROWS = 50
"""The most rows above the header."""

_TITLES = {
    "task": "task tasks taskname name activity activities activityname job jobname",
    "ID": "id # no nr number taskid taskno activityid jobid",
    "duration": "duration durations taskduration takes",
    "after": "after predecessor predecessors pred preds immediatepredecessor immediatepredecessors "
    "dependson dependency dependencies",
    "before": "before successor successors",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_TOTALS = ("total", "totals", "grand total", "sum")


def read(source: Source) -> Net:
    delimiter, header = _find_header(source)
    table = _Table(source, header)
    _refuse_too_many_rows(source, delimiter, header)
    table.add_rows((row for row in sheet_rows(source, delimiter) if row.line > header.line), delimiter)
    supplies = table.supplies()
    return compile_project(source, list(supplies.values()), table.jobs(list(supplies)))


def _role(title: str) -> tuple[str | None, str | None]:
    """What a column holds, and the unit if the title is like 'Duration (days)'."""
    words = re.findall(r"[^\W_]+|#", title[:100].casefold().replace("(s)", ""))
    if words and words[0] == "duration" and words[-1] in UNITS:
        return "duration", UNITS[words[-1]]
    return _ROLES.get("".join(words)), None


def _find_header(source: Source) -> tuple[str, SheetRow]:
    """The first row that titles tasks and durations, with whichever delimiter makes it do so."""
    found, nearly = [], []
    for delimiter in DELIMITERS:
        for row in islice(sheet_rows(source, delimiter, strict=False), MAX_TITLE_ROWS + 1):
            roles = {_role(cell.text)[0] for cell in row.filled.values()} - {None}
            if "duration" in roles and roles & {"task", "ID"}:
                found.append((delimiter, row))
                break
            if roles:
                nearly.append((len(roles), -row.line, "Task" if "duration" in roles else "Duration"))
    if found:
        return min(found, key=lambda candidate: candidate[1].line)
    if nearly:
        _, line, missing = max(nearly)
        raise source.error(f"the header has no column titled {missing}; add one, or rename one", -line, 1)
    raise source.error(
        "found no header: a task table has a row of titles such as 'task,duration,after', "
        "with commas, semicolons or tabs between them",
        1,
        1,
    )


def _refuse_too_many_rows(source: Source, delimiter: str, header: SheetRow) -> None:
    """Count the rows of a very long file before keeping any."""
    if source.text.count("\n") > MAX_TRANSITIONS:
        filled = re.finditer(rf'(?=[^\s{delimiter}])[^"\n]*(?:"[^"]*"?[^"\n]*)*', source.text[header.end :])
        for row in islice(filled, MAX_TRANSITIONS + 1, None):
            message = f"the table has more tasks than the limit of {MAX_TRANSITIONS:,} transitions"
            raise source.error_at(message, header.end + row.start())


class _Table:
    def __init__(self, source: Source, header: SheetRow) -> None:
        self._source, self._header = source, header
        self._amounts = Amounts(source)
        self._columns: dict[str, int] = {}
        self._tasks: list[SheetRow] = []
        self._capacities: SheetRow | None = None
        for cell in header.filled.values():
            role, unit = _role(cell.text)
            if role in self._columns:
                other = header.cell(self._columns[role])
                message = (
                    f"{quoted(cell.text)} and {quoted(other.text)} in {other.label} title the same thing"
                )
                raise cell_error(source, cell, f"{message}; rename or remove one")
            if role:
                self._columns[role] = cell.column
            if unit:
                self._amounts.use_unit(unit, cell)
        self._columns.setdefault("task", self._columns.get("ID", 0))

    def add_rows(self, rows: Iterator[SheetRow], delimiter: str) -> None:
        for row in rows:
            if not self._is_capacities(row):
                self._tasks.append(row)
            elif self._capacities:
                message = f"a second row of capacities; the first is row {self._capacities.first.row}"
                raise cell_error(self._source, row.first, message)
            else:
                self._capacities = row
        if not self._tasks:
            raise self._source.error("the table has no tasks below its header", self._header.line, 1)
        self._refuse_spills(delimiter)

    def supplies(self) -> dict[int, Supply]:
        """The resources by column. Any other column must be text, which is left out with a warning."""
        entries: dict[int, list[Cell]] = {}
        for row in self._tasks:
            for column, cell in row.filled.items():
                if cell.text.casefold() not in NOTHING:
                    entries.setdefault(column, []).append(cell)
        capacities = self._capacities.filled if self._capacities else {}
        supplies: dict[int, Supply] = {}
        titled: dict[str, Cell] = {}
        for column in sorted({*entries, *capacities} - {*self._columns.values()}):
            title, cells, capacity = (
                self._header.cell(column),
                entries.get(column, []),
                capacities.get(column),
            )
            if capacity and (capacity.text.casefold() in NOTHING or _says_capacity(capacity)):
                capacity = None
            numeric = 2 * sum(looks_numeric(cell.text) for cell in cells) > len(cells)
            what = f"the column {quoted(title.text)}" if title.text else f"column {title.letters}"
            if capacity and (numeric or looks_numeric(capacity.text) or _counts_things(capacity, cells)):
                if not title.text:
                    raise cell_error(self._source, title, "this column has a capacity, so it needs a title")
                if titled.setdefault(title.text, title) is not title:
                    raise cell_error(self._source, title, f"the resource {quoted(title.text)} is named twice")
                supplies[column] = Supply(title.text, self._amounts.count(capacity, "a capacity"))
            elif numeric:
                raise cell_error(
                    self._source,
                    title,
                    f"{what} holds numbers but has no capacity; if it is a resource, give its capacity in a "
                    "row named 'capacity', and otherwise remove it",
                )
            elif cells or capacity:
                self._source.warn(f"{what} holds text, and is ignored", self._header.line)
        return supplies

    def jobs(self, resource_columns: list[int]) -> list[Job]:
        names = [self._name(row) for row in self._tasks]
        durations = [self._duration(row, name) for row, name in zip(self._tasks, names, strict=True)]
        self._refuse_total(names[-1], durations)
        ids = [self._cell(row, "ID") for row in self._tasks] if "ID" in self._columns else []
        successors = self._successors(Links(self._source, names, ids, self._amounts))
        positions = {column: position for position, column in enumerate(resource_columns)}
        jobs = []
        for row, name, duration, later in zip(self._tasks, names, durations, successors, strict=True):
            cells = (cell for cell in row.filled.values() if cell.column in positions)
            demands = [(positions[cell.column], self._amounts.count(cell, "a demand")) for cell in cells]
            jobs.append(Job(name.text, [Mode(name.text, duration, demands)], later, row.line))
        return jobs

    def _cell(self, row: SheetRow, role: str) -> Cell:
        return row.cell(self._columns.get(role))

    def _is_capacities(self, row: SheetRow) -> bool:
        """A task may be named 'capacity' too, but it has a duration."""
        if not any(map(_says_capacity, (row.first, self._cell(row, "task")))):
            return False
        cells = (self._cell(row, role) for role in ("duration", "after", "before"))
        return all(cell.text.casefold() in NOTHING or _says_capacity(cell) for cell in cells)

    def _refuse_spills(self, delimiter: str) -> None:
        """A list of links without its quotes pushes the rest of its row to the right."""
        rows = [*self._tasks, *filter(None, [self._capacities])]
        usual = max(self._header.length, min(row.length for row in rows))
        for row in rows:
            last = row.filled[max(row.filled)]
            linked = self._cell(row, "after").text or self._cell(row, "before").text
            if last.column > self._header.length or (linked and row.length > usual):
                raise cell_error(
                    self._source,
                    last,
                    f"the row has {row.length} cells, and the header {self._header.length}; "
                    f'put quotes around a cell that holds a list, as in "a{delimiter.strip() or ","} b"',
                )

    def _name(self, row: SheetRow) -> Cell:
        name = self._cell(row, "task")
        if not name.text:
            raise cell_error(self._source, name, "the task has no name; name it, or remove the row")
        return name

    def _duration(self, row: SheetRow, name: Cell) -> int:
        cell = self._cell(row, "duration")
        if (
            _says_capacity(name)
            and self._capacities is None
            and not row.filled.keys() <= {*self._columns.values()}
        ):
            raise cell_error(
                self._source, cell, "the row of capacities has no duration and no links; clear them"
            )
        if not cell.text:
            message = f"{quoted(name.text)} has no duration; write 0 for a milestone, or remove the row"
            raise cell_error(self._source, cell, message)
        return self._amounts.time(cell, cell.text, "a duration")

    def _refuse_total(self, last: Cell, durations: list[int]) -> None:
        if last.text.casefold().rstrip(":") in _TOTALS and durations[-1] == sum(durations[:-1]):
            raise cell_error(
                self._source, last, "this looks like a row of totals; remove it, or rename the task"
            )

    def _successors(self, links: Links) -> list[dict[int, int]]:
        size = SizeCheck(self._source)
        successors: list[dict[int, int]] = [{} for _ in self._tasks]
        for task, row in enumerate(self._tasks):
            for role in ("after", "before"):
                for other, lag in links.of(self._cell(row, role)):
                    first, then = (other, task) if role == "after" else (task, other)
                    size.add(row.line, places=then not in successors[first])
                    successors[first][then] = max(lag, successors[first].get(then, 0))
        return successors


def _says_capacity(cell: Cell) -> bool:
    return cell.text.casefold().rstrip(":") in ("capacity", "capacities")


def _counts_things(capacity: Cell, cells: list[Cell]) -> bool:
    """A column with entries like '3 people' throughout is a mistyped resource, and no note."""
    return all(cell.text[0].isdigit() for cell in (capacity, *cells))
