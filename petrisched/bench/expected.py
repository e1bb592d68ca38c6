"""Known answers, and the check of a run against them."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from petrisched.bench.rows import FAILURES, KnownBound, Row, finite_number
from petrisched.formats.text import read_source

EXPECTED_FILE = "expected.csv"


class Expected(NamedTuple):
    """Bounds on a model's optimum, and the parameters that it was generated with."""

    lower: KnownBound = None
    upper: int | None = None
    rs: float | None = None
    rf: float | None = None
    nc: float | None = None


class KnownAnswers:
    """The expected.csv files that stand beside the models."""

    def __init__(self) -> None:
        self._tables: dict[Path, dict[tuple[str, str], Expected]] = {}

    def of(self, path: str, params: str) -> Expected:
        for file in (Path(path), Path(path).resolve()):
            table = file.with_name(EXPECTED_FILE)
            if table not in self._tables:
                self._tables[table] = _read(table) if table.is_file() else {}
            if (file.name, params) in self._tables[table]:
                return self._tables[table][file.name, params]
        return Expected()


def checked(row: Row, expected: Expected) -> Row:
    """The row with what is known about its model, and with the verdict."""
    row = replace(row, expected_lower=expected.lower, expected_upper=expected.upper, check="")
    row = replace(row, rs=expected.rs, rf=expected.rf, nc=expected.nc)
    if row.status in FAILURES or (expected.lower is None and expected.upper is None):
        return row
    return replace(row, check="wrong" if fault(row, expected.upper) else "ok")


def best_known(rows: Iterable[Row]) -> dict[str, int]:
    """The least objective that expected.csv or any run gives, by model id."""
    best: dict[str, int] = {}
    for row in rows:
        for value in (row.expected_upper, row.objective):
            if value is not None:
                best[row.model_id] = min(best.get(row.model_id, value), value)
    return best


def fault(row: Row, best: int | None, measure: str = "objective") -> str | None:
    """What is wrong with an answer, given the best value known. `measure` is the word for that value."""
    if row.objective is not None and row.expected_lower == math.inf:
        return "it has a schedule, but the model is known to have none"
    if row.objective is not None and row.expected_lower is not None and row.objective < row.expected_lower:
        return f"its {measure} {row.objective} is below the known lower bound {row.expected_lower}"
    if best is not None and row.status == "infeasible":
        return f"it claims that no schedule exists, but one of {measure} {best} is known"
    if best is not None and row.lower_bound is not None and row.lower_bound > best:
        claim = "optimum" if row.status == "optimal" else "lower bound"
        return f"it claims the {claim} {row.lower_bound}, but a schedule of {measure} {best} is known"
    return None


def _read(path: Path) -> dict[tuple[str, str], Expected]:
    source = read_source(path)
    lines = csv.reader(io.StringIO(source.text))
    table = {}
    try:
        header = [name.strip().lower() for name in next(lines, [])]
        if "file" not in header:
            raise ValueError("the first line must name the columns, with commas, as in file,lower,upper")
        for cells in filter(any, lines):
            row = dict(zip(header, map(str.strip, cells), strict=False))
            key = (row.get("file", ""), " ".join(sorted(row.get("params", "").split())))
            if key in table:
                raise ValueError(f"'{key[0]}' is listed twice")
            table[key] = _expected(row)
    except (ValueError, csv.Error) as error:
        raise source.error(str(error), max(1, lines.line_num)) from None
    return table


def _expected(row: dict[str, str]) -> Expected:
    bounds = {row[column].lower() for column in ("lower", "upper") if row.get(column)}
    if "infeasible" in bounds:
        if len(bounds) > 1:
            raise ValueError("a model that is infeasible can have no number for a bound")
        return _expected(row | {"lower": "", "upper": ""})._replace(lower=math.inf)
    numbers: dict[str, float] = {}
    for column in filter(row.get, Expected._fields):
        try:
            numbers[column] = finite_number(row[column])
        except ValueError:
            raise ValueError(f"{column} must be a number or empty, not '{row[column]}'") from None
        if column in ("lower", "upper") and not numbers[column].is_integer():
            raise ValueError(f"{column} must be a whole number, not '{row[column]}'")
    lower, upper = (int(numbers[column]) if column in numbers else None for column in ("lower", "upper"))
    if lower is not None and upper is not None and lower > upper:
        raise ValueError(f"lower, {lower}, is above upper, {upper}")
    return Expected(lower, upper, rs=numbers.get("rs"), rf=numbers.get("rf"), nc=numbers.get("nc"))
