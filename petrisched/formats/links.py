"""The links between the tasks of a table: by name or ID, plain or as 3FS and 3FS+2."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from petrisched.dsl.source import character_name, quoted
from petrisched.formats.amounts import NOTHING, Amounts
from petrisched.formats.sheet import Cell, cell_error
from petrisched.formats.text import Source
from petrisched.model.errors import InputError, did_you_mean

_LINK_TYPE = re.compile(r"(FS|SS|FF|SF)\s*+([+\-−][^+\-−]*+)?\Z", re.IGNORECASE)
_OTHER_LINKS = {"SS": "start-to-start", "FF": "finish-to-finish", "SF": "start-to-finish"}
_MOST_COMMAS_IN_A_NAME = 8


class Links:
    """Finds tasks by what a cell calls them."""

    def __init__(self, source: Source, names: Sequence[Cell], ids: Sequence[Cell], amounts: Amounts) -> None:
        self._source, self._amounts = source, amounts
        self._names = self._positions(names, "task")
        self._ids = self._positions([cell._replace(text=_plain_id(cell.text)) for cell in ids], "ID")
        self._loose: dict[str, set[int]] = {}
        for text, position in (*self._names.items(), *self._ids.items()):
            self._loose.setdefault(_loosely(text), set()).add(position)
        commas = max(len(re.findall(r"[,;\n]", name)) for name in self._names)
        self._most_pieces = 1 + min(commas, _MOST_COMMAS_IN_A_NAME)

    def of(self, cell: Cell) -> Iterator[tuple[int, int]]:
        """The position of each task that the cell names, with the lag."""
        # Pieces and separators alternate. A name may hold a separator, so longer runs are tried first.
        parts = re.split(r"([,;\n])", cell.text)
        start = 0
        while start < len(parts):
            for end in range(min(len(parts), start + 2 * self._most_pieces - 1), start, -2):
                text = "".join(parts[start:end]).strip()
                if link := self._link(cell, text):
                    if end > start + 1 and all(self._link(cell, part.strip()) for part in parts[start:end:2]):
                        raise self._error(
                            cell, f"{quoted(text)} may be one task or several; rename that task"
                        )
                    if link[1] and re.match(r",[0-9]+\s*[a-z]+$", "".join(parts[end : end + 2])):
                        raise self._error(cell, "the lag is a fraction; give all times in a finer unit")
                    yield link
                    break
            else:
                if text.casefold() not in NOTHING:
                    raise self._unknown(cell, text)
            start = end + 1

    def _link(self, cell: Cell, text: str) -> tuple[int, int] | None:
        if (task := self._task(cell, text)) is not None:
            return task, 0
        typed = _LINK_TYPE.search(text)
        if not typed or (task := self._task(cell, text[: typed.start()].strip())) is None:
            return None
        kind, lag = typed[1].upper(), typed[2]
        if kind != "FS":
            raise self._error(
                cell,
                f"{quoted(text)} is a {_OTHER_LINKS[kind]} link, and only finish-to-start links are read; "
                "split the task at that point and link its parts with FS",
            )
        return task, self._amounts.time(cell, lag, "a lag") if lag else 0

    def _task(self, cell: Cell, text: str) -> int | None:
        exact = {self._names.get(text), self._ids.get(_plain_id(text))} - {None}
        if len(exact) > 1:
            raise self._error(
                cell, f"{quoted(text)} is the name of one task and the ID of another; rename it"
            )
        found = [*exact] or [*self._loose.get(_loosely(text), [])]
        return found[0] if len(found) == 1 else None

    def _unknown(self, cell: Cell, text: str) -> InputError:
        if typed := re.fullmatch(r"([0-9]+) ?(?i:FS|SS|FF|SF).*|(.+?) ?(?:FS|SS|FF|SF)\b.*", text[:200]):
            text = typed[1] or typed[2]
        if text[0] in "“”„‘’«'":
            advice = f'; write a straight " in place of {character_name(text[0])}'
        elif text.isdigit():
            advice = "; no row has that ID" if self._ids else "; to link by number, add a column titled ID"
        else:
            advice = did_you_mean(text, self._names) or "; list names or IDs, with commas between them"
        return self._error(cell, f"unknown task {quoted(text)}{advice}")

    def _positions(self, cells: Sequence[Cell], kind: str) -> dict[str, int]:
        positions: dict[str, int] = {}
        for position, cell in enumerate(cells):
            if cell.text and (first := positions.setdefault(cell.text, position)) != position:
                message = (
                    f"the {kind} {quoted(cell.text)} is named twice: it is already in {cells[first].label}"
                )
                raise self._error(cell, message)
        return positions

    def _error(self, cell: Cell, message: str) -> InputError:
        return cell_error(self._source, cell, message)


def _plain_id(text: str) -> str:
    """Some programs save the ID 3 as 3.0."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def _loosely(text: str) -> str:
    return " ".join(text.casefold().replace("’", "'").split())
