"""Excel workbooks (.xlsx). Each sheet becomes the text that saving it with tabs would give."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.layout import find_tables, likeness, side_table
from petrisched.formats.plans.tasks import read_tables
from petrisched.formats.text import MAX_FILE_BYTES, Source
from petrisched.model.errors import InputError
from petrisched.model.net import Net

MAX_CELLS = 10_000_000
"""The most cells in a workbook, with the empty ones that lie before a filled one."""

NO_VALUE = "=formula with no stored value"
"""Stands for a formula that no spreadsheet program has worked out yet. It must not pass for an empty cell."""

_Grid = dict[tuple[int, int], str]


def read(source: Source, options: ReadOptions, data: bytes) -> Net:
    if not data:
        raise source.error("this is text, and no .xlsx workbook; for a table of text give --format csv")
    texts = _sheets(source, data)
    if not texts:
        raise source.error("the workbook is empty")
    sheets = {
        title: Source(source.name if len(texts) == 1 else f"{source.name}[{title}]", text)
        for title, text in texts.items()
    }
    chosen = _choose(source, sheets, options)
    tables = find_tables(sheets[chosen], [t for titles in options.columns.values() for t in titles], "\t")
    others: list[Source] = []
    for number, (title, sheet) in enumerate(sheets.items(), 1):
        if title == chosen:
            continue
        if likeness(sheet, "\t") < 3 and (table := side_table(sheet, "\t")):
            tables.append(table)
        else:
            source.warn(f"the sheet {quoted(title)} is left out; --set sheet={number} reads it instead")
            others += [sheet] * (likeness(sheet, "\t") < 3)
    return read_tables(source, tables, options, sheet=chosen, others=others)


def _choose(source: Source, sheets: dict[str, Source], options: ReadOptions) -> str:
    """The first sheet that looks most like a task table, unless the user has chosen."""
    if "sheet" not in options.params:
        return max(sheets, key=lambda title: likeness(sheets[title], "\t"))
    number = options.params["sheet"]
    if not isinstance(number, int) or not 1 <= number <= len(sheets):
        listed = ", ".join(f"{n} for {quoted(title)}" for n, title in enumerate(sheets, 1))
        raise source.error(f"--set sheet takes {listed}")
    return list(sheets)[number - 1]


def _sheets(source: Source, data: bytes) -> dict[str, str]:
    """The text of each visible sheet that holds something, by its title."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about drawings and styles that openpyxl would not write back
            _refuse_oversize(source, archive)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            texts, room = dict[str, str](), MAX_CELLS
            sheets: list[Any] = book.worksheets
            for sheet in sheets:
                if sheet.sheet_state == "visible":
                    # Read-only mode, which alone is linear, does not tell of merged cells and groups.
                    markup = archive.read(sheet._worksheet_path).decode(errors="replace")
                    grid, room = _grid(source, sheet, markup, room)
                    texts |= {sheet.title: _text(source, grid)} if grid else {}
            return texts
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise source.error(
            f"this workbook is damaged: {quoted(str(error) or type(error).__name__)}"
        ) from None


def _refuse_oversize(source: Source, archive: zipfile.ZipFile) -> None:
    """`zipfile` never unpacks more than the size that the archive states."""
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise source.error(f"unpacked, the workbook is above the size limit of {MAX_FILE_BYTES // 2**20} MB")
    for part in archive.infolist():
        if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(part).replace(
            b"\0", b""
        ):
            raise source.error("the workbook defines XML entities, which are not read")


def _grid(source: Source, sheet: Any, markup: str, room: int) -> tuple[_Grid, int]:
    """The filled cells by row and column, and how many more cells the workbook may have."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    def spend(cells: int) -> None:
        nonlocal room
        if (room := room - cells) < 0:
            raise source.error(f"the workbook has more than the limit of {MAX_CELLS:,} cells")

    groups = {
        int(number[1]): int(level[1])
        for tag in _tags(markup, "row")
        if (level := re.search(r' outlineLevel="([0-7])"', tag)) and (number := re.search(r' r="(\d+)"', tag))
    }
    grid: _Grid = {}
    sheet.reset_dimensions()  # many programs state a wrong size
    for row, cells in enumerate(sheet.iter_rows(), 1):
        spend(len(cells) or 5)
        for column, cell in enumerate(cells, 1):
            if cell.value is not None and (text := _cell_text(cell)).strip():
                indent = int(cell.alignment.indent or 0) if cell.data_type == "s" and cell.has_style else 0
                # Rows may be grouped just to fold them away, so a group is only a slight indentation.
                grid[row, column] = " " * min(2 * indent or groups.get(row, 0), 250) + text
    formulas = (
        r'<(?:\w+:)?c r="([A-Z]+\d+)"([^<>]*)><(?:\w+:)?f\b[^<>]*>[^<]*(?:</(?:\w+:)?f>)?(<(?:\w+:)?v\b)?'
    )
    for match in re.finditer(formulas, markup):
        if not (match[3] and 't="str"' in match[2]):  # which is how a result of "" is stored
            grid.setdefault(coordinate_to_tuple(match[1]), NO_VALUE)
    for tag in _tags(markup, "mergeCell"):  # what is merged downwards holds for each of its rows
        left, top, _, bottom = range_boundaries(tag.partition('ref="')[2].partition('"')[0])
        if top and left and bottom and (top, left) in grid:
            spend(5 * (bottom - top))
            grid |= dict.fromkeys(((row, left) for row in range(top, bottom + 1)), grid[top, left])
    return grid, room


def _tags(markup: str, name: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(rf"<(?:\w+:)?{name} [^<>]*", markup))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in cell.number_format:
            return f"{value * 100:.15g}%"
        unit = re.fullmatch(r'[0#.,General]+[\\ ]*"( ?[^\W\d]+)"', cell.number_format)  # as in 0 "days"
        return f"{value:.15g}{unit[1] if unit else ''}"
    return re.sub("[\u00a0\u2007\u202f]", " ", str(value)).replace("\r\n", "\n")


def _text(source: Source, grid: _Grid) -> str:
    text, row, column = io.StringIO(), 1, 1
    for (at_row, at_column), content in sorted(grid.items()):
        column = column if at_row == row else 1
        if re.search(r'["\t\n]', content):
            content = '"' + content.replace('"', '""') + '"'
        if max(at_row - row, text.tell()) > MAX_FILE_BYTES:  # a shared text may fill every cell
            raise source.error(f"a sheet's text is above the size limit of {MAX_FILE_BYTES // 2**20} MB")
        text.write("\n" * (at_row - row) + "\t" * (at_column - column) + content)
        row, column = at_row, at_column
    return text.getvalue()
