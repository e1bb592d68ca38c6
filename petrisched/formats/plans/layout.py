"""Finding the table in a text: its delimiter, its header if it has one, and the tables that follow it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import islice, pairwise

from petrisched.formats.plans.amounts import parse_time
from petrisched.formats.plans.sheet import DELIMITERS, SPACES, SheetRow, Table, loosely, sheet_rows
from petrisched.formats.plans.titles import read_title, start_or_finish
from petrisched.formats.text import Source
from petrisched.model.net import MAX_TRANSITIONS

MAX_TITLE_ROWS = 50
"""The most rows above the header."""


def looks_like_table(source: Source) -> bool:
    heads = _heads(source, (*DELIMITERS, *SPACES))
    header = _titled_header(heads) or _titled_header(heads, by_dates=True)
    return bool(header) or any(2 * _count_data(r) > max(2, len(r)) for r in heads.values())


def find_tables(source: Source, titles: Collection[str], delimiter: str | None = None) -> list[Table]:
    """The table of tasks, and then any tables of resources or links below it. The user has named `titles`."""
    heads = _heads(source, (delimiter,) if delimiter else (*DELIMITERS, *SPACES))
    titled = _titled_header(heads) or _titled_header(heads, by_dates=True)
    if not titled:
        _refuse_transposed(source, heads)
    found = titled or _header_by_shape(heads, {*map(loosely, titles)})
    if found is None:
        for row in (row for rows in heads.values() for row in rows[:1] if len(_roles(row)) > 1):
            raise source.error("no column holds durations, such as 5 or 2.5 days; add one", row.line, 1)
        raise source.error(
            "found no table: a task table has a row of titles such as 'task,duration,after', "
            "with commas, semicolons or tabs between them, and then a row for each task",
            1,
            1,
        )
    delimiter, header = found
    _refuse_too_many_rows(source, delimiter, header.end if header else 0)
    head = heads[delimiter]
    first = header.line + 1 if header else next(r.line for r in head if is_data(r) or _is_task(r, head))
    tables, previous = [Table(source, delimiter, header, [])], first
    header_texts = _texts(header) if header else None
    for row in sheet_rows(source, delimiter):
        if row.line < first or _texts(row) == header_texts:  # a printed table repeats its header
            continue
        if row.first.row > previous + 1 and tables[0].rows and _is_side_header(row):
            tables.append(Table(source, delimiter, row, []))
        else:
            tables[-1].rows.append(row)
        previous = row.first.row if len(row.filled) > 1 else min(previous, row.first.row)
    return tables


def side_table(source: Source, delimiter: str) -> Table | None:
    """A table of resources or links that has a sheet of its own."""
    rows = list(sheet_rows(source, delimiter))
    at = next((at for at, row in enumerate(rows[:MAX_TITLE_ROWS]) if _is_side_header(row)), None)
    return None if at is None else Table(source, delimiter, rows[at], rows[at + 1 :])


def likeness(source: Source, delimiter: str) -> int:
    """How much a sheet looks like the table of tasks, from 0 for not at all."""
    heads = _heads(source, (delimiter,))
    if found := _titled_header(heads):
        return 3 + bool(_roles(found[1], 1) & {"after", "before"}) - ("duration" not in _roles(found[1], 1))
    return int(_count_data(heads[delimiter]) > 0 or bool(_titled_header(heads, by_dates=True)))


def _heads(source: Source, delimiters: Sequence[str]) -> dict[str, list[SheetRow]]:
    head = source._replace(text=source.text[: 2**22])
    heads: dict[str, list[SheetRow]] = {}
    for delimiter in delimiters:
        if delimiter not in SPACES or not any(2 * _count_data(r) > len(r) for r in heads.values()):
            heads[delimiter] = list(islice(sheet_rows(head, delimiter, strict=False), MAX_TITLE_ROWS + 2))
    return heads


def _texts(row: SheetRow) -> list[str]:
    return [cell.text for cell in row.filled.values()]


def _roles(row: SheetRow, most_rank: int = 9) -> set[str]:
    titles = (read_title(cell.text) for cell in row.filled.values())
    return {title.role for title in titles if title.role and title.rank <= most_rank}


def is_data(row: SheetRow) -> bool:
    """Whether the row holds a time, as no header or heading does."""
    return len(row.filled) > 1 and any(parse_time(cell.text) is not None for cell in row.filled.values())


def _is_task(row: SheetRow, rows: list[SheetRow]) -> bool:
    """A row with a faulty duration is no header if it says that it has no links, or if a link names it."""
    below = (text for other in rows if other.line > row.line for text in _texts(other)[1:])
    is_named = any(row.first.text in re.split(r"[,;] ?", text) for text in below)
    return len(row.filled) > 1 and (is_named or any(cell.text in ("-", "NA") for cell in row.filled.values()))


def _count_data(rows: list[SheetRow]) -> int:
    return sum(map(is_data, rows))


def _is_side_header(row: SheetRow) -> bool:
    roles = _roles(row, 1)
    telling = roles & {"name", "id", "resources", "capacity", "amount", "after", "before", "tail", "head"}
    is_pair = len(row.filled) == 2 and "resources" in _roles(row, 0)
    return (len(telling) > 1 or is_pair) and "duration" not in roles and not is_data(row)


def _titled_header(
    heads: dict[str, list[SheetRow]], *, by_dates: bool = False
) -> tuple[str, SheetRow] | None:
    """The first row that titles tasks and durations, with whichever delimiter gives it the most titles.

    `by_dates` asks for a start and a finish in place of a duration.
    """
    found = []
    for delimiter, rows in heads.items():
        for at, row in enumerate(rows[:-1] if len(rows) > MAX_TITLE_ROWS + 1 else rows):
            roles, below = _roles(row), rows[at + 1 :]
            has_dates = by_dates and {"start", "finish"} <= {*map(start_or_finish, _texts(row))}
            if not (has_dates or "duration" in roles) or not roles & {"name", "id"}:
                continue
            if below and not any(len(other.filled) > 1 for other in below):
                continue
            if below and not is_data(below[0]) and len(_roles(below[0])) > len(roles):
                continue  # a row of group titles above the header
            if is_data(row) and not ("duration" in _roles(row, 0) and _roles(row, 0) & {"name", "id"}):
                continue
            found.append(((delimiter not in SPACES, delimiter != " ", len(roles), -row.line), delimiter, row))
            break
    return max(found, key=lambda candidate: candidate[0])[1:] if found else None


def _header_by_shape(
    heads: dict[str, list[SheetRow]], titles: set[str]
) -> tuple[str, SheetRow | None] | None:
    """The delimiter that sets off a time in the most rows. A header has none, and stands above them."""
    counts = {delimiter: _count_data(rows) for delimiter, rows in heads.items()}
    # A comma may well stand within a cell of another delimiter, as in a list or a fraction.
    delimiter = max(heads, key=lambda d: (counts[d], d not in SPACES, d != ",", d != " "))
    if not counts[delimiter]:
        return None
    rows, candidates, data_above = heads[delimiter], [], False
    for row, below in pairwise(rows):
        known = len(_roles(row) - {"other"}) + sum(loosely(text) in titles for text in _texts(row))
        is_below_details = known > 1 and is_data(below) and not _is_side_header(row)
        is_header = len(row.filled) > 1 and not is_data(row) and (known > 1 or not _is_task(row, rows))
        if is_header and (not data_above or is_below_details):
            candidates.append(((known, len(row.filled), row.line), row))
        data_above = data_above or (is_data(row) and len(row.filled) >= len(below.filled) - 1 > 0)
    return delimiter, max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _refuse_transposed(source: Source, heads: dict[str, list[SheetRow]]) -> None:
    for rows in heads.values():
        roles = {read_title(row.first.text).role: row for row in rows if len(row.filled) > 2}
        if "duration" in roles and roles.keys() & {"name", "id"} and roles.keys() & {"after", "before"}:
            message = "the table has a column for each task; transpose it, so that each task has a row"
            raise source.error(message, roles["duration"].line, 1)


def _refuse_too_many_rows(source: Source, delimiter: str, start: int) -> None:
    """Count the rows of a very long file before keeping any."""
    if source.text.count("\n") > MAX_TRANSITIONS:
        filled = re.finditer(rf'(?=[^\s{delimiter}])[^"\n]*(?:"[^"]*"?[^"\n]*)*', source.text[start:])
        for row in islice(filled, MAX_TRANSITIONS + 1, None):
            message = f"the table has more tasks than the limit of {MAX_TRANSITIONS:,} transitions"
            raise source.error_at(message, start + row.start())
