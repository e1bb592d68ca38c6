"""Lines of whole numbers, as project, shop and matrix files hold them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from petrisched.dsl.source import character_name, quoted
from petrisched.formats.text import Source
from petrisched.model.errors import InputError
from petrisched.model.net import MAX_NUMBER

MAX_ROW_LENGTH = 2_000_000
"""The most numbers in one line."""


class Row(NamedTuple):
    """A line that is not blank, split at white space."""

    source: Source
    line: int
    text: str
    words: list[str]

    def column(self, index: int) -> int:
        """Where a word starts, or the end of the line if there is no such word."""
        word = next(islice(re.finditer(r"\S+", self.text), index, None), None)
        return word.start() + 1 if word else len(self.text.rstrip()) + 1

    def error(self, message: str, index: int = 0) -> InputError:
        return self.source.error(message, self.line, self.column(index))

    def numbers(self, *, signed: bool = False) -> list[int]:
        """Every word as a number."""
        if self.text.isascii() and "_" not in self.text:  # `int` alone takes more than we do
            try:
                values = list(map(int, self.words))
            except ValueError:
                pass
            else:
                if max(values) <= MAX_NUMBER and min(values) >= (-MAX_NUMBER if signed else 0):
                    return values
        return [self.number(index, signed=signed) for index in range(len(self.words))]

    def number(self, index: int, *, signed: bool = False) -> int:
        word = self.words[index]
        whole = re.fullmatch(r"([+-]?)([0-9]+)(\.0{0,2})?", word)
        if not whole:
            raise self.error(_why_no_number(word), index)
        digits = whole[2].lstrip("0") or "0"
        if whole[1] == "-" and digits != "0" and not signed:
            raise self.error(
                f"{quoted(word)} is negative; times, counts and amounts must be 0 or more", index
            )
        if len(digits) > len(str(MAX_NUMBER)) or int(digits) > MAX_NUMBER:
            raise self.error(f"{quoted(word)} is above the limit of {MAX_NUMBER:,}", index)
        return int(whole[1] + digits)

    def exactly(self, count: int, what: str, *, signed: bool = False) -> list[int]:
        """The row's numbers, which must be this many."""
        values = self.numbers(signed=signed)
        if len(values) != count:
            fault = "short" if len(values) < count else "long"
            raise self.error(
                f"the row is too {fault}: {what} needs {_numbers(count)}, not {len(values)}", count
            )
        return values

    def limited(self, index: int, limit: int, what: str) -> int:
        """A count from a header, refused before anything that large is built."""
        count = self.number(index)
        if count > limit:
            raise self.error(f"{count:,} {what} are more than the limit of {limit:,}", index)
        return count


def rows_of(source: Source) -> Iterator[Row]:
    """The lines that hold something. `#` starts a comment if it opens the line or follows a number."""
    for line, text in source.lines():
        if "#" in text:
            text = re.split(r"^\s*#|(?<=[0-9])\s+#", text, maxsplit=1)[0]
        words = text.split(None, MAX_ROW_LENGTH)
        if len(words) > MAX_ROW_LENGTH:
            raise source.error(f"the line holds more than the limit of {MAX_ROW_LENGTH:,} numbers", line, 1)
        if words:
            yield Row(source, line, text, words)


def next_row(source: Source, rows: Iterator[Row], what: str) -> Row:
    row = next(rows, None)
    if row is None:
        raise source.error_at_end(f"the file is cut short: it ends before {what}")
    return row


def refuse_more(rows: Iterator[Row], what: str) -> None:
    """Refuse anything after the end of the data."""
    for row in rows:
        raise row.error(f"the file goes on after {what}; is a count wrong, or is this another format?")


class Record:
    """The numbers of one job. It starts on a line of its own, and may wrap onto more."""

    def __init__(self, source: Source, rows: Iterator[Row], what: str) -> None:
        self._rows, self._what = rows, what
        self.first = self._row = next_row(source, rows, what)
        self._values, self._taken = self.first.numbers(), 0

    def take(self, what: str) -> int:
        if self._taken == len(self._values):
            row = next(self._rows, None)
            if row is None:
                message = f"the file is cut short: {self._what} lacks {what}"
                raise self._row.error(message, self._taken)
            self._row, self._values, self._taken = row, row.numbers(), 0
        self._taken += 1
        return self._values[self._taken - 1]

    def error(self, message: str) -> InputError:
        """An error at the number taken last."""
        if self._row is not self.first:
            message += f" (is the row of {self._what}, on line {self.first.line}, too short?)"
        return self._row.error(message, self._taken - 1)

    def finish(self) -> None:
        """Refuse numbers that are left on the line. A short row shows here, having eaten into the next."""
        left = len(self._values) - self._taken
        if left and self._row is self.first:
            raise self._row.error(
                f"the row is too long: {self._what} has {_numbers(left)} to spare", self._taken
            )
        if left:
            message = f"the row is too short: {self._what} would end in the middle of line {self._row.line}"
            raise self.first.error(message, len(self.first.words))


def _numbers(count: int) -> str:
    return "1 number" if count == 1 else f"{count} numbers"


def _why_no_number(word: str) -> str:
    if re.fullmatch(r"[+-]?[0-9]*[.,][0-9]+", word):
        return f"{quoted(word)} is not a whole number; use a finer unit, and no separator for thousands"
    odd = next((c for c in word if not c.isascii() or not c.isprintable()), None)
    return f"expected a whole number, not {quoted(word)}" + (
        f", which holds {character_name(odd)}" if odd else ""
    )
