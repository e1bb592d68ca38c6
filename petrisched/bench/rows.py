"""One run as a line of results.csv."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeAlias

from petrisched.runtime.files import spreadsheet_text

ID_LENGTH = 16
ANSWERS = ("optimal", "feasible", "infeasible", "unknown")
FAILURES = ("error", "crashed", "killed")

KnownBound: TypeAlias = float | None
"""A whole number, or infinity if no schedule exists. Files spell that `infeasible`."""


class RunKey(NamedTuple):
    """What makes a run the same run."""

    model_id: str
    config_id: str
    version: str


@dataclass(frozen=True, kw_only=True)
class Row:
    """The columns in order. docs/bench.md says what each means."""

    model: str
    set: str
    params: str
    config: str
    status: str
    makespan: int | None = None
    lower_bound: int | None = None
    stopped_by: str = ""
    seconds: float | None = None
    expanded: int | None = None
    peak_memory: int | None = None
    check: str = ""
    expected_lower: KnownBound = None
    expected_upper: int | None = None
    rs: float | None = None
    rf: float | None = None
    nc: float | None = None
    solver: str
    algorithm: str
    heuristic: str
    threads: int
    preprocess: int
    time_limit: float | None
    memory_limit: int | None
    method: str = ""
    message: str = ""
    machine: str = ""
    command: int
    objective: int | None = None
    model_id: str
    config_id: str
    version: str = ""
    """That of petrisched. It is no column, since bench.json has it."""

    def __post_init__(self) -> None:
        if self.objective is None:
            object.__setattr__(self, "objective", self.makespan)

    @property
    def key(self) -> RunKey:
        return RunKey(self.model_id, self.config_id, self.version)

    @property
    def contestant(self) -> str:
        """The same for the rows of one configuration and one version."""
        return f"{self.config_id} {self.version}"

    @property
    def fits_format_1(self) -> bool:
        return self.objective == self.makespan and self.expected_lower != math.inf

    @property
    def title(self) -> str:
        return f"{self.model} {self.params}".strip()

    def to_line(self, columns: Sequence[str] = ()) -> bytes:
        return csv_line(_cell(getattr(self, column)) for column in columns or COLUMNS)

    @classmethod
    def from_line(cls, line: bytes, columns: Sequence[str]) -> Row:
        """Raises `ValueError` with the reason if the line is not a whole row."""
        try:
            cells = next(csv.reader([line.decode().rstrip("\r\n")]), [])
        except csv.Error as error:
            raise ValueError(str(error)) from None
        if len(cells) != len(columns) or len(cells[-1]) != ID_LENGTH:
            raise ValueError(f"it must have {len(columns)} cells and end in a config_id")
        values = {}
        for column, cell in zip(columns, cells, strict=True):
            try:
                values[column] = _READERS[_TYPES[column]](cell)
            except ValueError:
                raise ValueError(f"'{cell}' is no value for the column {column}") from None
        if values["status"] not in ANSWERS + FAILURES:
            raise ValueError(f"'{values['status']}' is no status")
        return cls(**values)


def csv_line(cells: Iterable[object]) -> bytes:
    """Line breaks in a cell become spaces, so that a row is whole exactly when its line is."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(
        " ".join(cell.splitlines()) if isinstance(cell, str) else cell for cell in cells
    )
    return text.getvalue().encode(errors="backslashreplace")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "infeasible" if value == math.inf else value


def _text(cell: str) -> str:
    return cell[1:] if cell == spreadsheet_text(cell[1:]) else cell


def finite_number(cell: str) -> float:
    number = float(cell)
    if not math.isfinite(number):
        raise ValueError(cell)
    return number


_READERS: dict[str, Callable[[str], Any]] = {
    "str": _text,
    "int": int,
    "int | None": lambda cell: int(cell) if cell else None,
    "float | None": lambda cell: finite_number(cell) if cell else None,
    "KnownBound": lambda cell: math.inf if cell == "infeasible" else int(cell) if cell else None,
}
_TYPES = {field.name: str(field.type) for field in fields(Row) if field.name != "version"}
COLUMNS = tuple(_TYPES)
COLUMNS_OF_FORMAT = {1: tuple(column for column in COLUMNS if column != "objective"), 2: COLUMNS}
