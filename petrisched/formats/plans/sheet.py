"""CSV as spreadsheets save it. The `csv` module would not tell where each cell stands in the file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from petrisched.formats.text import Source
from petrisched.model.errors import InputError

MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""

DELIMITERS = (",", ";", "\t", "|")
SPACES = ("  ", " ")
"""The delimiters of a table that is laid out with runs of at least that many spaces."""
_WORDS_FOR_NOTHING = (
    "- -- --- – — − _ . / ∅ ø [] {} () n/a #n/a n.a. n.a na <na> none nan null nil no nothing keine "
    "keiner aucun aucune geen ninguna ninguno nenhum nenhuma nessuna nessuno brak yok "
    "нет 无 なし 없음 無 không nema ingen"
)
NOTHING = frozenset(("", "tidak ada", "không có", "لا يوجد", "not applicable", *_WORDS_FOR_NOTHING.split()))
"""What people type for an empty cell."""

YES = ("yes", "true", "1", "x", "ja", "oui", "sí", "sì", "sim", "tak", "да")
NO = ("no", "false", "0", "nein", "non", "não", "nie", "нет")
MARKS = ("x", "✓", "✔", "*", "•")
"""What people put where a task needs the column's resource."""

_RULE = re.compile(r"[-=:+~|─ ]{3,}|:-|-:|```\w*")
"""A line that is drawn under a header, or the fence of a Markdown block."""


class Cell(NamedTuple):
    """A cell's trimmed text, its row and column in the sheet from 1, and its position in the file."""

    text: str
    row: int
    column: int
    at: int
    indent: int = 0

    @property
    def says_nothing(self) -> bool:
        return self.text.casefold() in NOTHING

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


class Table(NamedTuple):
    """Rows below a header, if there is one."""

    source: Source
    delimiter: str
    header: SheetRow | None
    rows: list[SheetRow]


def loosely(text: str) -> str:
    """One spelling of texts that differ in case, spacing, width, leading zeros or a last full stop."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split()).rstrip(".")
    return plain.lstrip("0") or "0" if plain.isdigit() else plain


def listed(labels: list[str]) -> str:
    """At most five, so that a line stays short."""
    shown = labels if len(labels) <= 5 else [*labels[:4], f"{len(labels) - 4:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def cell_error(source: Source, cell: Cell, message: str) -> InputError:
    return source.error_at(f"cell {cell.label}: {message}", cell.at)


def sheet_rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[SheetRow]:
    """The rows that are not empty. Unless `strict`, a quote that breaks the rules is plain text."""
    rows = _spaced_rows(source, delimiter) if delimiter in SPACES else _rows(source, delimiter, strict)
    return (row for row in rows if not all(_RULE.fullmatch(cell.text) for cell in row.filled.values()))


def _spaced_rows(source: Source, gap: str) -> Iterator[SheetRow]:
    pattern = re.compile(r'"([^"]*)"(?!\S)|' + (r"\S+" if gap == " " else r"\S+(?: \S+)*"))
    at = 0
    for line, text in enumerate(source.text.split("\n"), 1):
        filled, column = {}, 0
        for column, match in enumerate(islice(pattern.finditer(text), MAX_COLUMNS + 1), 1):
            if content := unicodedata.normalize("NFC", match[0] if match[1] is None else match[1].strip()):
                filled[column] = Cell(
                    content, line, column, at + match.start(), match.start() * (column == 1)
                )
        at += len(text) + 1
        if filled:
            yield SheetRow(filled, column, line, at - 1)


def _rows(source: Source, delimiter: str, strict: bool) -> Iterator[SheetRow]:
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
            padded = content
            if content := content.strip():
                first = match.start(2) if match[1] is None else match.start(1) - 1
                indent = len((text[at:first] + padded[: padded.index(content[0])]).expandtabs(4))
                filled[column] = cell = Cell(
                    unicodedata.normalize("NFC", content), row, column, first, indent
                )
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
