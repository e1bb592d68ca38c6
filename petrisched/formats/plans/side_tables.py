"""Tables of resources, assignments and links, below the tasks or on sheets of their own."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import parse_share
from petrisched.formats.plans.links import Links, Mention, link_kind
from petrisched.formats.plans.resources import Resources
from petrisched.formats.plans.sheet import Cell, SheetRow, Table, cell_error
from petrisched.formats.plans.titles import read_title
from petrisched.model.errors import InputError


class SideTable:
    """Its `kind` is "resources", "assignments" or "links"."""

    def __init__(self, table: Table, header: SheetRow) -> None:
        self._source, self._header = table.source, header
        self._rows = [row for row in table.rows if len(row.filled) > 1]
        self._numbers: dict[str | None, int] = {}
        for number, cell in sorted(header.filled.items(), key=lambda item: read_title(item[1].text).rank):
            is_type = any(link_kind(row.cell(number).text) for row in self._rows[:1])
            self._numbers.setdefault("type" if is_type else read_title(cell.text).role, number)
        has_task_ids = header.cell(self._number("id")).text.casefold().startswith(("task", "act"))
        self._task = self._number("id" if has_task_ids else "name")
        self._resource = self._number("resources", "name", "id")
        ends = self._number("after", "tail"), self._number("before", "head")
        self._ends = [end or self._number("id", "name") for end in ends]

        names_resources = read_title(header.cell(self._resource).text)[:2] == ("resources", 0)
        if any(ends):
            self.kind, self._task = "links", self._ends[0]
        elif names_resources and self._task and "capacity" not in self._numbers:
            self.kind = "assignments"
        else:
            self.kind = "resources"
            self._resource = self._resource if names_resources else self._number("name", "resources", "id")

    def is_about(self, links: Links) -> bool:
        """Whether it belongs with these tasks. A list of holidays has a From and a To as well."""
        if self.kind == "resources" or any(links.if_any(row.cell(self._task).text, 0) for row in self._rows):
            return True
        if self._rows:
            message = (
                f"the table that begins {quoted(self._header.first.text)} names no task, and is left out"
            )
            self._source.warn(message, self._header.line)
        return False

    def resource_names(self) -> list[str]:
        rows = self._rows if self.kind == "resources" else []
        return [name for row in rows if (name := row.cell(self._resource).text)]

    def declare(self, resources: Resources) -> None:
        capacities = self._capacity_column() if self.kind == "resources" else None
        for row in self._rows if self.kind == "resources" else ():
            name, cell = row.cell(self._resource), row.cell(capacities)
            if name.text:  # a material has its unit for a capacity
                capacity = (
                    resources.amount(cell, "a capacity", self._source) if cell.text[:1].isdigit() else None
                )
                resources.declare(name.text, capacity, self._cell(row, "id").text)

    def _capacity_column(self) -> int | None:
        """By its title, or else the only column, which may be a Number that stands after the name."""
        if titled := self._number("capacity", "amount"):
            return titled
        other = self._header.cell(self._number(None, "id"))
        is_count = other.text.casefold() == "number" and other.column > (self._resource or 0)
        if len(self._header.filled) != 2 or not (None in self._numbers or is_count):
            return None
        message = f"{quoted(other.text)} is read as the capacities, which --capacity overrides"
        self._source.warn(message, self._header.line)
        return other.column

    def assign(self, resources: Resources, links: Links) -> None:
        for row in self._rows if self.kind == "assignments" else ():
            name, units = row.cell(self._resource), self._cell(row, "amount")
            amount = 1 if units.says_nothing else parse_share(units.text)
            if not name.says_nothing and amount is not None:  # or else a material, such as 5 tons
                for task in self._tasks(links, row.cell(self._task)):
                    resources.assign(task.task, resources.by_id(name.text), amount)

    def links(self, links: Links) -> Iterator[tuple[Mention, int, Cell]]:
        """Each predecessor, its successor, and the cell of its lag."""
        for row in self._rows if self.kind == "links" else ():
            kind, lag = self._cell(row, "type"), self._cell(row, "lag")
            if not kind.says_nothing and not link_kind(kind.text):
                raise cell_error(self._source, kind, "the type of a link is FS, SS, FF or SF")
            for first in self._tasks(links, row.cell(self._ends[0])):
                for then in self._tasks(links, row.cell(self._ends[1])):
                    own_lag = (first.lag or then.lag) if lag.says_nothing else lag.text
                    own_kind = link_kind(kind.text) or first.kind or then.kind
                    yield Mention(first.task, own_kind, own_lag), then.task, lag

    def _tasks(self, links: Links, cell: Cell) -> list[Mention]:
        try:
            return links.of(cell, 0)
        except InputError as error:  # which would point into the sheet of the tasks
            raise self._source.error_at(error.message, cell.at) from None

    def _number(self, *roles: str | None) -> int | None:
        return next((self._numbers[role] for role in roles if role in self._numbers), None)

    def _cell(self, row: SheetRow, *roles: str | None) -> Cell:
        return row.cell(self._number(*roles))
