"""A scene as SVG, in which text stays text."""

from __future__ import annotations

from functools import lru_cache
from html import escape

from petrisched.render.scene import (
    DASH,
    FONTS,
    WHITE,
    Box,
    Disc,
    Group,
    Item,
    Line,
    Point,
    Scene,
    Style,
    Text,
)

_KEPT = 8192
"""An editor writes nearly the same picture again and again, so this many pieces are cached."""


def svg_of(scene: Scene) -> str:
    size = _attributes(width=scene.width, height=scene.height)
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg"{size} viewBox="0 0 {_number(scene.width)} '
        f'{_number(scene.height)}" font-family="{", ".join(FONTS)}, sans-serif" stroke-linejoin="round">'
    )
    title = [f"<title>{escape(scene.title, quote=False)}</title>"] if scene.title else []
    return "\n".join([head, *title, f'<rect{size} fill="{WHITE}"/>', *map(_element, scene.items), "</svg>\n"])


def _element(item: Item) -> str:
    match item:
        case Box(x, y, width, height, style, radius):
            outline = _attributes(x=x, y=y, width=width, height=height, rx=radius or None)
            return f"<rect{outline}{_paint(style)}/>"
        case Disc(x, y, radius, style):
            return f"<circle{_attributes(cx=x, cy=y, r=radius)}{_paint(style)}/>"
        case Line(points, style, curved):
            return _path(tuple(points), style, curved)
        case Text():
            return _text(item)
        case Group(items, x, y, key, tip):
            move = f"translate({_number(x)} {_number(y)})" if x or y else None
            title = f"<title>{escape(tip, quote=False)}</title>" if tip else ""
            inside = "\n".join(map(_element, items))
            return f"<g{_attributes(transform=move, data_key=key or None)}>{title}{inside}</g>"


@lru_cache(_KEPT)
def _path(points: tuple[Point, ...], style: Style, curved: bool) -> str:
    first, *rest = (f"{_number(x)},{_number(y)}" for x, y in points)
    path = f"M{first}{'C' if curved else 'L'}{' '.join(rest)}{'Z' if style.fill else ''}"
    return f'<path d="{path}"{_paint(style)}/>'


@lru_cache(_KEPT)
def _text(text: Text) -> str:
    look = _attributes(
        x=text.x,
        y=text.baseline,
        font_size=text.size,
        fill=text.color,
        text_anchor=text.anchor,
        transform=f"rotate(-90 {_number(text.x)} {_number(text.y)})" if text.upright else None,
        font_weight="bold" if text.bold else None,
    )
    if "  " in f" {text.text} ":
        look += ' xml:space="preserve"'
    # A white patch, since slide programs ignore `paint-order` and would paint an outline over the letters.
    left = text.x - text.width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
    patch = _attributes(x=left, y=text.y - text.size * 0.55, width=text.width, height=text.size * 1.1)
    halo = f'<rect{patch} fill="{WHITE}" opacity="0.85"/>' if text.halo else ""
    return f"{halo}<text{look}>{escape(text.text, quote=False)}</text>"


def _paint(style: Style) -> str:
    return _attributes(
        fill=style.fill or "none",
        stroke=style.stroke,
        stroke_width=style.width if style.stroke else None,
        stroke_dasharray=" ".join(map(str, DASH)) if style.dashed else None,
    )


@lru_cache(_KEPT)
def _attributes(**values: str | float | None) -> str:
    return "".join(
        f' {name.replace("_", "-")}="{escape(value) if isinstance(value, str) else _number(value)}"'
        for name, value in values.items()
        if value is not None
    )


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
