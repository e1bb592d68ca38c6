"""Users' names as text to show, and how much room they take."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile

_SHORT = 14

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
        ("+<=>FTZ~×≥≤", 0.61),
        ("&ABEKPSVXY", 0.68),
        ("%Mm", 0.86),
        ("@W…", 1.0),
    )
    for letter in letters
}


def shown(name: str) -> str:
    """The name as typed, but with an escape for each character that would move or break the text."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], name)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Labels for a slide: wait.lami. for waiting_laminator, unless two names would clash."""
    labels = {name: shown(name) for name in names}
    for letters in (4, 6):
        cut = {
            name: re.sub(rf"([^\W\d_]{{{letters}}})[^\W\d_]{{2,}}", r"\1.", label)
            for name, label in labels.items()
            if len(label) > _SHORT and label == shown(name)
        }
        uses = Counter((labels | cut).values())
        labels |= {name: label for name, label in cut.items() if uses[label] == 1}
    return {
        name: label.replace("._", ".") if label != shown(name) else label for name, label in labels.items()
    }


def name_lines(label: str) -> list[str]:
    """A long name of several words on two lines of about one length; any other on one; no name on none."""
    gaps = [found.start() for found in re.finditer(r"(?<=\w) (?=\w)", label)]
    if len(label) <= _SHORT or not gaps:
        return [label] * bool(label)
    gap = min(gaps, key=lambda at: abs(2 * at - len(label)))
    return [label[:gap], label[gap + 1 :]]


def without_words_of(name: str, other: str) -> str:
    """The name less the words at its end that the other has: load for load_shaft beside raw_shaft."""
    known = set(re.split(r"[\s_]+", other))
    while (found := re.fullmatch(r"(.*[^\s_])[\s_]+([^\s_]+)", name)) and found[2] in known:
        name = found[1]
    return name


def joint_name(names: Sequence[str]) -> str:
    """The few stems of these names and the one index that all have: idle/busy[2] for idle[2], busy[2,0]."""
    parts = [name.removesuffix("]").partition("[") for name in names]
    stems = dict.fromkeys(stem for stem, _, _ in parts)
    shared = set.intersection(*(set(indices.split(",")) - {""} for _, _, indices in parts))
    joint = "/".join(stems) + (f"[{shared.pop()}]" if len(shared) == 1 else "")
    return joint if len(joint) <= 2 * _SHORT else ""


def common_stem(names: Iterable[str]) -> str:
    """The whole words and indices that begin all the names: j1 for j1_o1 and j1_o2, at[2,…] for at[2,0]."""
    own = set(names)
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*own, strict=False))
    shared = "".join(letters[0] for letters in alike)
    if len(own) < 2 or not (found := re.match(r"(.*[^\s_,\[])[\s_,\[]+[^\s_,\[]*$", shared)):
        return ""
    if shared[len(found[1])] == "[":
        return found[1] + "[…]"
    return found[1] + ",…]" * (found[1].count("[") > found[1].count("]"))


def columns(text: str) -> int:
    """How many columns of a terminal the text fills."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def padded(text: str, width: int) -> str:
    return text + " " * (width - columns(text))


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """About how wide the text is in a picture."""
    return _ems(text) * size * (1.08 if bold else 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@lru_cache(4096)
def _ems(text: str) -> float:
    return sum(_WIDTHS.get(letter) or (0, 0.76, 1.02)[_columns(letter)] for letter in text)


def _columns(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1
