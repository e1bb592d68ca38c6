"""The exceptions and the warning that petrisched raises on purpose."""

from __future__ import annotations

from collections.abc import Iterable

_SHOWN_WIDTH = 100
_MOST_CANDIDATES = 5000


class PetrischedError(Exception):
    """The root of every error that petrisched raises on purpose."""


class InputError(PetrischedError):
    """A model, file or option that cannot be used, with its place in the file where it has one."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        line_text: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.line_text = line_text

    def __str__(self) -> str:
        where = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        head = f"{where}: {self.message}" if where else self.message
        if not self.line_text or not self.line_text.strip():
            return head
        column = (self.column or 1) - 1
        first = max(0, column - _SHOWN_WIDTH // 2) if len(self.line_text) > _SHOWN_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in self.line_text[first : first + _SHOWN_WIDTH])
        caret = f"\n  {' ' * (column - first)}^" if self.column else ""
        return f"{head}\n  {shown}{caret}"


class ScheduleError(PetrischedError):
    """A schedule that its net cannot carry out. The message names the first fault."""


class PetrischedWarning(UserWarning):
    """Part of an input was left out, or an output was cut short."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or nothing."""
    from difflib import get_close_matches
    from itertools import islice

    folded = {other.casefold(): other for other in islice(known, _MOST_CANDIDATES) if len(other) < 200}
    close = get_close_matches(name.casefold()[:200], folded, n=1)
    return f"; did you mean '{folded[close[0]]}'?" if close else ""
