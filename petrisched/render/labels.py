"""Users' names as text to show, and how much room they take."""

from __future__ import annotations

import re
import unicodedata

# Control characters, line breaks, direction overrides, surrogates and the two code points that XML bans.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

# Widths in Helvetica and its look-alikes, as a share of the font size, rounded up.
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijl'|", 0.24),
        (" !,./:;I[\\]ft·", 0.29),
        ('()-`r{}"*', 0.36),
        ("Jcksvxyz^", 0.51),
        ("0123456789#$?L_abdeghnopqu", 0.56),
        ("+<=>FTZ~×≥", 0.61),
        ("&ABEKPSVXY", 0.68),
        ("%Mm", 0.86),
        ("@W…", 1.0),
    )
    for letter in letters
}


def shown(name: str) -> str:
    """The name as typed, but with an escape for each character that would move or break the text."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], name)


def columns(text: str) -> int:
    """How many columns of a terminal the text fills."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def padded(text: str, width: int) -> str:
    return text + " " * (width - columns(text))


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """About how wide the text is in a picture."""
    ems = sum(_WIDTHS.get(letter) or (0, 0.76, 1.02)[_columns(letter)] for letter in text)
    return ems * size * (1.08 if bold else 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _columns(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1
