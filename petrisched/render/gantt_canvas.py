"""The time axis of a Gantt chart, and what any row may hold: labels, bars, dates and closed periods."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from petrisched.model.limits import Closed, Deadline, Release
from petrisched.model.net import Place
from petrisched.model.result import Firing, Result
from petrisched.render import scene
from petrisched.render.labels import shown, text_width
from petrisched.render.scene import Box, Group, Item, Key, Line, Scene, Style, Text, hatched, swatch
from petrisched.render.timeline import load_of, ticks, time_text

EDGE = "#33475b"
INSTANT = Style(scene.INK, scene.WHITE, 0.6)

_MOST_FOOTNOTES = 24
_SHORT_NAME = 4
_LOWEST_ROW = 16
_GRID = Style(stroke=scene.RULE, width=1)
_LOAD = Style(scene.FILLS[7], scene.ORANGE, 0.8)
_CAPACITY = Style(stroke=scene.INK, width=1, dashed=True)
_MAKESPAN = Style(stroke=scene.RED, width=1.6)
_CLOSED, _CLOSED_LINES = Style("#e4e7eb", scene.GREY, 0.6), "#98a2ae"
_LIMIT = Style(stroke=scene.INK, width=1.6)
_MEANINGS = {"from": "earliest start", "until": "deadline", "due": "due date"}
_STAY = Style(stroke=scene.INK, width=0.9)
_LATE = Style(stroke=scene.RED, width=2.4)


class Canvas:
    """Rows over one time axis, added from the top down. Time 0 is at x = 0, with labels to its left."""

    def __init__(
        self, result: Result, schedule: Sequence[Firing], span: int, width: float, height: float
    ) -> None:
        self.net, self.schedule, self.whole = result.net, schedule, result.schedule or ()
        self.makespan = result.makespan or 0
        self.width, self._height = width, height
        self.y = self.margin = self.overhang = 0.0
        self.stripes: list[Item] = []
        self.items: list[Item] = []
        self.marks: list[Item] = []
        """Drawn on top of all bars."""
        self.legend: dict[str, Key] = {}
        self.footnotes: dict[str, int] = {}
        self.periods: dict[str, list[Closed]] = defaultdict(list)
        self._dates: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for limit in self.net.limits:
            if isinstance(limit, Closed):
                self.periods[limit.place].append(limit)
            elif isinstance(limit, Release | Deadline):
                self._dates[limit.transition].append(
                    ("from" if isinstance(limit, Release) else "until", limit.time)
                )
        for term in self.net.objective:
            if term.transition and term.due and term.weight:
                self._dates[term.transition].append(("due", term.due))
        # The axis goes a little past the end for a date that lies there.
        dates = (time for firing in schedule for _, time in self._dates.get(firing.transition, ()))
        self.span = max([span, 1, *(time for time in dates if time <= 1.3 * span)])
        self._marked: set[tuple[str, int, float]] = set()

    @property
    def has_dates(self) -> bool:
        return bool(self._dates)

    def x(self, moment: int) -> float:
        return self.width * min(moment, self.span) / self.span

    def time(self, moment: int) -> str:
        return time_text(self.net, moment)

    def squeezed(self, height: float, rows: float) -> float:
        """The height of each of so many rows: less than wished if they then fit the chart, yet legible."""
        return min(height, max(_LOWEST_ROW, self._height / rows))

    def row(self, label: str, height: float, *, shaded: bool, bold: bool = False, detail: str = "") -> None:
        """The background and the label of a row that begins at `y`."""
        if shaded:
            self.stripes.append(Box(0, self.y, self.width, height, Style(scene.PALE)))
        middle = self.y + height / 2
        self.label(Text(-12, middle - 7 * bool(detail), label, min(12, height), anchor="end", bold=bold))
        if detail:
            self.label(Text(-12, middle + 8, detail, 11, scene.GREY, "end"))

    def label(self, text: Text) -> None:
        self.items.append(text)
        self.margin = max(self.margin, text.width - text.x)

    def note(self, sample: Sequence[Item], meaning: str) -> None:
        self.legend.setdefault(meaning, Key(sample, meaning))

    def color_note(self, fill: str, name: str) -> None:
        self.legend[fill] = Key(swatch(Style(fill, EDGE, 0.7), 0), name)

    def name_in(self, box: Box, name: str, *shorter: str) -> list[Item]:
        """The first text that fits the box, or else a number, which the legend then explains."""
        if label := fitted(box, name, *shorter):
            return label
        number = self.footnotes.get(name, len(self.footnotes) + 1)
        if len(name) > _SHORT_NAME and number <= _MOST_FOOTNOTES and (label := fitted(box, str(number))):
            self.footnotes[name] = number
        return label

    def closed(self, periods: Iterable[tuple[int, int]], top: float, height: float) -> None:
        for start, end in sorted(set(periods)):
            if start < self.span:
                box = Box(self.x(start), top, self.x(end) - self.x(start), height, _CLOSED)
                tip = f"closed from {self.time(start)} until {self.time(end)}"
                self.stripes.append(Group(hatched(box, _CLOSED_LINES, crossed=True), tip=tip))
                self.note(hatched(Box(-11, -7, 22, 14, _CLOSED), _CLOSED_LINES, crossed=True), "closed")

    def periods_of(self, places: Iterable[str]) -> list[tuple[int, int]]:
        return [(closed.start, closed.end) for place in places for closed in self.periods.get(place, ())]

    def dates(self, firing: Firing, top: float, height: float, fill: str | None = None) -> None:
        """Mark the window and the due dates of a firing on its row, and how late it is.

        On a row that several parts share, the marks are small and have the part's `fill`.
        """
        for kind, moment in self._dates.get(firing.transition, ()):
            if kind == "due" and firing.end > moment:
                self.marks.append(Line([(self.x(time), top + 1) for time in (moment, firing.end)], _LATE))
                self.note([Line([(-11, 0), (11, 0)], _LATE)], "late")
            if (kind, moment, top) in self._marked or (kind == "from" and (fill or not moment)):
                continue
            self._marked.add((kind, moment, top))
            meaning = _MEANINGS[kind]
            if moment <= self.span:
                mark = _date_mark(kind, 12 if fill else height, fill or scene.INK)
                self.marks.append(Group(mark, self.x(moment), top, tip=f"{meaning} {self.time(moment)}"))
                self.note([Group(_date_mark(kind, 16, scene.INK), 0, -7)], meaning)
            elif not fill and ("beyond", 0, top) not in self._marked:
                self._marked.add(("beyond", 0, top))
                date = f"{kind} {self.time(moment)}"
                text = Text(self.width + 6, top + height / 2, date, 10, scene.GREY, "start")
                self.marks.append(text)
                self.overhang = max(self.overhang, text.width + 6)

    def longest_stay(self, start: int, end: int, y: float) -> None:
        """A thin brace above a stay, up to the moment at which the part must leave."""
        left, right = self.x(start), self.x(end)
        brace = Line([(left, y + 3), (left, y), (right, y), (right, y + 3 * (end <= self.span))], _STAY)
        self.marks.append(Group([brace], tip=f"must leave by {self.time(end)}"))
        self.note([Line([(-11, 3), (-11, -2), (11, -2), (11, 3)], _STAY)], "longest stay")

    def add_load(self, resource: Place, among: int) -> None:
        """A band with the units in use against the capacity."""
        load = load_of(self.net, self.schedule, resource.name)
        height = 54 if among <= 4 and resource.tokens > 1 else 30
        top, bottom = max(resource.tokens, *(units for _, units in load)), min(0, *(u for _, u in load))
        self.y += 14

        def y(units: int) -> float:
            return self.y + height * (top - units) / (top - bottom)

        points = [(0.0, y(0)), (self.x(load[0][0]), y(0))]
        for (start, units), (end, _) in pairwise([*load, (self.span, 0)]):
            points += [(self.x(start), y(units)), (self.x(end), y(units))]
        self.items.append(Line([*points, (self.width, y(0))], _LOAD))
        self.note(swatch(_LOAD, 0), "units in use")
        self.closed(self.periods_of([resource.name]), self.y, height)
        self.row(shown(resource.name), height, shaded=False, bold=True, detail=self.use_of(resource))
        self.items.append(Line([(0, y(resource.tokens)), (self.width, y(resource.tokens))], _CAPACITY))
        self.note([Line([(-11, 0), (11, 0)], _CAPACITY)], "capacity")
        self.y += height

    def use_of(self, resource: Place) -> str:
        load = load_of(self.net, self.whole, resource.name)
        work = sum(units * (end - start) for (start, units), (end, _) in pairwise(load))
        busy = (
            f", {work / (resource.tokens * self.makespan):.0%} used" if resource.tokens and work > 0 else ""
        )
        return f"capacity {resource.tokens:,}{busy}"

    def finished(self) -> Scene:
        bottom = self.y + 6
        grid: list[Item] = [Line([(0, bottom), (self.width, bottom)], Style(stroke=scene.GREY, width=1))]
        room = text_width(self.time(self.span), 12) + 8
        end = self.x(self.makespan)
        for moment in ticks(self.net, self.span, self.width / (room + 28)):
            grid.append(Line([(self.x(moment), 0), (self.x(moment), bottom)], _GRID))
            if abs(self.x(moment) - end) > room:
                grid.append(Text(self.x(moment), bottom + 12, self.time(moment), 12, scene.GREY))
        if self.makespan <= self.span:
            grid.append(Line([(end, 0), (end, bottom)], _MAKESPAN))
            grid.append(Text(end, bottom + 12, self.time(self.makespan), 13, scene.RED, bold=True))
            self.note([Line([(0, -7), (0, 7)], _MAKESPAN)], "makespan")
        unit = shown(self.net.table.unit or "") if self.net.table else ""
        self.label(Text(-14, bottom + 12, unit or "time", 12, scene.GREY, "end"))
        axis = Group([Box(0, 0, self.width, bottom, Style())], key=f"axis:{self.span}")
        body = Group([*self.stripes, axis, *grid, *self.items, *self.marks], self.margin, 4)
        return Scene([body], self.margin + self.width + max(room / 2, self.overhang), bottom + 24)


def fitted(box: Box, *texts: str, color: str = scene.INK) -> list[Item]:
    """The first text that fits the middle of the box, at the largest size that does, lying or upright."""
    for text in texts:
        middle = Text(box.x + box.width / 2, box.y + box.height / 2, text, color=color)
        for size in (12, 11, 10, 9):
            if text_width(text, size) + 3 <= box.width and size <= box.height + 1:
                return [middle._replace(size=size)]
            if text_width(text, size) + 4 <= box.height and size <= box.width:
                return [middle._replace(size=size, upright=True)]
    return []


def tint(color: str) -> str:
    return "#" + "".join(f"{(value + 2 * 255) // 3:02x}" for value in bytes.fromhex(color[1:]))


def _date_mark(kind: str, height: float, fill: str) -> list[Item]:
    """Drawn from (0, 0) down."""
    if kind == "due":
        head = Line([(-5, -2), (5, -2), (0, 6)], Style(fill, scene.INK, 1))
        return [Line([(0, 0), (0, height - 2)], Style(stroke=scene.INK, width=1)), head]
    serif = 4 if kind == "from" else -4
    return [Line([(serif, 1), (0, 1), (0, height - 1), (serif, height - 1)], _LIMIT)]
