"""Between the lexer and the parser: which line ends count, and whether brackets and words are sound."""

from __future__ import annotations

from collections.abc import Iterator

from lark import Token
from lark.lark import PostLex

from petrisched.dsl.mistakes import stray_character
from petrisched.dsl.scope import Fault
from petrisched.dsl.words import STATEMENT_WORDS

MAX_NESTING = 40

_OPENERS = {"RPAR": "(", "RSQB": "[", "RBRACE": "{"}


def too_deep(at: int) -> Fault:
    return Fault(f"brackets and loops are nested deeper than the limit of {MAX_NESTING}", at)


class Layout(PostLex):
    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[Token] = []
        line_end, previous = None, ""
        for token in stream:
            kind = token.type
            if kind == "_NL":
                line_end = line_end or token
                continue
            if line_end is not None:
                if opened and opened[-1] != "{":
                    if token.value in STATEMENT_WORDS:
                        raise _never_closed(opened[-1])
                elif previous != "COMMA" and kind not in ("LBRACE", "ELSE"):
                    yield line_end
                line_end = None
            if kind == "WORD":
                if not token.isidentifier():
                    raise _no_identifier(token)
            elif kind in ("LPAR", "LSQB", "LBRACE"):
                opened.append(token)
                if len(opened) > MAX_NESTING:
                    raise too_deep(token.start_pos or 0)
            elif kind in _OPENERS:
                if not opened:
                    raise Fault(f"this '{token}' closes nothing", token.start_pos or 0)
                if opened[-1] != _OPENERS[kind]:
                    raise _never_closed(opened[-1])
                opened.pop()
            previous = kind
            yield token
        if opened:
            raise _never_closed(opened[-1])


def _never_closed(bracket: Token) -> Fault:
    return Fault(f"this '{bracket}' is never closed", bracket.start_pos or 0)


def _no_identifier(word: Token) -> Fault:
    bad = next(i for i, c in enumerate(word) if not (f"_{c}" if i else c).isidentifier())
    return Fault(stray_character(word[bad]), (word.start_pos or 0) + bad)
