"""Telling a file's format from its name or its content."""

from __future__ import annotations

import re
from itertools import islice
from pathlib import PurePath

from petrisched.formats.jobshop import is_times_and_machines, names_each_machine
from petrisched.formats.shops import TAILLARD_HEADING, TAILLARD_MACHINES, TAILLARD_TIMES
from petrisched.formats.text import Source

_SUFFIXES = {
    ".tpn": "tpn",
    ".sm": "sm",
    ".mm": "mm",
    ".rcp": "rcp",
    ".sch": "sch",
    ".fjs": "fjs",
    ".pnml": "pnml",
    ".xml": "pnml",
    ".tapn": "pnml",
    ".net": "tina",
    ".ndr": "ndr",
    ".csv": "csv",
    ".tsv": "csv",
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".gan": "gan",
}
_HEAD = 2**16
_TELLTALES = (
    ("pnml", r"\A\s*<([?!]|[a-zA-Z][^<]*+(<|(?<=/>)|(?<=/>\n)))"),
    ("sm", r"(?mi)^[ \t]*(PRECEDENCE\s+RELATIONS|jobs\s+\(incl|file\s+with\s+basedata)"),
    ("tpn", r"(?m)^[ \t]*(transition\s[^\n]*->|(param|place|resource|goal)\s[^\n]*=)"),
    ("tina", r"(?m)^[ \t]*(tr|pl)[ \t]+[\w'{]"),
    ("ndr", r"(?m)^[pt] -?\d+\.\d+ -?\d+\.\d+ \S+ .* [nsewc]{1,2}\b"),
    ("sch", r"(?m)^[ \t]*[0-9][0-9 \t]*+\[ *-?[0-9]+ *\]"),
    ("csv", r"(?i)[,;\t|][ \"]*+duration\b|\bduration[ \"]*+[,;\t|]"),
)
_TPN_START = r"(?m)^[ \t]*(net|param|place|resource|transition|goal|for|if)\s"
_TABLES_OF_TIMES = ["flowshop", "openshop"]


def format_by_name(name: str) -> str | None:
    name = name.lower().removesuffix(".gz")
    if name.endswith(("_init.txt", "_matrix.txt")):
        return "matrix"
    return _SUFFIXES.get(PurePath(name).suffix)


def xml_root(source: Source) -> str:
    """The opening tag of an XML text's root, or nothing."""
    head = source.text[:_HEAD].lstrip()
    tags = re.finditer(r"(?s)<!--.*?(?:-->|\Z)|<[^<>]*+", head) if head.startswith("<") else ()
    return next((tag[0] for tag in tags if tag[0][1:2].isalpha()), "")


def format_by_root(root: str) -> str | None:
    """MS Project and GanttProject differ by a capital."""
    if re.match(r"<(\w+:)?Project\b", root):
        return "mspdi"
    return "gan" if re.match(r"<project\b", root) else None


def format_by_words(source: Source) -> str | None:
    """The format that the text's words give away."""
    head = _uncommented_head(source)
    found = (format for format, pattern in _TELLTALES if re.search(pattern, head))
    format = format_by_root(xml_root(source)) or next(found, None)
    # A .tpn model may go on a new line with a place called tr.
    return "tpn" if format == "tina" and re.search(r"(?m)^[ \t]*(place|transition) ", head) else format


def formats_by_shape(source: Source) -> list[str]:
    """The formats that the text's rows may be in, the likeliest first. Only reading can tell more."""
    head = _uncommented_head(source)
    if re.search(TAILLARD_TIMES, head) and (formats := _formats_of_taillard(source.text)):
        return formats
    if re.search(r"(?m)^[ \t]*\+{5}", head):
        return ["jobshop"]
    if re.search(_TPN_START, head):
        return ["tpn"]
    rows = [words for line in head.split("\n") if (words := line.split(" #")[0].split())]
    start = next((at for at, row in enumerate(rows) if not row[0][0].isalpha()), len(rows))
    numbers = rows[start:]
    if [len(row) for row in numbers[:2]] == [1, 1]:  # a shop with each count on a line of its own
        shops = _formats_of_numbers(source, [numbers[0] + numbers[1], *numbers[2:]]) if not start else []
        return [format for format in shops if format in _TABLES_OF_TIMES or shops == ["jobshop"]]
    if start == 0 or re.search(TAILLARD_HEADING, head):
        return _formats_of_numbers(source, numbers)
    # The OR-Library describes an instance in a line above it.
    is_titled = (
        len(numbers) > 2 and all(map(_is_count, numbers[0])) and len(numbers[1]) > len(numbers[0]) == 2
    )
    return ["jobshop"] if is_titled and _are_routes(numbers[1:], int(numbers[0][1])) else []


def _uncommented_head(source: Source) -> str:
    return re.sub(r"(?m)^[ \t]*#(?![,;\t]).*", "", source.text[:_HEAD])


def _formats_of_taillard(text: str) -> list[str]:
    """His job shops and open shops have the same two blocks, under other words."""
    if not re.search(TAILLARD_MACHINES, text):
        return ["flowshop"] if re.search(r"(?i)initial seed", text) else []
    if not re.search(r"(?i)processing +times", text):
        return ["jobshop"]
    return (
        ["openshop"] if re.search(r"(?i)number of jobs.{0,60}machine seed", text) else ["jobshop", "openshop"]
    )


def _formats_of_numbers(source: Source, rows: list[list[str]]) -> list[str]:
    """Shops and Patterson projects all open with two counts."""
    if not rows or not 2 <= len(rows[0]) <= 6 or not all(map(_is_count, rows[0][:2])):
        return []
    jobs, width = int(rows[0][0]), int(rows[0][1])
    body = [row for row in rows[1:] if not row[0][0].isalpha()]
    first = body[0] if body else []
    if len(source.text) > _HEAD:
        body = [row.split() for _, row in islice(source.lines(), 2 * jobs + 9) if row.strip()[0].isdigit()][
            1:
        ]
    if is_times_and_machines(body, jobs, width):
        return ["jobshop"]
    routes = _are_routes(body, width)
    if len(rows[0]) == 2 and (routes or any(row[-1] == "-1" for row in body)):
        return ["jobshop"]

    tables = ["jobshop"] if routes and body else []  # bounds may follow the counts
    if {len(row) for row in body} == {jobs} and len(body) == width:
        tables = _TABLES_OF_TIMES if jobs == width else ["flowshop"]
    elif {len(row) for row in body} == {width} and len(body) == jobs:
        tables = _TABLES_OF_TIMES
    if len(rows[0]) > 3:
        return tables
    if len(rows[0]) == 3:
        return [*tables, *(["fjs", "rcp"] if _is_flexible_job(first) else ["rcp", "fjs"])]
    if not width or (len(first) == width and len(body) > min(jobs, 18)):
        return [*tables, "rcp", "jobshop", "fjs"]
    return [*tables, *(["fjs", "jobshop"] if _is_flexible_job(first) else ["jobshop", "fjs"])]


def _are_routes(rows: list[list[str]], machines: int) -> bool:
    return all(len(row) == 2 * machines and names_each_machine(row[::2]) for row in rows[:20])


def _is_flexible_job(row: list[str]) -> bool:
    if not row or not all(map(_is_count, row)):
        return False
    at = operations = 0
    while at + 1 < len(row) and int(row[at + 1]):
        at += 1 + 2 * int(row[at + 1])
        operations += 1
    return at + 1 == len(row) and operations == int(row[0])


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 10
