"""Schedules as text: a Gantt chart for the terminal, and CSV for a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from petrisched.model.net import Net
from petrisched.model.result import Firing, Result
from petrisched.render.labels import columns, padded, shown
from petrisched.render.task_rows import task_rows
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
    """The schedule with one row a firing, or a task of a table. With no schedule, only the heading."""
    text = io.StringIO()
    writer = csv.writer(text)
    schedule, table = result.schedule or (), result.net.table
    if table is None:
        writer.writerow(Firing._fields)
        writer.writerows((spreadsheet_text(name), start, end) for name, start, end in schedule)
        return text.getvalue()

    def number(moment: int) -> str:
        # A spreadsheet would take 22/3 for a date.
        return f"{float(moment * table.tick):.6f}" if "/" in (exact := table.time(moment)) else exact

    writer.writerow(("task", "start", "end", "unit", "critical"))
    unit = spreadsheet_text(table.unit or "")
    writer.writerows(
        (spreadsheet_text(label), number(start), number(end), unit, "yes" if critical else "no")
        for label, start, end, critical, _ in task_rows(result.net, schedule)
    )
    return text.getvalue()


def text_gantt(result: Result, width: int = 80, ascii_only: bool = False) -> str | None:
    """A chart of at most `width` columns, or None if there is no schedule or it is too large to read."""
    return text_chart(result.net, result.schedule or (), width, ascii_only)


def text_chart(net: Net, schedule: Sequence[Firing], width: int, ascii_only: bool) -> str | None:
    """`text_gantt` for any firings, whether or not they reach the goal."""
    labels = {name: label for label, name in net.table.tasks} if net.table else None
    firings = [firing for firing in schedule if labels is None or firing.transition in labels]
    if not 0 < len(firings) <= MOST_FIRINGS:
        return None
    bars = bars_of(net, firings) if labels is None else [Bar(*firing, firing.end) for firing in firings]
    time = net.table.time if net.table else str
    lanes = [
        ("" if number else _label((labels or {}).get(name, name), ascii_only), lane)
        for name, row in rows_of(bars).items()
        for number, lane in enumerate(row)
    ]
    span = max(bar.ready for bar in bars)
    margin = max(columns(label) for label, _ in lanes) + 2
    room = min(width, _WIDEST) - margin - len(time(span)) - 1
    if len(lanes) > MOST_LINES or room < _FEWEST_CELLS or not span:
        return None
    scale = min(room // span, _MOST_CELLS_A_UNIT) or room / span
    glyphs = _ASCII if ascii_only else _BLOCKS
    marks = {
        round(moment * scale): time(moment)
        for moment in ticks(net, span, span * scale / (len(time(span)) + 4))
    }
    empty = [glyphs.idle if cell in marks else " " for cell in range(round(span * scale) + 1)]
    lines = [padded(label, margin) + _lane(lane, scale, empty, glyphs) for label, lane in lanes]
    unit = _label(net.table.unit or "", ascii_only) if net.table else ""
    axis = _axis(marks, round(span * scale), time(span))
    lines.append(padded(unit if columns(unit) < margin else "", margin) + axis)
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


def _axis(marks: dict[int, str], last_cell: int, span: str) -> str:
    line = ""
    for cell, moment in marks.items():
        if cell + len(moment) < last_cell:
            line = line.ljust(cell) + moment
    return line.ljust(last_cell) + span
