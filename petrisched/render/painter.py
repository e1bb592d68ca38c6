"""The matplotlib side of `raster`: artists for shapes, and fonts that have the letters."""

from __future__ import annotations

from typing import BinaryIO, Literal

import matplotlib.style
from matplotlib import font_manager, patches
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.text import Text as TextArtist
from matplotlib.transforms import Affine2D

from petrisched.render.scene import DASH, FONTS, WHITE, Box, Disc, Line, Scene, Style, Text, shapes_of

_INCH = 96
_POINTS = 72 / _INCH
_WIDE_FONT, _WIDE_FONT_SCALE = "DejaVu Sans", 0.88
"""Matplotlib's own font, the last choice, is set smaller to fit the room that Helvetica needs."""
_ALIGN: dict[str, Literal["left", "center", "right"]] = {"start": "left", "middle": "center", "end": "right"}


def paint(scene: Scene, file: BinaryIO, format: str, zoom: float) -> set[str]:
    """Write the scene to the file. Return the letters that no font has."""
    shapes = list(shapes_of(scene.items))
    letters = {letter for shape, _, _ in shapes if isinstance(shape, Text) for letter in shape.text}
    fonts, missing = _fonts_for(letters)
    # Only TrueType outlines can be embedded in a PDF as they are; the rest go in as Type 3.
    true_type = all(path.lower().endswith(".ttf") for path in fonts.values())
    with matplotlib.style.context(
        ["default", {"pdf.fonttype": 42 if true_type else 3, "text.hinting": "none"}]
    ):
        figure = Figure(figsize=(scene.width / _INCH, scene.height / _INCH))
        for order, (shape, x, y) in enumerate(shapes):
            artist = _text(shape, list(fonts)) if isinstance(shape, Text) else _patch(shape)
            place = Affine2D().translate(x, y - scene.height).scale(1 / _INCH, -1 / _INCH)
            artist.set_transform(place + figure.dpi_scale_trans)
            artist.set_zorder(order)
            figure.add_artist(artist)
        undated = {"CreationDate": None} if format == "pdf" else {}
        figure.savefig(file, format=format, dpi=_INCH * zoom, metadata={"Title": scene.title, **undated})
    return missing


def _patch(shape: Box | Disc | Line) -> Artist:
    patch: patches.Patch
    match shape:
        case Box(x, y, width, height, _, radius):
            corners = f"round,pad=0,rounding_size={min(radius, width / 2)}" if radius else "square,pad=0"
            patch = patches.FancyBboxPatch((x, y), width, height, corners)
        case Disc(x, y, radius, _):
            patch = patches.Circle((x, y), radius)
        case Line(points, _, True):
            patch = patches.PathPatch(Path(points, [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1)))
        case Line(points, style, _):
            patch = patches.Polygon(points, closed=bool(style.fill))
    return _styled(patch, shape.style)


def _styled(patch: patches.Patch, style: Style) -> Artist:
    patch.set(facecolor=style.fill or "none", edgecolor=style.stroke or "none", joinstyle="round")
    patch.set_linewidth(style.width * _POINTS)
    if style.dashed:
        patch.set_linestyle((0, [length / style.width for length in DASH]))
    return patch


def _text(text: Text, families: list[str]) -> Artist:
    halo = {"facecolor": WHITE, "edgecolor": "none", "alpha": 0.85, "pad": 0.3}
    return TextArtist(
        *((text.x + text.baseline - text.y, text.y) if text.upright else (text.x, text.baseline)),
        text.text,
        color=text.color,
        fontfamily=families,
        fontsize=text.size * _POINTS * (_WIDE_FONT_SCALE if families[0] == _WIDE_FONT else 1),
        fontweight="bold" if text.bold else "normal",
        horizontalalignment=_ALIGN[text.anchor],
        rotation=90 if text.upright else 0,
        rotation_mode="anchor",
        parse_math=False,
        bbox=halo if text.halo else None,
    )


def _fonts_for(letters: set[str]) -> tuple[dict[str, str], set[str]]:
    """The usual font and as many others as the letters need, as paths by family; and the letters left."""
    fonts: dict[str, str] = {}
    missing = {letter for letter in letters if letter.isprintable()}
    manager = font_manager.fontManager

    def try_known_fonts() -> None:
        for entry in sorted(manager.ttflist, key=_preference):
            if missing and entry.name not in fonts and not entry.name.startswith(("Last Resort", "cm")):
                found = _letters_in(entry.fname, missing)
                if found:
                    fonts[entry.name] = entry.fname
                    missing.difference_update(found)

    try_known_fonts()
    if missing:
        # Matplotlib lists the fonts once and for all, so it does not know those installed since.
        for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
            if _letters_in(path, missing):
                manager.addfont(path)
        try_known_fonts()
    return fonts, missing


def _preference(entry: font_manager.FontEntry) -> tuple[int, bool, bool, bool, bool, str]:
    rank = FONTS.index(entry.name) if entry.name in FONTS else len(FONTS)
    unusual = entry.style != "normal" or entry.weight not in (400, "normal")
    return rank, unusual, "Sans" not in entry.name, "Mono" in entry.name, "SC" not in entry.name, entry.name


def _letters_in(path: str, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if font.scalable and font.get_char_index(ord(letter))}
