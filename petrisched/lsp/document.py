"""One version of an open file: its positions, its names, and its net or its faults."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property

from lsprotocol.types import Diagnostic, DiagnosticSeverity, Position, Range

from petrisched.dsl.expand import Expansion, expand
from petrisched.dsl.parser import lex
from petrisched.formats.text import from_text
from petrisched.lsp.symbols import Symbols
from petrisched.model.errors import InputError


class Document:
    """`units` gives a text's length as the editor counts it, by default in UTF-16 code units."""

    def __init__(self, text: str, units: Callable[[str], int]) -> None:
        # As the reader will see it, but with each character still in its line and column.
        self.text = re.sub("^\ufeff", " ", re.sub(r"\r\n?", "\n", text))
        self._units = units
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]
        self.expansion: Expansion | None = None
        """The net, once `diagnose` has found no error."""

    @cached_property
    def symbols(self) -> Symbols:
        return Symbols(self.text)

    def offset(self, position: Position) -> int:
        if position.line >= len(self._line_starts):
            return len(self.text)
        offset, units = self._line_starts[position.line], 0
        while units < position.character and self.text[offset : offset + 1] not in ("", "\n"):
            units += self._units(self.text[offset])
            offset += 1
        return offset

    def range(self, start: int, end: int) -> Range:
        return Range(self._position(start), self._position(end))

    def _position(self, offset: int) -> Position:
        line = bisect_right(self._line_starts, offset) - 1
        return Position(line, self._units(self.text[self._line_starts[line] : offset]))

    def diagnose(self) -> list[Diagnostic]:
        """The first error, or else the warnings. A file with no statement yet has neither."""
        if all(token.type == "_NL" for token in lex(self.text)):
            return []
        try:
            self.expansion = expand(from_text(self.text, "<text>"), {})
        except InputError as error:
            at = self._line_starts[(error.line or 1) - 1] + (error.column or 1) - 1
            return [self._diagnostic(error.message, at, DiagnosticSeverity.Error)]
        warnings = self.expansion.warnings
        return [self._diagnostic(message, at or 0, DiagnosticSeverity.Warning) for message, at in warnings]

    def _diagnostic(self, message: str, at: int, severity: DiagnosticSeverity) -> Diagnostic:
        token = next(lex(self.text[at:].partition("\n")[0]), None)
        length = len(token) if token is not None and token.start_pos == 0 else 0
        return Diagnostic(self.range(at, at + length), message, severity=severity, source="petrisched")
