"""Formats that users have and that we do not read. Each is refused by its name."""

from __future__ import annotations

import re

from petrisched.dsl.source import Source
from petrisched.model.errors import InputError

ASLIB_PART = r"\s*+(?:[01](?:\.[0-9]*+)?[ \t]++){2}[01](?:\.[0-9]*+)?[ \t]*+\n\s*+[0-9]++[ \t]*+"
"""Three shares between 0 and 1 that describe the alternatives, then the count of subgraphs."""
ASLIB_REFUSAL = (
    "this is ASLIB's format, a project with alternative subgraphs of which only some jobs are done; "
    "it is not read, but a .tpn model can say such a choice"
)

_OFFICE = b"\xd0\xcf\x11\xe0"
_SAVE_SHEET = "save it as .xlsx or CSV"
_SAVE_PLAN = "save it as MS Project XML"
# Each has the bytes that open it, a suffix or a word inside that tells it from its kin, and what it is.
_BINARY = (
    (_OFFICE, ".mpp", "MSProject", f"an MS Project .mpp file; {_SAVE_PLAN}"),
    (_OFFICE, ".xlsx", "EncryptedPackage", "a workbook with a password; save a copy without one"),
    (_OFFICE, ".xls", "Workbook", f"an Excel 97-2003 .xls workbook; {_SAVE_SHEET}"),
    (_OFFICE, "", "", "an older Office document, such as .xls or .mpp; save it as .xlsx or MS Project XML"),
    (b"PK\x03\x04", ".ods", "opendocument.spreadsheet", f"an OpenDocument .ods workbook; {_SAVE_SHEET}"),
    (b"PK\x03\x04", ".xlsb", "xl/workbook.bin", f"a binary .xlsb workbook; {_SAVE_SHEET}"),
    (b"PK\x03\x04", "", "", "a zip archive, and no .xlsx workbook; unpack it"),
    (b"\xac\xed\x00\x05", ".pod", "projectlibre", f"a ProjectLibre .pod file; {_SAVE_PLAN}"),
    (b"\x1f\x8b", "", "", "compressed with gzip twice; unpack it"),
    (b"\xfd7zXZ", "", "", "compressed with xz; unpack it"),
    (b"BZh91AY&SY", "", "", "compressed with bzip2; unpack it"),
    (b"%PDF-", "", "", "a PDF document"),
    (b"{\\rtf", "", "", "rich text; save it as plain text"),
)
_TEXT = (
    (r"ERMHDR\t", f"a Primavera .xer file, which is not read; {_SAVE_PLAN}"),
    (r'\s*+\[?\s*+\{\s*+"[^"]{0,99}"\s*+:', "JSON, which is not read as a model; a task table as CSV is"),
    (r"MPX[,;]", f"an MPX file, which is not read; {_SAVE_PLAN}"),
)
_XML_ROOTS = (
    (r"<(TPN|romeo[\w-]*)\b", "a net in Roméo's format, which is not read; PNML and TINA's .net are"),
    (r"<(ss:)?Workbook\b", f"an Excel 2003 XML workbook, which is not read; {_SAVE_SHEET}"),
    (r"<APIBusinessObjects\b", f"Primavera P6 XML, which is not read; {_SAVE_PLAN}"),
    (r"<project\b[^>]*\bproject-start=", "a GNOME Planner file, which is not read"),
)


def refuse_binary(data: bytes | bytearray, name: str) -> None:
    kinds = [kind for kind in _BINARY if data.startswith(kind[0])]
    named = [what for _, suffix, _, what in kinds if suffix and name.lower().endswith(suffix)]
    marked = (what for _, _, word, what in kinds if word.encode() in data or word.encode("utf-16-le") in data)
    if what := next(iter(named or marked), None):
        raise InputError(f"this is not a file that petrisched reads: it is {what}", name)


def refuse_text(source: Source, root: str) -> None:
    """`root` is the opening tag of an XML text."""
    for patterns, text in ((_TEXT, source.text), (_XML_ROOTS, root)):
        for pattern, what in patterns:
            if re.match(pattern, text):
                raise source.error(f"this is {what}")
    if re.match(r"\s*[01]\.[0-9]", source.text) and re.match(ASLIB_PART + r"\n", source.text):
        raise source.error(ASLIB_REFUSAL)
