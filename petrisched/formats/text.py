"""The one decoder: files, however they were saved, become a `Source`."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import zlib
from pathlib import Path

from petrisched.dsl.source import Source
from petrisched.formats.foreign import refuse_binary
from petrisched.model.errors import InputError, did_you_mean
from petrisched.runtime.files import StrPath

__all__ = ["MAX_FILE_BYTES", "Source", "decode", "from_text", "read_bytes", "read_source"]

MAX_FILE_BYTES = 64 * 2**20
"""The largest file, and the most that a gzip file or a workbook may unpack to."""

_TOO_LARGE = f"the file is above the size limit of {MAX_FILE_BYTES // 2**20} MB"
_BLOCK = 2**18
_MARKS = (  # UTF-32 first: one of its marks begins with one of UTF-16's
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_XML_DECLARATION = rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']"""
_NON_BREAKING_SPACES = "\u00a0\u2007\u202f"


def read_source(path: StrPath) -> Source:
    """Read and decode a file."""
    return decode(read_bytes(path), os.fspath(path))._replace(is_file=True)


def read_bytes(path: StrPath) -> bytes | bytearray:
    """What a file holds, unpacked if it is compressed with gzip."""
    name = os.fspath(path)
    data = bytearray()
    try:
        with Path(name).open("rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
                raise InputError(_TOO_LARGE, name)
            while block := file.read(_BLOCK):  # a pipe has no size, and may have no end
                data += block
                if len(data) > MAX_FILE_BYTES:
                    raise InputError(_TOO_LARGE, name)
    except FileNotFoundError:
        raise InputError(f"no such file{_similar_file(Path(name))}", name) from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it", name) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read it: {reason.lower()}", name) from None
    return _unpacked(data, name) if data.startswith(b"\x1f\x8b") else data


def _unpacked(packed: bytearray, name: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("this gzip file is damaged or cut short", name) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"unpacked, {_TOO_LARGE}", name)
    return data


def decode(data: bytes | bytearray, name: str) -> Source:
    """Decode by a byte-order mark or an XML declaration, else as UTF-8, else as Windows-1252."""
    refuse_binary(data, name)
    encoding = _marked_encoding(data) or _declared_encoding(data, name)
    if encoding:
        return from_text(_decoded(data, encoding, name), name)
    try:
        return from_text(data.decode(), name)
    except UnicodeDecodeError as error:
        line = _line_of(data[: error.start].decode())
    if 0 in data:
        raise InputError("this is not a text file", name)
    if not data.decode(errors="ignore").isascii():  # as Windows-1252, its UTF-8 letters would be garbled
        raise InputError("the file mixes UTF-8 with another encoding; save it as UTF-8", name, line)
    source = from_text(_decoded(data, "Windows-1252", name), name)
    source.warn(
        "this is not UTF-8, so it is read as Windows-1252; save it as UTF-8 if names look wrong", line
    )
    return source


def from_text(text: str, name: str) -> Source:
    """Give text one kind of line end and plain spaces. Refuse it if it is empty."""
    if len(text) > MAX_FILE_BYTES:
        raise InputError(_TOO_LARGE, name)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    for space in _NON_BREAKING_SPACES:
        text = text.replace(space, " ")
    source = Source(name, text)
    if not text or text.isspace():
        raise source.error("the file is empty", 1, 1)
    if "\0" in text:
        raise source.error_at("this is not a text file: it holds a NUL character", text.index("\0"))
    return source


def _marked_encoding(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 20:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _declared_encoding(data: bytes | bytearray, name: str) -> str | None:
    match = re.match(_XML_DECLARATION, data[:300]) if b"<?xml" in data[:300] else None
    if not match:
        return None
    declared = match[1].decode()
    if declared.lower().replace("-", "").startswith(("utf8", "utf16", "utf32")):
        return None  # the declaration was just read as ASCII, so this is no wide encoding
    try:
        if b"<?xml".decode(declared) == "<?xml":
            return declared
    except (LookupError, ValueError):
        pass
    raise InputError(f"cannot read the declared encoding '{declared}'; save the file as UTF-8", name, 1, 1)


def _decoded(data: bytes | bytearray, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        line = _line_of(before.decode(encoding if encoding.startswith("UTF") else "latin-1", "replace"))
        what = "neither UTF-8 nor Windows-1252" if encoding == "Windows-1252" else f"not valid {encoding}"
        raise InputError(f"the text is {what}; save the file as UTF-8", name, line) from None


def _line_of(before: str) -> int:
    return before.count("\n") + before.count("\r") - before.count("\r\n") + 1


def _similar_file(path: Path) -> str:
    try:
        return did_you_mean(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        return ""
