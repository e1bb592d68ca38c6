"""One run as a line of results.csv."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, fields
from typing import Any

from petrisched.runtime.files import spreadsheet_text

ID_LENGTH = 16
ANSWERS = ("optimal", "feasible", "infeasible", "unknown")
FAILURES = ("error", "crashed", "killed")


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
    expected_lower: int | None = None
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
    model_id: str
    config_id: str

    @property
    def key(self) -> tuple[str, str]:
        return self.model_id, self.config_id

    @property
    def title(self) -> str:
        return f"{self.model} {self.params}".strip()

    def to_line(self) -> bytes:
        return _line(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in astuple(self))

    @classmethod
    def from_line(cls, line: bytes) -> Row:
        """Raises `ValueError` with the reason if the line is not a whole row."""
        try:
            cells = next(csv.reader([line.decode().rstrip("\r\n")]), [])
        except csv.Error as error:
            raise ValueError(str(error)) from None
        if len(cells) != len(COLUMNS) or len(cells[-1]) != ID_LENGTH:
            raise ValueError(f"it must have {len(COLUMNS)} cells and end in a config_id")
        values = {}
        for field, cell in zip(fields(cls), cells, strict=True):
            try:
                values[field.name] = _READERS[str(field.type)](cell)
            except ValueError:
                raise ValueError(f"'{cell}' is no value for the column {field.name}") from None
        if values["status"] not in ANSWERS + FAILURES:
            raise ValueError(f"'{values['status']}' is no status")
        return cls(**values)


def _line(cells: Iterable[object]) -> bytes:
    """Line breaks in a cell become spaces, so that a row is whole exactly when its line is."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(
        " ".join(cell.splitlines()) if isinstance(cell, str) else cell for cell in cells
    )
    return text.getvalue().encode(errors="backslashreplace")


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
}
COLUMNS = tuple(field.name for field in fields(Row))
HEADER = _line(COLUMNS)
