"""Sorting the rows below a header into tasks, and rows of units, capacities, totals and comments."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import UNITS, Number, parse_share, parse_time
from petrisched.formats.plans.joins import join_link_rows, join_steps
from petrisched.formats.plans.layout import is_data
from petrisched.formats.plans.sheet import Cell, SheetRow, Table, cell_error, loosely
from petrisched.formats.plans.titles import Title, read_title
from petrisched.model.errors import InputError

Given: TypeAlias = Mapping[str, tuple[str, ...]]
"""The titles that `--column` gives to each role."""

_TOTALS = (
    r"(grand |project )?totals?( (project|duration|time|length|effort|work|cost|hours|days|weeks|months))*"
    r"|sum|summe|gesamt|итого|合计"
)
_CAPACITIES = (
    r"(resources? |max )?(capacity|capacities|available|availability|limits?)( resources)?|max( units)?"
)


@dataclass(eq=False)
class Column:
    """A column with its filled cells by task, and its role once that is known."""

    title: Cell
    guess: Title
    cells: dict[int, Cell] = field(default_factory=dict)
    capacity: Cell | None = None
    role: str | None = None
    is_given: bool = False
    """Whether `--column` gave the role."""

    @property
    def number(self) -> int:
        return self.title.column

    @property
    def label(self) -> str:
        return quoted(self.title.text) if self.title.text else f"column {self.title.letters}"

    def flag(self, role: str) -> str:
        """The option that gives this column a role, ready for a shell."""
        is_plain = self.title.text.isprintable() and 0 < len(self.title.text) < 60
        return f"--column {role}={shlex.quote(self.title.text) if is_plain else self.title.letters}"

    def entries(self) -> dict[int, Cell]:
        """The cells that say something."""
        return {task: cell for task, cell in self.cells.items() if not cell.says_nothing}

    def says(self, task: int) -> bool:
        return task in self.cells and not self.cells[task].says_nothing

    def texts(self, count: int) -> list[str]:
        return [self.cells[task].text if task in self.cells else "" for task in range(count)]

    def is_mostly(self, kind: str) -> bool:
        """Whether more than half of the entries are "times" or "amounts"."""
        parse = parse_time if kind == "times" else parse_share
        found = [parse(cell.text.lstrip("-")) is not None for cell in self.entries().values()]
        return 2 * sum(found) > len(found)


class Body:
    """The rows that may be tasks, and the same cells by column."""

    def __init__(self, table: Table) -> None:
        self.source, self.table = table.source, table
        titles = table.header.filled if table.header else {}
        self._guesses = {number: read_title(cell.text) for number, cell in titles.items()}
        self.rows = [row for row in table.rows if not (row.first.text[0] == "#" and not _numbers(row))]
        self.rows = join_link_rows(join_steps(self.rows, self._guesses), self._guesses)
        self._take_units()
        capacities = self._take_capacities()
        self.total: int | None = None
        """A last row that is called a total, but is not seen to be one before the links are read."""
        self._drop_totals()
        if not self.rows:
            line = table.header.line if table.header else 1
            raise self.source.error("the table has no tasks below its header", line, 1)

        top = table.header or self.rows[0]
        numbers = sorted({*titles, *capacities, *(number for row in self.rows for number in row.filled)})
        self.columns = [
            Column(titles.get(n) or top.cell(n)._replace(text=""), self._guesses.get(n, Title()))
            for n in numbers
        ]
        self._by_number = dict(zip(numbers, self.columns, strict=True))
        for task, row in enumerate(self.rows):
            for number, cell in row.filled.items():
                self._by_number[number].cells[task] = cell
        for number, cell in capacities.items():
            self._by_number[number].capacity = None if cell.says_nothing or _says_capacity(cell) else cell
        self.timed = [task for task, row in enumerate(self.rows) if is_data(row)]
        """The rows that hold a time, and so are no headings or notes."""
        self.estimates: list[Column] = []
        """PERT's three, if the durations come from them. The most likely one has the role "duration"."""
        self.outline: Column | None = None
        """The column that `--column outline` names, which may have another role too."""
        self.arrows: Column | None = None
        """The column with the two events of each activity, as in 1-2, which may hold the names too."""

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def one(self, *roles: str) -> Column | None:
        return next((column for role in roles for column in self.all(role)), None)

    def beside(self, column: Column, step: int) -> Column | None:
        return self._by_number.get(column.number + step)

    def free(self, *guesses: str | None) -> list[Column]:
        """The columns with no role yet that say something, and whose titles suggest one of these."""
        free = (c for c in self.columns if c.role is None and (not guesses or c.guess.role in guesses))
        return [column for column in free if any(not cell.says_nothing for cell in column.cells.values())]

    def error(self, column: Column, message: str) -> InputError:
        return cell_error(self.source, column.title, message)

    def cell_error(self, task: int, column: Column, message: str) -> InputError:
        return cell_error(self.source, self.rows[task].cell(column.number), message)

    @property
    def names(self) -> Column:
        """The column in which a task's name is looked for."""
        return self.one("name", "id", "tail") or self.all("duration")[0]

    def _take_units(self) -> None:
        if not self.rows or not self.table.header or _numbers(self.rows[0]):
            return
        words = {number: cell.text.strip("()[]").casefold() for number, cell in self.rows[0].filled.items()}
        units = {
            n: UNITS[word] for n, word in words.items() if word in UNITS and self._guess(n).role != "name"
        }
        if units and not any(self._guess(number).role in ("name", "id") for number in words):
            self._guesses |= {
                number: self._guess(number)._replace(unit=unit) for number, unit in units.items()
            }
            del self.rows[0]

    def _take_capacities(self) -> dict[int, Cell]:
        found = [
            r for r in self.rows if any(map(_says_capacity, r.filled.values())) and self._is_capacities(r)
        ]
        if len(found) > 1:
            message = f"a second row of capacities; the first is row {found[0].first.row}"
            raise cell_error(self.source, found[1].first, message)
        self.rows = [row for row in self.rows if not found or row is not found[0]]
        return found[0].filled if found else {}

    def _is_capacities(self, row: SheetRow) -> bool:
        """A task may be named 'capacity' too, but it has a duration."""
        names = (cell for number, cell in row.filled.items() if self._guess(number).role == "name")
        if not self.table.header or not any(map(_says_capacity, (row.first, *names))):
            return False
        best = min((guess.rank for guess in self._guesses.values() if guess.role == "duration"), default=0)
        of_task = (("duration", best), ("after", 0), ("before", 0))
        cells = (cell for number, cell in row.filled.items() if self._guess(number)[:2] in of_task)
        return all(cell.says_nothing or _says_capacity(cell) for cell in cells)

    def _drop_totals(self) -> None:
        """The last row with numbers, if its one word says so and its other cells bear that out."""
        last = next((at for at in reversed(range(len(self.rows))) if _numbers(self.rows[at])), 0)
        if not last:
            return
        row, numbers = self.rows[last], _numbers(self.rows[last])
        words = [cell for cell in row.filled.values() if cell.column not in numbers and not cell.says_nothing]
        if len(words) != 1 or not re.fullmatch(_TOTALS, loosely(words[0].text).rstrip(":")):
            return
        above = [*map(_numbers, self.rows[:last])]
        roles = {number: self._guess(number).role for number in numbers}
        timed = [n for n in numbers if roles[n] == "duration"] or [n for n in numbers if roles[n] is None]
        # Costs that add up count too, unless a single one is just repeated.
        costs = [n for n in numbers if roles[n] == "other" and sum(bool(other.get(n)) for other in above) > 2]
        adds_up = any(0 < numbers[n] == sum(other.get(n, 0) for other in above) for n in timed + costs)
        of_task = {*roles.values()} & {"after", "before", "id"}
        # The word may stand where each task has a number, or the row may be the only one with no ID.
        ids = [number for number, guess in self._guesses.items() if guess[:2] == ("id", 0)]
        lacks_id = any(
            all(n in other.filled for other in self.rows[:last] if _numbers(other))
            and (n not in row.filled or (n == words[0].column and n in above[-1]))
            for n in ids
        )
        is_nameless = words[0].column in ids and any(g[:2] == ("name", 0) for g in self._guesses.values())
        if is_nameless or (lacks_id and not of_task) or (adds_up and len(of_task) < min(2, last)):
            self.warn_of_totals(row, words[0].text)
            del self.rows[last]
        else:
            self.total = last

    def warn_of_totals(self, row: SheetRow, word: str) -> None:
        self.source.warn(f"the row {quoted(word)} is taken for a row of totals, and left out", row.line)

    def _guess(self, number: int) -> Title:
        return self._guesses.get(number, Title())


def _says_capacity(cell: Cell) -> bool:
    return bool(re.fullmatch(_CAPACITIES, cell.text.casefold().rstrip(":")))


def _numbers(row: SheetRow) -> dict[int, Number]:
    times = ((number, parse_time(cell.text)) for number, cell in row.filled.items())
    return {number: sum(amount for amount, _ in time) for number, time in times if time is not None}
