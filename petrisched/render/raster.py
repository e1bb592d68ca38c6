"""A scene as PNG or PDF, painted by matplotlib's renderers."""

from __future__ import annotations

import io
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from petrisched.model.errors import PetrischedWarning
from petrisched.render.scene import Scene

_SHARP = 2
"""Dots of a PNG for each pixel of the scene."""
_MOST_DOTS = 40_000_000
_LONGEST_SIDE = 30_000
_LEGIBLE = 0.7


def painted(scene: Scene, format: str) -> bytes:
    """The bytes of a "png" or a "pdf" file."""
    zoom = min(
        _SHARP,
        math.sqrt(_MOST_DOTS / (scene.width * scene.height)),
        _LONGEST_SIDE / max(scene.width, scene.height),
    )
    if format == "png" and zoom < _LEGIBLE:
        message = "the picture is too large for a PNG in which text can be read; SVG and PDF stay sharp"
        warnings.warn(message, PetrischedWarning, stacklevel=3)
    file = io.BytesIO()
    with _quiet_matplotlib():
        from petrisched.render.painter import paint

        missing = paint(scene, file, format, zoom)
    if missing:
        message = (
            f"no font on this machine has {' '.join(sorted(missing)[:8])}, so the {format.upper()} shows "
            "boxes there; install a font for them, such as Noto Sans CJK for Chinese, or save as SVG"
        )
        warnings.warn(message, PetrischedWarning, stacklevel=3)
    return file.getvalue()


@contextmanager
def _quiet_matplotlib() -> Iterator[None]:
    """Hold back its remarks on caches and fonts, from its import on. Missing letters get our own warning."""
    levels = {logger: logger.level for logger in map(logging.getLogger, ("matplotlib", "fontTools"))}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        try:
            for logger in levels:
                logger.setLevel(logging.ERROR)
            yield
        finally:
            for logger, level in levels.items():
                logger.setLevel(level)
