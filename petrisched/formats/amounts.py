"""Numbers and times as planners type them into cells: 5, 5.0, 5 days."""

from __future__ import annotations

import re

from petrisched.dsl.source import quoted
from petrisched.formats.sheet import Cell, cell_error
from petrisched.formats.text import Source
from petrisched.model.net import MAX_NUMBER

_SPELLINGS = {
    "seconds": "s sec secs second",
    "minutes": "m min mins minute",
    "hours": "h hr hrs hour",
    "shifts": "shift",
    "days": "d dy dys day workday workdays",
    "weeks": "w wk wks week",
    "months": "mo mos mon mons month",
    "years": "y yr yrs year",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
NOTHING = frozenset(("", "-", "--", "–", "—", "none", "n/a"))
"""What people type for an empty cell."""

# Microsoft Project marks an estimate with a question mark.
_AMOUNT = re.compile(r"([+\-−]?)\s*+(?=[.,]?[0-9])([0-9]*+)(?:[.,]([0-9]*+))?\s*+([^\W\d]*+)\.?\??")


def looks_numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[+\-−]?[.,]?\d+([.,]\d{3})*([.,]\d*)?([eE][+-]?\d+)?", text))


class Amounts:
    """Reads the numbers of one table, and sees to it that all its times are in one unit."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._unit: tuple[str, Cell] | None = None

    def count(self, cell: Cell, what: str) -> int:
        if cell.text.casefold() in NOTHING:
            return 0
        number, word = self._split(cell, cell.text, what)
        if word:
            raise cell_error(self._source, cell, f"{what} must be a plain number, not {quoted(cell.text)}")
        return number

    def time(self, cell: Cell, text: str, what: str) -> int:
        number, word = self._split(cell, text, what)
        if word and word.casefold() not in UNITS:
            raise cell_error(self._source, cell, f"unknown unit {quoted(word)}; write the number alone")
        if word and number:
            self.use_unit(UNITS[word.casefold()], cell)
        return number

    def use_unit(self, unit: str, cell: Cell) -> None:
        self._unit = first, first_cell = self._unit or (unit, cell)
        if unit != first:
            message = f"mixed units: this is in {unit}, but {first_cell.label} is in {first}"
            raise cell_error(self._source, cell, f"{message}; give every time in one unit")

    def _split(self, cell: Cell, text: str, what: str) -> tuple[int, str]:
        """A whole number, and the word after it."""
        match = _AMOUNT.fullmatch(text)
        if not match:
            raise cell_error(self._source, cell, f"{what} must be a whole number, not {quoted(text)}")
        sign, whole, decimals, word = match.groups("")
        digits = whole.lstrip("0")
        if len(decimals) == 3 and 0 < len(digits) <= 3:
            fault = "may be a fraction or thousands; write a whole number with no separator"
        elif decimals.strip("0"):
            fault = "is a fraction; give all such numbers in a finer unit, so that they are whole"
        elif sign not in ("", "+") and digits:
            fault = "is negative; it must be 0 or more"
        elif len(digits) > len(str(MAX_NUMBER)) or int(digits or 0) > MAX_NUMBER:
            fault = f"is above the limit of {MAX_NUMBER:,}"
        else:
            return int(digits or 0), word
        raise cell_error(self._source, cell, f"{what} of {quoted(text)} {fault}")
