"""A picture as plain shapes and text, which `svg` and `raster` turn into files.

The unit is the CSS pixel, and y grows downwards. Text is never markup here, so no name can become any.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from petrisched.render.labels import text_width

# Hues of Okabe and Ito's palette for colour-blind readers, darkened for lines and lightened for fills.
INK, GREY, RULE, PALE, WHITE = "#1d2733", "#5b6673", "#dde2e8", "#f3f5f7", "#ffffff"
BLUE, LIGHT_BLUE = "#0072b2", "#d6ebf8"
ORANGE, LIGHT_ORANGE, AMBER = "#9a5b00", "#fdeccb", "#d99114"
GREEN, LIGHT_GREEN = "#00785a", "#c9eddd"
RED, LIGHT_RED = "#b84a00", "#fbe0d0"
FILLS: tuple[str, ...] = (
    "#86c5ee",
    "#f0a477",
    "#74d0b3",
    "#f3eb85",
    "#e3aecb",
    "#b4b9e8",
    "#cfe39a",
    "#f3c566",
)
FILLS += ("#9fe3ea", "#f4b9b2", "#d2b48c", "#d5a6f0", "#5aa7d6", "#a9c46c", "#e08a9b", "#c8dcf5")

FONTS = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")
DASH = (5, 3)
MARGIN = 18
_HATCH = 6

Point: TypeAlias = tuple[float, float]


class Style(NamedTuple):
    fill: str | None = None
    stroke: str | None = None
    width: float = 1.2
    dashed: bool = False


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    style: Style
    radius: float = 0


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    style: Style


class Line(NamedTuple):
    """Straight pieces through the points, closed if the style has a fill; or cubic Bézier pieces."""

    points: Sequence[Point]
    style: Style
    curved: bool = False


class Text(NamedTuple):
    """One line whose middle is at height `y`. A `halo` keeps it legible on top of lines."""

    x: float
    y: float
    text: str
    size: float = 12
    color: str = INK
    anchor: Literal["start", "middle", "end"] = "middle"
    bold: bool = False
    halo: bool = False
    upright: bool = False
    """Turned about (x, y) to read from the bottom up."""

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size

    @property
    def width(self) -> float:
        return text_width(self.text, self.size, bold=self.bold)


class Group(NamedTuple):
    """Items moved by (x, y). A page finds the group by its `key`; a viewer shows `tip` on hovering."""

    items: Sequence[Item]
    x: float = 0
    y: float = 0
    key: str = ""
    tip: str = ""


Shape: TypeAlias = Box | Disc | Line | Text
Item: TypeAlias = Shape | Group


class Scene(NamedTuple):
    items: Sequence[Item]
    width: float
    height: float
    title: str = ""


class Key(NamedTuple):
    """An entry of a legend: a sample about 26 wide around (0, 0), and what it means."""

    sample: Sequence[Item]
    meaning: str


def shapes_of(items: Sequence[Item], x: float = 0, y: float = 0) -> Iterator[tuple[Shape, float, float]]:
    """Each shape in drawing order, with how far its groups move it."""
    for item in items:
        if isinstance(item, Group):
            yield from shapes_of(item.items, x + item.x, y + item.y)
        else:
            yield item, x, y


def diamond(x: float, y: float, radius: float, style: Style) -> Line:
    return Line([(x - radius, y), (x, y - radius), (x + radius, y), (x, y + radius)], style)


def swatch(style: Style, radius: float = 3) -> list[Item]:
    return [Box(-11, -7, 22, 14, style, radius)]


def hatched(box: Box, color: str, *, crossed: bool = False) -> list[Item]:
    """The box with diagonal lines. They are drawn one by one, since slide programs lose SVG's patterns."""
    x, y, width, height = box[:4]
    lines: list[Item] = []
    for start in range(-int(height) + (int(height) - int(x)) % _HATCH, int(width) + 1, _HATCH):
        left, right = max(start, 0), min(start + height, width)
        if left < right:
            low, high = left - start, right - start
            lines.append(
                Line([(x + left, y + height - low), (x + right, y + height - high)], Style(None, color, 1))
            )
            if crossed:
                lines.append(Line([(x + left, y + low), (x + right, y + high)], Style(None, color, 1)))
    return [box, *lines]


def framed(body: Scene, title: str, notes: Sequence[str], legend: Sequence[Key]) -> Scene:
    """The body under a title and notes, with a legend below. These grow with a wide body, to stay legible."""
    zoom = _zoom(body)
    heading = [Text(0, 9 * zoom, title, 17 * zoom, anchor="start", bold=True)]
    heading += [Text(0, (31 + 18 * n) * zoom, note, 13 * zoom, GREY, "start") for n, note in enumerate(notes)]
    width = max(body.width, 380, *(text.width for text in heading))
    top = heading[-1].y + 24 * zoom
    items: list[Item] = [*heading, Group(body.items, (width - body.width) / 2, top)]
    return _with_legend(Scene(items, width, top + body.height, title), legend, zoom, MARGIN)


def untitled(body: Scene, title: str, legend: Sequence[Key]) -> Scene:
    """The body and a legend within a narrow margin, for a slide or a page that has a heading of its own."""
    return _with_legend(body._replace(title=title), legend, _zoom(body), MARGIN / 3)


def _zoom(body: Scene) -> float:
    return min(max(1, body.width / 1300), 2.5)


def _with_legend(body: Scene, legend: Sequence[Key], zoom: float, margin: float) -> Scene:
    meanings = [Text(32 * bool(key.sample), 0, key.meaning, 12 * zoom, GREY, "start") for key in legend]
    width = max([body.width, *(text.x + text.width for text in meanings)])
    items = list(body.items)
    x, y = width, body.height + 4
    first_remark = next((key for key in legend if not key.sample), None)
    for key, meaning in zip(legend, meanings, strict=True):
        if x + meaning.x + meaning.width > width or key is first_remark:
            x, y = 0, y + 22 * zoom
        items.append(Group([Group(key.sample, 13), meaning], x, y))
        x += meaning.x + meaning.width + 22 * zoom
    height = y + 8 * zoom if legend else body.height
    return Scene([Group(items, margin, margin)], width + 2 * margin, height + 2 * margin, body.title)
