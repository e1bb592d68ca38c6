"""Gantt rows of firings: one for each transition, or for each task of a planner's table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from petrisched.render import scene
from petrisched.render.gantt_canvas import EDGE, INSTANT, Canvas, tint
from petrisched.render.labels import shown
from petrisched.render.scene import Box, Group, Item, Style, Text, diamond, swatch
from petrisched.render.task_rows import task_rows
from petrisched.render.timeline import Bar, bars_of, lanes_of

MOST_ROWS = 40
"""With more transitions than these, firings share rows and carry their own names."""
MOST_TASK_ROWS = 150

_DELAY = Style(scene.WHITE, EDGE, 0.8, dashed=True)
_CRITICAL = Style(scene.FILLS[1], scene.RED, 2.2)


class _Entry(NamedTuple):
    firing: int
    bar: Bar
    label: str
    style: Style


def add_transitions(canvas: Canvas, fills: Mapping[str, str]) -> None:
    rows: dict[str, list[_Entry]] = defaultdict(list)
    for number, bar in enumerate(bars_of(canvas.net, canvas.schedule)):
        style = Style(fills[bar.transition], EDGE, 0.8)
        rows[bar.transition].append(_Entry(number, bar, shown(bar.transition), style))
    _add(canvas, list(rows.values()), MOST_ROWS)


def add_tasks(canvas: Canvas) -> None:
    rows = []
    for label, start, end, critical, number in task_rows(canvas.net, canvas.whole):
        if number < len(canvas.schedule):
            bar = Bar(canvas.schedule[number].transition, start, end, end)
            style = _CRITICAL if critical else Style(scene.FILLS[0], EDGE, 0.8)
            rows.append([_Entry(number, bar, shown(label), style)])
    _add(canvas, rows, MOST_TASK_ROWS)


def _add(canvas: Canvas, rows: list[list[_Entry]], most_rows: int) -> None:
    if len(rows) > most_rows:
        _add_shared_rows(canvas, sorted(entry for row in rows for entry in row))
        return
    # A firing that takes no time still needs a spot of its own.
    lanes = [lanes_of((e.bar.start, max(e.bar.ready, e.bar.start + 0.5)) for e in row) for row in rows]
    total = sum(max(own) + 1 for own in lanes)
    height = min(28, max(16, 440 / max(total, 1))) if total <= 60 else max(5, 900 / total)
    height = canvas.squeezed(height, max(total, 1))
    for number, (row, own) in enumerate(zip(rows, lanes, strict=True)):
        depth = max(16, height * (max(own) + 1))
        canvas.row(row[0].label, depth, shaded=number % 2 == 0, bold=row[0].style is _CRITICAL)
        inputs = canvas.net.transition(row[0].bar.transition).inputs
        canvas.closed(canvas.periods_of(place for place, _ in inputs), canvas.y, depth)
        for entry, lane in zip(row, own, strict=True):
            share = depth / (max(own) + 1)
            _add_bar(canvas, entry, canvas.y + (lane + 0.5) * share, share)
            canvas.dates(canvas.schedule[entry.firing], canvas.y, depth)
        canvas.y += depth


def _add_shared_rows(canvas: Canvas, entries: list[_Entry]) -> None:
    height = 22
    names, spans = [], []
    for entry in entries:
        left, right = canvas.x(entry.bar.start), canvas.x(entry.bar.ready)
        name = Text((left + right) / 2, 0, entry.label, 12, bold=entry.style is _CRITICAL)
        if name.width + 4 > right - left:
            name = name._replace(x=max(right + 3, left + 7), anchor="start")
            right = name.x + name.width + 6
        names.append(name)
        spans.append((left, right))
    lanes = lanes_of(spans)
    for entry, name, lane in zip(entries, names, lanes, strict=True):
        top = canvas.y + lane * height
        _add_bar(canvas, entry, top + height / 2, height, with_times=False)
        canvas.items.append(name._replace(y=top + height / 2))
    canvas.overhang = max(right for _, right in spans) - canvas.width
    canvas.y += (max(lanes) + 1) * height


def _add_bar(canvas: Canvas, entry: _Entry, y: float, height: float, *, with_times: bool = True) -> None:
    number, bar, label, style = entry
    start, end, ready, half = canvas.x(bar.start), canvas.x(bar.end), canvas.x(bar.ready), height * 0.39
    first, last, is_table = canvas.time(bar.start), canvas.time(bar.end), canvas.net.table is not None
    items: list[Item] = []
    if bar.ready > bar.end:
        pale = _DELAY._replace(fill=tint(style.fill or scene.WHITE))
        items.append(Box(end, y - half * 0.7, ready - end, half * 1.4, pale))
        canvas.note(swatch(_DELAY._replace(fill=tint(scene.FILLS[0])), 0), "place delay after it")
    if style is _CRITICAL:
        canvas.note(swatch(style, 2), "cannot slip")
    if bar.end > bar.start:
        box = Box(start, y - half, max(end - start, 1), 2 * half, style, 2)
        times = Text((start + end) / 2, y, f"{first}–{last}", 11)
        items += [box, times] if with_times and times.width + 2 <= box.width and half >= 6 else [box]
        if style is not _CRITICAL:
            canvas.note(swatch(style._replace(fill=scene.FILLS[0]), 2), "can slip" if is_table else "firing")
    else:
        items.append(diamond(start, y, min(half, 6), style if style is _CRITICAL else INSTANT))
        canvas.note([diamond(0, 0, 6, INSTANT)], "milestone" if is_table else "firing that takes no time")
    canvas.items.append(Group(items, key=f"f{number}", tip=f"{label}: {first} to {last}"))
