"""A table's resources: columns of demands, columns of names, and tables of resources and assignments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import Number, Times, parse_share
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.plan import Task
from petrisched.formats.plans.sheet import MARKS, NO, NOTHING, YES, Cell, cell_error, loosely
from petrisched.formats.text import Source

_AMOUNT = r"(?P<amount>[0-9]*[.,]?[0-9]+ ?%?)"
_COUNT_FIRST = re.compile(rf"{_AMOUNT} ?[x×*]? (?P<name>[^\W\d].*)")
_WITH_AMOUNT = (
    re.compile(rf"(?P<name>.+?) ?[\[(] ?{_AMOUNT} ?[\])]"),
    re.compile(rf"(?P<name>.+?)(?: ?[:=*×] ?| x ?){_AMOUNT}"),
    _COUNT_FIRST,
)
_NOBODY = NOTHING | {"tbd", "tba", "tbc", "unassigned", "?"}
_EVERYBODY = ("all", "everyone", "everybody")


class Resources:
    """Gives tasks their demands. Names that differ only in case or spacing are one resource."""

    def __init__(self, source: Source, tasks: list[Task], times: Times) -> None:
        self._source, self._tasks, self._times = source, tasks, times
        self.capacities: dict[str, Number | None] = {}
        self._spellings: dict[str, str] = {}
        self._by_id: dict[str, str] = {}
        self._has_warned = False

    def declare(self, name: str, capacity: Number | None = None, id: str = "") -> str:
        name = self._spellings.setdefault(loosely(name), name)
        self.capacities[name] = self.capacities.get(name) if capacity is None else capacity
        self._by_id[id] = name
        return name

    def by_id(self, text: str) -> str:
        """The name of the resource with this ID or this name."""
        return text if loosely(text) in self._spellings else self._by_id.get(text, text)

    def assign(self, task: int, name: str, amount: Number) -> None:
        """A resource that is named twice for a task, as in two columns, is needed once."""
        demands, name = self._tasks[task].demands, self.declare(name)
        demands[name] = max(amount, demands.get(name, 0))

    def amount(self, cell: Cell, what: str, source: Source | None = None) -> Number:
        word = cell.text.casefold()
        amount = (
            0 if word in NOTHING or word in NO else 1 if word in (*MARKS, *YES) else parse_share(cell.text)
        )
        if amount is None:
            message = f"{what} must be a plain number of 0 or more, not {quoted(cell.text)}"
            raise cell_error(source or self._source, cell, message)
        if source is None:
            self._times.refuse_grouping(cell, cell.text, what)
        return amount

    def read(self, body: Body) -> None:
        for column in body.all("demand"):
            self._read_demands(column)
        loads, amounts, capacities = (body.one(role) for role in ("assignments", "amount", "capacity"))
        named = [(task, cell) for column in body.all("resources") for task, cell in column.entries().items()]
        alone = {loosely(piece) for _, cell in named for piece in _pieces(cell.text)} | self._spellings.keys()
        plurals = {loosely(m["name"]) for text in alone if (m := _COUNT_FIRST.fullmatch(text[:200]))}
        by_load = {t for t, cell in (loads.cells if loads else {}).items() if self._read_loads(t, cell)}
        everybody = []
        for task, cell in named:
            for name, amount in () if task in by_load else self._names(cell, alone):
                if loosely(name) in _EVERYBODY and len(alone) > 1:
                    everybody.append(task)
                    continue
                name = self.by_id(name)
                name += "s" * (loosely(name + "s") in plurals)  # as in 1 fitter and 2 fitters
                if amounts and amounts.says(task):
                    amount = self.amount(amounts.cells[task], "a demand")
                if capacities and capacities.says(task):
                    self._set_capacity(name, capacities.cells[task])
                self.assign(task, name, amount)
        for task in everybody:
            for name in [*self.capacities]:
                self.assign(task, name, 1)

    def _read_demands(self, column: Column) -> None:
        name, capacity = column.title.text, column.guess.capacity
        if capacity is not None:
            name = re.split(r"[(\[（]", name)[0].strip() or name
        stated = self.amount(column.capacity, "a capacity") if column.capacity else capacity
        if stated is not None:  # two columns are two resources, however alike their titles
            self._spellings[loosely(name)] = name
        self.declare(name, stated)
        for task, cell in column.cells.items():
            self.assign(task, name, self.amount(cell, "a demand"))

    def _read_loads(self, task: int, cell: Cell) -> bool:
        """GanttProject lists the ID and the load in percent of each resource, as in 0:100.00;2:50.00."""
        loads = re.findall(r"([0-9]+):([0-9]{1,9}(?:\.[0-9]{1,9})?)", cell.text)
        for id, load in loads:
            self.assign(task, self._by_id.get(id, f"resource {id}"), Fraction(load) / 100)
        return bool(loads)

    def _set_capacity(self, name: str, cell: Cell) -> None:
        capacity, known = self.amount(cell, "a capacity"), self.capacities[self.declare(name)]
        if known not in (None, capacity):
            raise cell_error(self._source, cell, f"{quoted(name)} has another capacity in an earlier row")
        self.declare(name, capacity)

    def _names(self, cell: Cell, alone: set[str]) -> Iterator[tuple[str, Number]]:
        """Crew, Crew[50%], Crew (2), Crew: 2 and 2 fitters. `alone` has the names between commas."""
        for piece in [cell.text] if loosely(cell.text) in self._spellings else _pieces(cell.text):
            if re.search(r"\bor\b", piece) and loosely(piece) not in self._spellings:
                message = (
                    f"{quoted(piece)} is a choice of resources, which a table cannot say; a .tpn model can"
                )
                raise cell_error(self._source, cell, message)
            for text in self._split(piece, alone):
                match = _with_amount(text)
                if match and loosely(text) not in self._spellings:
                    yield match["name"].strip("'\""), parse_share(match["amount"]) or 0
                elif re.search(r"\[[^\[\]]*[0-9][^\[\]]*\]\Z", text):
                    if not self._has_warned:
                        self._source.warn(
                            f"materials and costs such as {quoted(text)} are left out", cell.row
                        )
                    self._has_warned = True
                elif text.casefold() not in _NOBODY:
                    yield text, 1

    def _split(self, piece: str, alone: set[str]) -> list[str]:
        """Ann/Bob is two names if one of them also stands alone, and R&D is one."""
        if loosely(piece) in self._spellings:
            return [piece]
        for separator, needs in ((r" (?:and|&|\+|/) |\|", None), (r"[/&+]", any), (r" ", all)):
            parts = [part.strip() for part in re.split(separator, piece) if part.strip()]
            is_known = (loosely(part) in alone or re.fullmatch(r"[A-Z]\d+|.+[:=]\d+", part) for part in parts)
            if len(parts) > 1 and (needs is None or needs(is_known)):
                return parts
        return [piece]


def names_in(text: str) -> list[str]:
    """The names in a cell, without their amounts, each in one spelling."""
    pieces = (part for piece in _pieces(text) for part in re.split(r" (?:and|&|\+) |[/|]", piece))
    names = (match["name"] if (match := _with_amount(piece)) else piece for piece in pieces)
    return [name for name in map(loosely, names) if name not in _NOBODY]


def _with_amount(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text[:200]) for form in _WITH_AMOUNT)), None)


def _pieces(text: str) -> list[str]:
    """A comma within brackets is that of a fraction."""
    text = text[1:-1] if text[0] + text[-1] in ("[]", "{}") else text
    pieces = re.split(r"[,;\n，、](?![0-9]+ ?%?[\])])", text)
    return [piece for piece in (piece.strip().strip("'\"") for piece in pieces) if piece]
