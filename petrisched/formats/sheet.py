"""CSV as spreadsheets save it. The `csv` module would not tell where each cell stands in the file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.formats.text import Source
from petrisched.model.errors import InputError

MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""

DELIMITERS = ",;\t"


class Cell(NamedTuple):
    """A cell's trimmed text, its row and column in the sheet from 1, and its position in the file."""

    text: str
    row: int
    column: int
    at: int

    @property
    def letters(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters

    @property
    def label(self) -> str:
        """What a spreadsheet calls the cell, such as C7."""
        return f"{self.letters}{self.row}"


class SheetRow(NamedTuple):
    """A row that holds something: its filled cells by column, its length with the empty ones, its line."""

    filled: dict[int, Cell]
    length: int
    line: int
    end: int

    @property
    def first(self) -> Cell:
        return next(iter(self.filled.values()))

    def cell(self, column: int | None) -> Cell:
        """The cell in that column. One that is empty or missing stands at the end of the row."""
        return self.filled.get(column or 0) or Cell("", self.first.row, column or 0, self.end)


def cell_error(source: Source, cell: Cell, message: str) -> InputError:
    return source.error_at(f"cell {cell.label}: {message}", cell.at)


def sheet_rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[SheetRow]:
    """The rows that are not empty. Unless `strict`, a quote that breaks the rules is plain text."""
    text = source.text
    pad = " *+" if delimiter == "\t" else r"[ \t]*+"
    # No possessive groups here: some releases of Python 3.11 match them wrongly.
    in_quotes = rf'"([^"]*(?:""[^"]*)*)"{pad}(?=[{delimiter}\n]|\Z)'
    cell_pattern = re.compile(rf"{pad}(?:{in_quotes}|([^{delimiter}\n]*))")
    empty_rows = re.compile(rf"[{delimiter} \t\n]*\n")
    at, row, line = 0, 1, 1
    while at < len(text):
        start = at
        if skipped := empty_rows.match(text, at):
            at = skipped.end()
            row += text.count("\n", start, at)
        line, start = line + text.count("\n", start, at), at
        filled, column = {}, 0
        while match := cell_pattern.match(text, at):
            column += 1
            if column > MAX_COLUMNS:
                if not strict:
                    return
                raise source.error_at(f"the row has more than the limit of {MAX_COLUMNS:,} cells", at)
            content = match[2] if match[1] is None else match[1].replace('""', '"')
            if content := content.strip():
                first = match.start(2) if match[1] is None else match.start(1) - 1
                filled[column] = cell = Cell(unicodedata.normalize("NFC", content), row, column, first)
                if strict and match[1] is None and content[0] == '"':
                    raise cell_error(
                        source, cell, 'its quote is never closed; a " inside quotes is written ""'
                    )
            at = match.end() + 1
            if text[at - 1 : at] != delimiter:
                break
        if filled:
            yield SheetRow(filled, column, line, at - 1)
        row, line = row + 1, line + text.count("\n", start, at)
