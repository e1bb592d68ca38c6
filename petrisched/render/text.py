"""Schedules as text: a Gantt chart for the terminal, and CSV for a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from petrisched.model.net import Net
from petrisched.model.result import Firing, Result
from petrisched.render.labels import columns, padded, shown
from petrisched.render.timeline import Bar, bars_of, rows_of, ticks
from petrisched.runtime.files import spreadsheet_text

MOST_FIRINGS = 80
MOST_LINES = 36
_WIDEST = 100
_FEWEST_CELLS = 16
_MOST_CELLS_A_UNIT = 6


class _Glyphs(NamedTuple):
    running: str
    """Two glyphs, taken in turn so that firings which touch can be told apart."""
    delay: str
    instant: str
    idle: str


_BLOCKS = _Glyphs("█▓", "░", "◆", "·")
_ASCII = _Glyphs("#=", "-", "*", ".")


def schedule_csv(result: Result) -> str:
    """The schedule with one row a firing. Without a schedule there is only the heading."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(Firing._fields)
    writer.writerows((spreadsheet_text(name), start, end) for name, start, end in result.schedule or ())
    return text.getvalue()


def text_gantt(result: Result, width: int = 80, ascii_only: bool = False) -> str | None:
    """A chart of at most `width` columns, or None if there is no schedule or it is too large to read."""
    return text_chart(result.net, result.schedule or (), width, ascii_only)


def text_chart(net: Net, schedule: Sequence[Firing], width: int, ascii_only: bool) -> str | None:
    """`text_gantt` for any firings, whether or not they reach the goal."""
    if not 0 < len(schedule) <= MOST_FIRINGS:
        return None
    bars = bars_of(net, schedule)
    lanes = [
        ("" if number else _label(name, ascii_only), lane)
        for name, row in rows_of(bars).items()
        for number, lane in enumerate(row)
    ]
    span = max(bar.ready for bar in bars)
    margin = max(columns(label) for label, _ in lanes) + 2
    room = min(width, _WIDEST) - margin - len(str(span)) - 1
    if len(lanes) > MOST_LINES or room < _FEWEST_CELLS or not span:
        return None
    scale = min(room // span, _MOST_CELLS_A_UNIT) or room / span
    glyphs = _ASCII if ascii_only else _BLOCKS
    marks = {round(moment * scale): moment for moment in ticks(span, span * scale / (len(str(span)) + 4))}
    empty = [glyphs.idle if cell in marks else " " for cell in range(round(span * scale) + 1)]
    lines = [padded(label, margin) + _lane(lane, scale, empty, glyphs) for label, lane in lanes]
    lines.append(" " * margin + _axis(marks, round(span * scale), span))
    if any(bar.ready > bar.end for bar in bars):
        lines.append(f"{' ' * margin}{glyphs.delay} place delay")
    return "\n".join(line.rstrip() for line in lines)


def _label(name: str, ascii_only: bool) -> str:
    return shown(name).encode("ascii", "backslashreplace").decode() if ascii_only else shown(name)


def _lane(bars: list[Bar], scale: float, empty: list[str], glyphs: _Glyphs) -> str:
    cells, turn, last_end = empty.copy(), 0, -1
    for bar in bars:
        start, ready = round(bar.start * scale), round(bar.ready * scale)
        end = max(round(bar.end * scale), start + 1)
        turn = 1 - turn if start <= last_end else 0
        cells[start:ready] = glyphs.delay * (ready - start)
        cells[start:end] = (glyphs.running[turn] if bar.end > bar.start else glyphs.instant) * (end - start)
        last_end = end
    return "".join(cells)


def _axis(marks: dict[int, int], last_cell: int, span: int) -> str:
    line = ""
    for cell, moment in marks.items():
        if cell + len(str(moment)) < last_cell:
            line = line.ljust(cell) + str(moment)
    return line.ljust(last_cell) + str(span)
