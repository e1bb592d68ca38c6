"""Telling a file's format from its name or its content."""

from __future__ import annotations

import re
from itertools import islice
from pathlib import PurePath

from petrisched.formats.text import Source

_SUFFIXES = {
    ".tpn": "tpn",
    ".sm": "sm",
    ".mm": "mm",
    ".rcp": "rcp",
    ".fjs": "fjs",
    ".pnml": "pnml",
    ".xml": "pnml",
    ".csv": "csv",
    ".tsv": "csv",
}
_HEAD = 2**16
_TELLTALES = (
    ("pnml", r"\A\s*<[?!a-zA-Z]"),
    ("sm", r"(?mi)^[ \t]*(PRECEDENCE\s+RELATIONS|jobs\s+\(incl|file\s+with\s+basedata)"),
    ("tpn", r"(?m)^[ \t]*(transition\s[^\n]*->|(param|place|resource|goal)\s[^\n]*=|tr\s[^\n]*->)"),
    ("csv", r"(?i)[,;\t][ \"]*duration\b|\bduration[ \"]*[,;\t]"),
)
_TPN_START = r"(?m)^[ \t]*(net|param|place|resource|transition|goal|for|if)\s"


def format_by_name(name: str) -> str | None:
    if name.lower().endswith(("_init.txt", "_matrix.txt")):
        return "matrix"
    return _SUFFIXES.get(PurePath(name).suffix.lower())


def format_by_content(source: Source, *, by_shape: bool = True) -> str | None:
    """The format that the text's words give away or, with `by_shape`, that its first rows suggest."""
    head = Source(source.name, source.text[:_HEAD])
    uncommented = re.sub(r"(?m)^[ \t]*#(?![,;\t]).*", "", head.text)
    for format, pattern in _TELLTALES:
        if re.search(pattern, uncommented):
            return format
    if not by_shape:
        return None
    if re.search(r"(?m)^[ \t]*\+{5}", uncommented):
        return "jobshop"
    if re.search(_TPN_START, uncommented):
        return "tpn"
    rows = (words for line in uncommented.split("\n") if (words := line.split()))
    return _format_of_numbers(list(islice(rows, 20)))


def _format_of_numbers(rows: list[list[str]]) -> str | None:
    """Job shops, flexible shops and Patterson projects all open with two counts."""
    if not rows or len(rows[0]) not in (2, 3) or not all(map(_is_count, rows[0][:2])):
        return None
    if len(rows[0]) == 3:
        return "fjs"
    jobs, width, body = int(rows[0][0]), int(rows[0][1]), rows[1:]
    if all(len(row) == 2 * width for row in body):
        return "jobshop"
    if not width or (len(body[0]) == width and len(body) > min(jobs, 18)):
        return "rcp"
    return "fjs" if all(map(_is_flexible_job, body[:3])) else "jobshop"


def _is_flexible_job(row: list[str]) -> bool:
    if not all(map(_is_count, row)):
        return False
    at = operations = 0
    while at + 1 < len(row) and int(row[at + 1]):
        at += 1 + 2 * int(row[at + 1])
        operations += 1
    return at + 1 == len(row) and operations == int(row[0])


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 20
