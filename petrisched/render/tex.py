"""Users' text as TeX that prints it, and does nothing else, with any engine and font encoding."""

from __future__ import annotations

import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_MATH = {chr(ord("α") + n): name for n, name in enumerate(_GREEK.split()) if name != "omicron"}
_MATH |= {"×": "times", "≥": "geq", "≤": "leq", "∞": "infty", "·": "cdot", "→": "rightarrow", "Δ": "Delta"}
_COMMANDS = {
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in _MATH.items()},
    **{letter: "\\" + letter for letter in "#$%&_"},
    # Braces part ligatures, and letters that babel makes active.
    **{letter: f"{{{letter}}}" for letter in "-'`:;!?"},
    "{": r"\ensuremath{\{}",
    "}": r"\ensuremath{\}}",
    "\\": r"\ensuremath{\backslash}",
    "|": r"\ensuremath{|}",
    "<": r"\ensuremath{<}",
    ">": r"\ensuremath{>}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"{\ttfamily\char34}",
    "–": "{--}",
    "—": "{---}",
    "“": "{``}",
    "”": "{''}",
    "…": r"\dots{}",
}
_PLAIN_LETTERS = "ßæœøłÆŒØŁı"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def tex_text(text: str) -> str:
    """A letter that pdfLaTeX lacks is left to the macro `\\petriletter{letter}{code point}`."""
    letters = (_known(letter) or rf"\petriletter{{{letter}}}{{{ord(letter):04X}}}" for letter in text)
    return "".join(letters).replace("  ", r" \ ").replace(". ", r".\ ").replace(",,", ",{},")


def beyond_pdflatex(text: str) -> set[str]:
    return {letter for letter in text if _known(letter) is None}


def _known(letter: str) -> str | None:
    if letter in _COMMANDS:
        return _COMMANDS[letter]
    if letter.isascii() or letter in _PLAIN_LETTERS:
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return None
