"""Finding the columns that hold links, and the column that they refer to. Cells that name tasks are links."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import Number, looks_like_date, parse_time
from petrisched.formats.plans.arrows import arrow_names, find_arrows
from petrisched.formats.plans.body import Body, Column, Given
from petrisched.formats.plans.hidden_order import refuse_hidden_order
from petrisched.formats.plans.links import Links, codes_in
from petrisched.formats.plans.sheet import Cell, cell_error
from petrisched.model.errors import InputError

_NO_ORDER = r"(?i)parallel|concurr|simultan|same|overlap|conflict|exclu|related|alternat|duplicate"
"""Titles under which tasks are named for another reason than that one comes first."""
_ORDER = r"(?i)\b(after|once|before|first|until|when|follow|wait|depend|must|constraint|link)"
"""Words that speak of an order, in a title or in a note."""
_MEASURES = r"(?i)%|priorit|cost|price|progress|percent|completion|slack|float|weight|points|risk"
_OPEN_TITLES = (None, "after", "before", "parent", "tail", "head")
"""The guesses from a title under which numbers may well be links."""
_MOST_KEYS_TRIED = 6
_SAMPLE = 300
"""How many cells of a column are looked at to tell its role. All are read afterwards."""

_Named: TypeAlias = dict[int, list[int]]
"""For each row whose cell says something, the tasks that it names: none, if it is no list of links."""


class LinkFinder:
    """Gives columns the roles "after", "before", "parent", "tail" and "head", and may change the "id"."""

    def __init__(self, body: Body, given: Given, keys: Iterable[Column]) -> None:
        """`keys` are the columns that may serve as IDs."""
        self._body, self._source, self._given = body, body.source, given
        self.names: list[str] = []
        self.ids: list[str] = []
        self._take_titled()
        self._use(self._body.one("id"))
        self._choose_id([*islice(keys, _MOST_KEYS_TRIED)])
        self._drop_notes()
        self._found = self._body.all("after", "before")
        self._duration = self._body.one("duration")
        self._last_titled = max(body.table.header.filled) if body.table.header else 0
        for column in body.columns:
            if column.role is None and column.entries() and column is not body.outline:
                self._try_column(column)
                self._found += [column] * (column.role in ("after", "before"))
        if not self._found and "after" not in given:
            self._look_again()
        if not self._found and "after" not in given:
            if find_arrows(body):
                self.names = self.names or arrow_names(body)
                if not self.ids and len({*self.names}) < len(self.names):  # as with several dummies
                    self.ids = arrow_names(body)
            else:
                refuse_hidden_order(body, self.names)

    def _take_titled(self) -> None:
        for role in ("after", "before"):
            found = [c for c in self._body.columns if c.role is None and c.guess[:2] == (role, 0)]
            # MS Project can list the same links again by other numbers.
            plain = {c for c in found if not re.search(r"(?i)unique|wbs", c.title.text)} or {*found}
            for column in found:
                column.role = role if column in plain and self._given.get(role) != () else "left out"

    def _use(self, id: Column | None, ids: list[str] | None = None) -> None:
        count, name = len(self._body.rows), self._body.one("name")
        self.ids = ids or (id.texts(count) if id else [])
        self.names = name.texts(count) if name else self.ids
        self.links = Links(self._source, self.names, self.ids)

    def _named(self, column: Column) -> _Named:
        found = ((task, self.links.if_any(cell.text, task)) for task, cell in _sample(column))
        return {task: [link.task for link in links or ()] for task, links in found if links != []}

    def _fits(self) -> int:
        """How many cells are links under the present names and IDs."""
        if titled := self._body.all("after", "before"):
            return sum(bool(tasks) for column in titled for tasks in self._named(column).values())
        free = (column for column in self._body.columns if column.role is None and _may_be_links(column))
        return sum(len(named) for named in map(self._named, free) if _are_links(named))

    def _choose_id(self, keys: list[Column]) -> None:
        old, names = self._body.one("id"), [name for name in self.names if name]
        is_lacking = old is None and len({*names}) < len(names)
        wanted = sum(len(self._named(column)) for column in self._body.all("after", "before"))
        best, most = old, self._fits()
        if most and most >= wanted and not is_lacking:
            return
        for key in keys:
            self._use(key)
            tells_apart = is_lacking and best is None and key.guess.role in ("id", "outline")
            if (fits := self._fits()) > most or tells_apart:
                best, most = key, fits
        if best is not old and best is not None:
            best.role = "id"
            if old is not None:
                old.role = "left out" if self._body.one("name") else "name"
        self._use(best)
        if best is None and (codes := codes_in(self.names)):
            self._use(None, codes)
            if self._fits() > most:
                return
            self._use(None)
        if best is None and wanted and self._fits() == 0:
            self._try_row_numbers()

    def _try_row_numbers(self) -> None:
        """A table copied from MS Project has lost its IDs.

        Rows count from 1 if that fits, and if counting from 0, or from the header as a sheet does, does not.
        """
        rows, columns = self._body.rows, self._body.all("after", "before")
        self._use(None, [str(number) for number in range(1, len(rows) + 1)])
        pairs = [
            (t, other) for c in columns for t, others in self._named(c).items() for other in others or [t]
        ]
        is_from_ms_project = any(column.title.text == "Task Name" for column in self._body.columns)
        if (
            all(cell.text[0].isdigit() for column in columns for _, cell in _sample(column))
            and rows[-1].first.row - rows[0].first.row == len(rows) - 1
            and all(task != other for task, other in pairs)
            and any(task == other + 1 for task, other in pairs)
            and (is_from_ms_project or any(other == 0 for _, other in pairs))
        ):
            self._source.warn("there are no IDs, so links are taken to count the rows from 1", rows[0].line)
        else:
            self._use(None)

    def _drop_notes(self) -> None:
        """Such as 'Dependency notes', beside the links themselves."""
        unfit = [
            column for column in self._body.all("after", "before") if not any(self._named(column).values())
        ]
        for column in unfit if len(unfit) < len(self._body.all("after", "before")) else ():
            is_prose = bool(column.entries()) and all(" " in cell.text for _, cell in _sample(column))
            if is_prose and not column.is_given and not self._mentions_tasks(column):
                column.role = "left out"

    def _try_column(self, column: Column) -> None:
        named = self._named(column) if _may_be_links(column) else {}
        left = next((other for other in self._found if other.number == column.number - 1), None)
        hits = [task for task, others in named.items() if others]
        self._refuse_matrix(column)
        if left and hits and column.number > self._last_titled and column.cells.keys() <= left.cells.keys():
            column.role = left.role  # a list with no quotes runs on into the columns at the end of its row
        elif _are_links(named):
            self._take_links(column, named)
        elif not column.is_mostly("times") and not _are_groups(named):
            self._refuse_doubt(column, named, left)

    def _look_again(self) -> None:
        """A table with no links so far may have them under a title that suggests something else."""
        for column in (column for column in self._body.columns if column is not self._body.outline):
            title, is_free = column.title.text, column.role is None and not _has_dates(column)
            if column.guess.role == "resources" and not column.is_given and not column.is_mostly("amounts"):
                if column.role in (None, "resources") and _are_links(self._named(column)):
                    raise self._doubt(column, also="resources")
            elif is_free and column.guess.role in ("other", "id", "name", "summary"):
                notes = [cell.text for _, cell in _sample(column) if re.search(_ORDER, cell.text)]
                if _are_links(named := self._named(column)):
                    if re.search(_ORDER, title):
                        self._take_links(column, named)
                        self._found += [column] * (column.role in ("after", "before"))
                    elif not re.search(_MEASURES, title):
                        raise self._doubt(column)
                elif 2 * len(notes) > len(named) and self._mentions_tasks(column):
                    raise self._doubt(column, ", among other words")

    def _refuse_matrix(self, column: Column) -> None:
        is_task = column.guess.role is None and self.links.if_any(column.title.text, 0)
        if is_task and any(cell.text.casefold() in ("1", "x") for cell in column.cells.values()):
            message = f"{column.label} is a task, as in a matrix of links, which is not read"
            advice = f"list each task's predecessors in one column, or give {column.flag('ignore')}"
            raise cell_error(self._source, column.title, f"{message}; {advice}")

    def _refuse_doubt(self, column: Column, named: _Named, left: Column | None) -> None:
        """A column of which only some cells name tasks."""
        hits = [task for task, others in named.items() if others]
        is_only_one = not self._found and "after" not in self._given
        is_only_one &= column.guess.role in (*_OPEN_TITLES, "name")
        is_most = 2 * len(hits) >= len(named) and (column.guess.role in _OPEN_TITLES or not self._found)
        if hits and (is_only_one or is_most):
            odd = next((column.cells[task] for task, others in named.items() if not others), None)
            raise self._doubt(column, f", but {quoted(odd.text)} does not" if odd else "", odd)
        pushed = [column.cells[task] for task in hits if left and task in left.cells]
        if pushed and self._body.table.delimiter in ",; ":
            raise self._doubt(column, "; if a list has run on into it, put quotes around the list", pushed[0])
        if named and is_only_one and column.guess.role != "name" and self._mentions_tasks(column):
            raise self._doubt(column, ", among other words")

    def _are_summed_up(self, pairs: list[tuple[int, int]]) -> bool:
        """Whether each task that is named has the duration of a summary of those that name it."""
        cells = self._duration.cells if self._duration else {}
        times = {t: parse_time(cells[t].text) if t in cells else None for pair in pairs for t in pair}
        lengths = {task: sum(amount for amount, _ in time or ()) for task, time in times.items()}
        parts: dict[int, list[Number]] = {}
        for task, head in pairs:
            parts.setdefault(head, []).append(lengths[task])
        return all(len(own) > 1 and lengths[head] in (sum(own), max(own)) for head, own in parts.items())

    def _mentions_tasks(self, column: Column) -> bool:
        found = [self.links.is_within(cell.text, task) for task, cell in _sample(column)]
        return 2 * sum(found) > len(found)

    def _doubt(
        self, column: Column, why: str = "", cell: Cell | None = None, also: str = "before"
    ) -> InputError:
        flags = f"{column.flag('after')}, {column.flag(also)} or {column.flag('ignore')}"
        message = f"cells of {column.label} name tasks{why}; give {flags}"
        return cell_error(self._source, cell or column.title, message)

    def _take_links(self, column: Column, named: _Named) -> None:
        """With no title to go by, cells that mostly name rows above their own are predecessors."""
        pairs = [(task, other) for task, others in named.items() for other in others]
        above, duration = sum(other < task for task, other in pairs), self._duration
        are_headings = duration and not any(duration.says(other) for _, other in pairs)
        has_links = any(c.guess.role in ("after", "before") or c in self._found for c in self._body.columns)
        signs = [are_headings, has_links, column.guess.role in ("parent", "other", "summary", "outline")]
        is_parent = sum(map(bool, signs)) > 1 and (are_headings or column.guess.role == "parent")
        if len(pairs) == len(named) and is_parent and column.guess.role not in ("after", "before"):
            column.role = "parent"
        elif column.guess.role in ("after", "before"):
            column.role = column.guess.role
        elif has_links and len(pairs) == len(named) and self._are_summed_up(pairs):
            raise self._doubt(column, " that may be summaries", also="outline")
        elif column.is_mostly("times") and (self._found or 0 < above < len(pairs)):
            return  # the demands for a resource look the same, so it is refused as a column of numbers
        elif (self._found and 0 < above < len(pairs)) or re.search(_NO_ORDER, column.title.text):
            raise self._doubt(column)
        elif self._given.get("after") != ():
            column.role = "after" if 2 * above >= len(pairs) else "before"
            if column.title.text:
                message = (
                    f"cells of {column.label} name tasks, and are read as with {column.flag(column.role)}"
                )
                self._source.warn(message, column.title.row)


def _sample(column: Column) -> Iterable[tuple[int, Cell]]:
    return islice((item for item in column.cells.items() if not item[1].says_nothing), _SAMPLE)


def _may_be_links(column: Column) -> bool:
    """Priorities hold numbers that happen to be IDs, and a crew may be called A as a task is."""
    if column.guess.role in _OPEN_TITLES:
        return not _has_dates(column)
    return column.guess.role != "resources" and not any(cell.text[0].isdigit() for _, cell in _sample(column))


def _has_dates(column: Column) -> bool:
    return any(looks_like_date(c.text) or re.fullmatch(r"\d+:\d\d", c.text) for _, c in _sample(column))


def _are_links(named: _Named) -> bool:
    """Each cell names other tasks, and not every one of those names another in turn."""
    if not named or not all(others and task not in others for task, others in named.items()):
        return False
    return any(other not in named for others in named.values() for other in others)


def _are_groups(named: _Named) -> bool:
    """Such as phases, each called after one of its tasks, or the names once more."""
    own = [task for task, others in named.items() if others == [task]]
    return 2 * len(own) >= len({others[0] for others in named.values() if others}) > 0
