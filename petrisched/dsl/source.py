"""The text of a model, and errors that point into it."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from petrisched.model.errors import InputError, PetrischedWarning

_QUOTED_LENGTH = 60
_BLANKS_AND_LINE = re.compile(r"(\s*+)(.*)")


class Source(NamedTuple):
    """Decoded text with "\\n" line ends. Lines and columns count from 1."""

    name: str
    text: str
    is_file: bool = False

    @property
    def stem(self) -> str:
        """What to call a net that does not name itself."""
        stem = PurePath(self.name.removesuffix(".gz")).stem if self.is_file else ""
        return stem.encode(errors="replace").decode() or "net"

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, with its number, one at a time."""
        number = 1
        for match in _BLANKS_AND_LINE.finditer(self.text):
            if not match[2]:
                return
            number += match[1].count("\n")
            yield number, match[1].rpartition("\n")[2] + match[2]

    def line(self, number: int) -> str:
        return next((text if at == number else "" for at, text in self.lines() if at >= number), "")

    def error(self, message: str, line: int | None = None, column: int | None = None) -> InputError:
        """An error that shows the line."""
        return InputError(message, self.name, line, column, self.line(line) if line else None)

    def error_at(self, message: str, offset: int) -> InputError:
        """An error at a position in `text`."""
        start, end = self.text.rfind("\n", 0, offset) + 1, self.text.find("\n", offset)
        line_text = self.text[start:] if end < 0 else self.text[start:end]
        return InputError(message, self.name, self.line_at(offset), offset - start + 1, line_text)

    def error_at_end(self, message: str) -> InputError:
        """An error just past the last thing in the text."""
        return self.error_at(message, len(self.text.rstrip()))

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def warn(self, message: str, line: int | None = None) -> None:
        where = f"{self.name}:{line}" if line else self.name
        warnings.warn(f"{where}: {message}", PetrischedWarning, stacklevel=2)


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, on one line, and not too long."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_QUOTED_LENGTH])
    return f"'{shown}...'" if len(text) > _QUOTED_LENGTH else f"'{shown}'"


def character_name(character: str) -> str:
    """A character for a message, with its Unicode name if it may be hard to tell from another."""
    if character.isascii() and character.isprintable():
        return f'"{character}"' if character == "'" else f"'{character}'"
    code = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    return f"'{character}' ({code})" if character.isprintable() else code
