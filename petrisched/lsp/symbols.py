"""The names in a text: what each stands for, and where it is declared.

This reads tokens and not the syntax tree, so it also works while a line is half typed.
"""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

from lark import Token

from petrisched.dsl.keywords import STATEMENT_WORDS, TERM_FUNCTIONS
from petrisched.dsl.parser import lex
from petrisched.dsl.tokens import refined

Kind: TypeAlias = Literal["place", "transition", "value"]
"""The three sets of names. A value is a param, a `let` or the variable of a loop."""

_FIRST_NAME: dict[str, Kind] = {
    "PLACE": "place",
    "RESOURCE": "place",
    "GOAL": "place",
    "_CLOSED": "place",
    "TRANSITION": "transition",
}
_DECLARING = ("PLACE", "RESOURCE", "TRANSITION", "PARAM", "_LET")
_BEFORE_ARCS = ("USES", "UNLESS", "COLON", "ARROW")
_BEFORE_TIMES = ("TAKES", "FROM", "UNTIL")


@dataclass
class Symbol:
    """One occurrence of a name, from `start` to `end` without its indices."""

    kind: Kind
    word: str
    name: str
    """With its indices as they are written, less the spaces."""
    start: int
    end: int
    statement: range
    declares: bool = False
    scope: range | None = None
    """Where a declared value can be used."""
    in_arc: bool = False
    is_global: bool = False
    """Whether it declares a value that no loop limits."""

    @property
    def family(self) -> str:
        return family(self.word)


def family(name: str) -> str:
    """What `m[0]` and `m[1]` have in common."""
    return name.partition("[")[0] or name


def span(token: Token) -> range:
    start = token.start_pos or 0
    return range(start, start + len(token))


class Symbols:
    """The statements of a text as tokens, and each name in them."""

    def __init__(self, text: str) -> None:
        self.statements: list[list[Token]] = []
        self.all: list[Symbol] = []
        self.layouts: list[range] = []
        self._size = len(text) + 1
        blocks: list[tuple[Token, list[Symbol]]] = []  # each open block's keyword, and the values in it
        for tokens, end in _statements(text):
            if tokens:
                self.statements.append(tokens)
                in_layout = bool(blocks) and blocks[-1][0].type == "_LAYOUT"
                found = list(_Statement(tokens, self._size, in_layout).symbols())
                self.all += found
                keyword = tokens[0].type
                if end == "{":
                    blocks.append((tokens[0], found[:1] if keyword == "FOR" else []))
                elif keyword == "_LET" and (loops := [held for first, held in blocks if first.type == "FOR"]):
                    loops[-1] += found[:1]
            elif end == "{":
                blocks.append((end, []))
            if end == "}" and blocks:
                self._close(*blocks.pop(), span(end).stop)
        while blocks:
            self._close(*blocks.pop(), self._size)

    def _close(self, keyword: Token, values: list[Symbol], end: int) -> None:
        for value in values:
            if value.declares:
                value.scope, value.is_global = range(value.statement.stop, end), False
        if keyword.type == "_LAYOUT":
            self.layouts.append(range(span(keyword).stop, end))

    def at(self, offset: int) -> Symbol | None:
        return next((symbol for symbol in self.all if symbol.start <= offset <= symbol.end), None)

    def declared(self, kind: Kind, offset: int) -> list[Symbol]:
        """The declarations that a name at this offset could refer to."""
        found = (symbol for symbol in self.all if symbol.declares and symbol.kind == kind)
        return [symbol for symbol in found if symbol.scope is None or offset in symbol.scope]

    def definitions(self, symbol: Symbol) -> list[Symbol]:
        """The declarations of a name: several if its indices or the branch of an `if` decide."""
        if symbol.declares:
            return [symbol]
        values = [other for other in self.declared("value", symbol.start) if other.word == symbol.word]
        if symbol.kind == "value" and values:
            innermost = min(other.scope.stop for other in values if other.scope)
            return [other for other in values if other.scope and other.scope.stop == innermost]
        if symbol.kind == "value" and not symbol.in_arc:
            return []
        kind = "place" if symbol.in_arc else symbol.kind  # in brackets, an arc may choose between places
        related = [other for other in self.declared(kind, symbol.start) if other.family == symbol.family]
        return [other for other in related if other.name == symbol.name] or related


def _statements(text: str) -> Iterator[tuple[list[Token], Token]]:
    """The tokens of each statement or head of a block, with the line end or brace that ends it."""
    tokens: list[Token] = []
    for token in refined(lex(text), lambda _: None):
        if token.type in ("_NL", "LBRACE", "RBRACE"):
            yield tokens, token
            tokens = []
        elif token.value in STATEMENT_WORDS and tokens:  # the line above is unfinished
            yield tokens, Token("_NL", "")
            tokens = [token]
        else:
            tokens.append(token)
    yield tokens, Token("_NL", "")


class _Statement:
    """Tells from the keywords, commas and brackets before a name what it stands for."""

    def __init__(self, tokens: list[Token], size: int, in_layout: bool) -> None:
        self._tokens, self._size, self._in_layout = tokens, size, in_layout
        self._span = range(span(tokens[0]).start, span(tokens[-1]).stop)
        self._entries: list[tuple[int, list[Symbol]]] = [(self._span.start, [])]
        """At each depth of brackets: where the list's current entry starts, and its loops' variables."""

    def symbols(self) -> Iterator[Symbol]:
        keyword = self._tokens[0].type
        listed = expected = _FIRST_NAME.get(keyword, "value")
        in_arcs = False
        for i, token in enumerate(self._tokens):
            kind, outermost = token.type, len(self._entries) == 1
            if kind in ("LPAR", "LSQB"):
                self._entries.append((span(token).start, []))
            elif kind in ("RPAR", "RSQB") and not outermost:
                self._end_entry(span(token).stop)
                self._entries.pop()
            elif kind == "COMMA" or (keyword == "TRANSITION" and kind in _BEFORE_ARCS + _BEFORE_TIMES):
                self._end_entry(span(token).start + 1)
                if kind != "COMMA":
                    in_arcs = kind in _BEFORE_ARCS
                    listed = "place" if in_arcs else "value"
                if outermost:
                    expected = "value" if self._in_layout else listed
            elif kind in ("WORD", "STRING") and i and keyword != "NET":
                yield self._symbol(i, expected if outermost else "value", in_arcs)
                if outermost and not in_arcs:
                    expected = "value"
            elif outermost and kind in ("FOR", "IF", "_CONDITIONAL"):
                expected = "value"
            elif outermost and kind == "ELSE" and in_arcs:
                expected = "place"
        while self._entries:
            self._end_entry(self._span.stop + 1)
            self._entries.pop()

    def _end_entry(self, end: int) -> None:
        start, variables = self._entries[-1]
        for variable in variables:
            variable.scope = range(start, end)
        self._entries[-1] = (end, [])

    def _symbol(self, i: int, kind: Kind, in_arc: bool) -> Symbol:
        tokens, keyword = self._tokens, self._tokens[0].type
        after = self._after_indices(i)
        if in_arc and after < len(tokens) and tokens[after] in ("*", "//", "%"):
            kind = "value"
        elif keyword == "_MINIMIZE" and tokens[i - 1] == "(" and tokens[i - 2] in TERM_FUNCTIONS:
            kind = "transition"
        word, where = _word(tokens[i]), span(tokens[i])
        name = word + "".join(tokens[i + 1 : after]).replace("][", ",")
        symbol = Symbol(kind, word, name, where.start, where.stop, self._span, in_arc=in_arc)
        if tokens[i - 1].type == "FOR":
            symbol.declares = True
            self._entries[-1][1].append(symbol)
        elif keyword in ("PARAM", "_LET") and i == 1:
            symbol.declares, symbol.scope = True, range(self._span.stop, self._size)
            symbol.is_global = True
        elif keyword in _DECLARING and kind != "value" and not in_arc and not self._in_layout:
            symbol.declares = True
        return symbol

    def _after_indices(self, i: int) -> int:
        depth = 0
        for j in range(i + 1, len(self._tokens)):
            if not depth and self._tokens[j] != "[":
                return j
            depth += (self._tokens[j] == "[") - (self._tokens[j] == "]")
        return len(self._tokens)


def _word(token: Token) -> str:
    word: str = token.value
    if token.type == "STRING":
        with suppress(json.JSONDecodeError):
            word = json.loads(word, strict=False)
    return unicodedata.normalize("NFC", word.encode(errors="replace").decode())
