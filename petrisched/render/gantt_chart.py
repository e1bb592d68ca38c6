"""A schedule over time: by transition with the load of each resource below, or by resource."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import pairwise

from petrisched.model.errors import PetrischedWarning
from petrisched.model.net import Net, Place
from petrisched.model.result import Result
from petrisched.render import scene
from petrisched.render.labels import shown, text_width
from petrisched.render.scene import Box, Group, Item, Key, Line, Scene, Style, Text, diamond, framed, swatch
from petrisched.render.timeline import (
    Bar,
    Hold,
    bars_of,
    holds_of,
    lanes_of,
    load_of,
    rows_of,
    ticks,
    verdict,
)

MOST_FIRINGS = 3000
MOST_ROWS = 40
"""With more transitions than these, firings share rows and carry their own names."""

_MOST_FOOTNOTES = 40
_SHORT_NAME = 4
_EDGE = "#33475b"
_GRID = Style(stroke=scene.RULE, width=1)
_DELAY = Style(scene.WHITE, _EDGE, 0.8, dashed=True)
_INSTANT = Style(scene.INK, scene.WHITE, 0.6)
_LOAD = Style(scene.FILLS[-1], scene.ORANGE, 0.8)
_CAPACITY = Style(stroke=scene.INK, width=1, dashed=True)
_MAKESPAN = Style(stroke=scene.RED, width=1.6)


def gantt_scene(result: Result, by: str) -> Scene:
    title, notes = shown(result.net.name), [verdict(result)]
    if not result.schedule:
        return framed(Scene([], 0, 0), title, notes, [])
    chart = _Chart(result)
    if len(result.schedule) > MOST_FIRINGS:
        notes.append(f"only the first {MOST_FIRINGS:,} of {len(result.schedule):,} firings are shown")
        warnings.warn(f"in the Gantt chart {notes[-1]}", PetrischedWarning, stacklevel=3)
    resources = [place for place in result.net.places if place.resource and chart.load(place)]
    if by == "resource" and resources:
        for place in resources:
            chart.add_holds(place, len(resources))
    else:
        if by == "resource":
            notes.append("no resource is used, so the chart is by transition")
            warnings.warn(notes[-1], PetrischedWarning, stacklevel=3)
        chart.add_firings()
        for place in resources:
            chart.add_load(place, len(resources))
    footnotes = [Key([], f"{number}: {name}") for name, number in chart.footnotes.items()]
    return framed(chart.finished(), title, notes, [*chart.legend.values(), *footnotes])


def fills_of(net: Net) -> dict[str, str]:
    """A colour for each transition. Those that tokens of one job flow through get the same."""
    leader = list(range(len(net.transitions)))

    def find(t: int) -> int:
        while leader[t] != t:
            leader[t] = leader[leader[t]]
            t = leader[t]
        return t

    neighbour: dict[str, int] = {}
    for t, transition in enumerate(net.transitions):
        for place, _ in transition.inputs + transition.outputs:
            if not net.place(place).resource:
                leader[find(t)] = find(neighbour.setdefault(place, t))
    jobs: dict[int, int] = {}
    return {
        transition.name: scene.FILLS[jobs.setdefault(find(t), len(jobs)) % len(scene.FILLS)]
        for t, transition in enumerate(net.transitions)
    }


class _Chart:
    """Bands over one time axis, added from the top down. Time 0 is at x = 0, with labels to its left."""

    def __init__(self, result: Result) -> None:
        self.net = result.net
        self.schedule = (result.schedule or ())[:MOST_FIRINGS]
        self.whole = result.schedule or ()
        self.bars = bars_of(self.net, self.schedule)
        self.makespan = result.makespan or 0
        self.span = max(1, *(bar.ready for bar in self.bars))
        self.width = min(max(560, 420 + 24 * len(self.bars)), 1400)
        self.fills = fills_of(self.net)
        self.y = self.margin = self.overhang = 0.0
        self.stripes: list[Item] = []
        self.items: list[Item] = []
        self.legend: dict[str, Key] = {}
        self.footnotes: dict[str, int] = {}

    def x(self, moment: int) -> float:
        return self.width * min(moment, self.span) / self.span

    def load(self, resource: Place) -> list[tuple[int, int]]:
        return load_of(self.net, self.schedule, resource.name)

    def add_firings(self) -> None:
        rows = rows_of(self.bars)
        if len(rows) > MOST_ROWS:
            self._add_shared_rows()
            return
        lanes = sum(map(len, rows.values()))
        height = min(28, max(16, 440 / lanes)) if lanes <= 60 else max(5, 900 / lanes)
        for number, (name, row) in enumerate(rows.items()):
            depth = max(16, height * len(row))
            if number % 2 == 0:
                self.stripes.append(Box(0, self.y, self.width, depth, Style(scene.PALE)))
            self._label(Text(-12, self.y + depth / 2, shown(name), 12, anchor="end"))
            for lane, bars in enumerate(row):
                for bar in bars:
                    self._bar(bar, self.y + (lane + 0.5) * depth / len(row), height)
            self.y += depth

    def add_load(self, resource: Place, among: int) -> None:
        load = self.load(resource)
        height = 54 if among <= 4 else 34
        top, bottom = max(resource.tokens, *(units for _, units in load)), min(0, *(u for _, u in load))
        self.y += 14

        def y(units: int) -> float:
            return self.y + height * (top - units) / (top - bottom)

        points = [(0.0, y(0)), (self.x(load[0][0]), y(0))]
        for (start, units), (end, _) in pairwise([*load, (self.span, 0)]):
            points += [(self.x(start), y(units)), (self.x(end), y(units))]
        self.items.append(Line([*points, (self.width, y(0))], _LOAD))
        self._note(swatch(_LOAD, 0), "units in use")
        self._close_band(resource, height, y(resource.tokens))

    def add_holds(self, resource: Place, among: int) -> None:
        pieces = stacked(holds_of(self.net, self.schedule, resource.name), resource.tokens)
        top = max(resource.tokens, 1, *(low + hold.units for hold, low in pieces))
        height = min(top * 34, max(150, 620 / among))
        unit = height / top
        self.stripes.append(Box(0, self.y, self.width, height, Style(scene.PALE)))
        one_job = len(set(self.fills.values())) == 1
        for hold, low in pieces:
            name = shown(hold.transition)
            own = scene.FILLS[self.net.transition_index[hold.transition] % len(scene.FILLS)]
            style = Style(own if one_job else self.fills[hold.transition], _EDGE, 0.7)
            left, right = self.x(hold.start), self.x(hold.end)
            box = Box(
                left, self.y + height - (low + hold.units) * unit, right - left, hold.units * unit, style
            )
            label = _fitted(name, box) or self._footnote(name, box)
            self.items.append(Group([box, *label], tip=f"{name}: {hold.start} to {hold.end}"))
        self._note(swatch(Style(scene.FILLS[0], _EDGE, 0.7), 0), "held, named after the firing that takes it")
        self._close_band(resource, height, self.y + height - resource.tokens * unit)
        self.y += 14

    def finished(self) -> Scene:
        bottom = self.y + 6
        grid: list[Item] = [Line([(0, bottom), (self.width, bottom)], Style(stroke=scene.GREY, width=1))]
        room = text_width(f"{self.span:,}", 12) + 8
        for moment in ticks(self.span, self.width / (room + 28)):
            grid.append(Line([(self.x(moment), 0), (self.x(moment), bottom)], _GRID))
            if self.x(moment) < self.width - room:
                grid.append(Text(self.x(moment), bottom + 12, f"{moment:,}", 12, scene.GREY))
        if self.span == self.makespan:
            grid.append(Line([(self.width, 0), (self.width, bottom)], _MAKESPAN))
            grid.append(Text(self.width, bottom + 12, f"{self.span:,}", 13, scene.RED, bold=True))
            self._note([Line([(0, -7), (0, 7)], _MAKESPAN)], "makespan")
        self._label(Text(-14, bottom + 12, "time", 12, scene.GREY, "end"))
        body = Group([*self.stripes, *grid, *self.items], self.margin)
        return Scene([body], self.margin + self.width + max(room / 2, self.overhang), bottom + 20)

    def _add_shared_rows(self) -> None:
        size, height = 12, 22
        names = [Text(0, 0, shown(bar.transition), size) for bar in self.bars]
        spans = []
        for number, (bar, name) in enumerate(zip(self.bars, names, strict=True)):
            left, right = self.x(bar.start), self.x(bar.ready)
            if name.width + 4 <= right - left:
                names[number] = name._replace(x=(left + right) / 2)
            else:
                names[number] = name._replace(x=max(right + 3, left + 7), anchor="start")
                right = names[number].x + name.width + 6
            spans.append((left, right))
        lanes = lanes_of(spans)
        for bar, name, lane in zip(self.bars, names, lanes, strict=True):
            self._bar(bar, self.y + (lane + 0.5) * height, height, with_times=False)
            self.items.append(name._replace(y=self.y + (lane + 0.5) * height))
        self.overhang = max(right for _, right in spans) - self.width
        self.y += (max(lanes) + 1) * height

    def _bar(self, bar: Bar, y: float, height: float, *, with_times: bool = True) -> None:
        start, end, ready, half = self.x(bar.start), self.x(bar.end), self.x(bar.ready), height * 0.39
        items: list[Item] = []
        if bar.ready > bar.end:
            style = _DELAY._replace(fill=_tint(self.fills[bar.transition]))
            items.append(Box(end, y - half * 0.7, ready - end, half * 1.4, style))
            self._note(swatch(_DELAY._replace(fill=_tint(scene.FILLS[0])), 0), "place delay after it")
        if bar.end > bar.start:
            style = Style(self.fills[bar.transition], _EDGE, 0.8)
            box = Box(start, y - half, max(end - start, 1), 2 * half, style, 2)
            times = Text((start + end) / 2, y, f"{bar.start}–{bar.end}", 11)
            items += [box, times] if with_times and times.width + 2 <= box.width and half >= 6 else [box]
            self._note(swatch(style._replace(fill=scene.FILLS[0]), 2), "firing")
        else:
            items.append(diamond(start, y, min(half, 6), _INSTANT))
            self._note([diamond(0, 0, 6, _INSTANT)], "firing that takes no time")
        self.items.append(Group(items, tip=f"{shown(bar.transition)}: {bar.start} to {bar.end}"))

    def _close_band(self, resource: Place, height: float, capacity_y: float) -> None:
        load = load_of(self.net, self.whole, resource.name)
        work = sum(units * (end - start) for (start, units), (end, _) in pairwise(load))
        busy = (
            f", {work / (resource.tokens * self.makespan):.0%} used" if resource.tokens and work > 0 else ""
        )
        middle = self.y + height / 2
        self._label(Text(-12, middle - 7, shown(resource.name), 12, anchor="end", bold=True))
        self._label(Text(-12, middle + 8, f"capacity {resource.tokens:,}{busy}", 11, scene.GREY, "end"))
        self.items.append(Line([(0, capacity_y), (self.width, capacity_y)], _CAPACITY))
        self._note([Line([(-11, 0), (11, 0)], _CAPACITY)], "capacity")
        self.y += height

    def _footnote(self, name: str, box: Box) -> list[Item]:
        """A number for a box that is too small for its name, which the legend then gives."""
        number = self.footnotes.get(name, len(self.footnotes) + 1)
        label = _fitted(str(number), box) if len(name) > _SHORT_NAME and number <= _MOST_FOOTNOTES else []
        if label:
            self.footnotes[name] = number
        return label

    def _label(self, text: Text) -> None:
        self.items.append(text)
        self.margin = max(self.margin, text.width - text.x)

    def _note(self, sample: Sequence[Item], meaning: str) -> None:
        self.legend.setdefault(meaning, Key(sample, meaning))


def _fitted(text: str, box: Box) -> list[Item]:
    """The text in the middle of the box at the largest size that fits, lying or upright, if any does."""
    middle = Text(box.x + box.width / 2, box.y + box.height / 2, text)
    for size in (12, 11, 10, 9, 8):
        if text_width(text, size) + 2 <= box.width and size <= box.height + 1:
            return [middle._replace(size=size)]
        if text_width(text, size) + 4 <= box.height and size <= box.width:
            return [middle._replace(size=size, upright=True)]
    return []


def _tint(color: str) -> str:
    return "#" + "".join(f"{(value + 255) // 2:02x}" for value in bytes.fromhex(color[1:]))


def stacked(holds: list[Hold], capacity: int) -> list[tuple[Hold, int]]:
    """Each hold with the lowest unit that it gets. One that fits no gap whole is split over several."""
    pieces: list[tuple[Hold, int]] = []
    running: list[tuple[Hold, int]] = []
    top = capacity
    for hold in holds:
        running = sorted(((h, low) for h, low in running if h.end > hold.start), key=lambda piece: piece[1])
        top = max(top, sum(h.units for h, _ in running) + hold.units)
        edges = [0, *(edge for h, low in running for edge in (low, low + h.units)), top]
        gaps = [(low, high - low) for low, high in zip(edges[::2], edges[1::2], strict=True) if high > low]
        gaps.sort(key=lambda gap: -min(gap[1], hold.units))
        left = hold.units
        for low, room in gaps:
            if left:
                pieces.append((hold._replace(units=min(left, room)), low))
                running.append(pieces[-1])
                left -= min(left, room)
    return pieces
