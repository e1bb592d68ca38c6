"""Between the lexer and the parser: line ends, brackets, soft keywords, and the two kinds of `if`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise

from lark import Token
from lark.lark import PostLex

from petrisched.dsl.keywords import SOFT_CLAUSE_WORDS, SOFT_STATEMENT_WORDS, STATEMENT_WORDS
from petrisched.dsl.mistakes import stray_character
from petrisched.dsl.scope import MAX_NESTING, Fault, too_deep

OPERAND_ENDS = frozenset(("WORD", "NUMBER", "STRING", "RPAR", "RSQB"))

_OPENERS = {"RPAR": "(", "RSQB": "[", "RBRACE": "{"}
_ENDS_A_CONDITION = frozenset(("_NL", "COMMA", "FOR", "COLON", "ARROW", "LBRACE", "RBRACE"))


class PostLexer(PostLex):
    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return refined(stream, _raise)


def refined(stream: Iterable[Token], report: Callable[[Fault], None]) -> Iterator[Token]:
    """The lexer's tokens as the grammar takes them. If `report` returns, they go on after a fault."""
    return _conditionals(_statements(stream, report))


def _raise(fault: Fault) -> None:
    raise fault


def _statements(stream: Iterable[Token], report: Callable[[Fault], None]) -> Iterator[Token]:
    """Drop the line ends that end no statement, pair the brackets, and find the soft keywords."""
    opened: list[Token] = []
    line_end, previous = None, "_NL"
    for token, following in pairwise(chain(stream, [Token("_NL", "")])):
        kind = token.type
        if kind == "_NL":
            line_end = line_end or token
            continue
        if line_end is not None:
            while opened and opened[-1] != "{" and token.value in STATEMENT_WORDS:
                report(_never_closed(opened.pop()))
            if not (opened and opened[-1] != "{") and not _goes_on(previous, token, following):
                previous = "_NL"
                yield line_end
            line_end = None
        if kind == "WORD":
            if not token.isidentifier():
                report(_no_identifier(token))
            elif previous in OPERAND_ENDS:
                kind = token.type = SOFT_CLAUSE_WORDS.get(token, kind)
            elif previous in ("_NL", "LBRACE"):
                kind = token.type = SOFT_STATEMENT_WORDS.get(token, kind)
        elif kind in ("LPAR", "LSQB", "LBRACE"):
            opened.append(token)
            if len(opened) > MAX_NESTING:
                report(too_deep(token.start_pos or 0))
        elif kind in _OPENERS:
            if not opened:
                report(Fault(f"this '{token}' closes nothing", token.start_pos or 0))
            elif (bracket := opened.pop()) != _OPENERS[kind]:
                report(_never_closed(bracket))
        previous = kind
        yield token
    if opened:
        report(_never_closed(opened[-1]))


def _goes_on(previous: str, first: Token, second: Token) -> bool:
    """Whether a line that starts with these two tokens belongs to the statement above it."""
    if previous == "COMMA" or first.type in ("LBRACE", "ELSE", "ARROW"):
        return True
    if previous not in ("COLON", "ARROW"):
        return False
    # A transition may end at its arrow, so what follows must look like an arc and not like a statement.
    if first.type != "WORD":
        return first.type in ("STRING", "NUMBER", "LPAR")
    if first in SOFT_STATEMENT_WORDS:
        return second.type not in ("WORD", "STRING", "NUMBER", "LPAR", "LBRACE", "MINUS")
    return second.type not in ("WORD", "STRING", "NUMBER")


def _conditionals(stream: Iterable[Token]) -> Iterator[Token]:
    """Tell the `if` of `a if c else b` from one that filters a list, holding tokens back meanwhile."""
    held: list[Token] = []
    undecided: list[tuple[int, Token]] = []
    depth, previous = 0, ""
    for token in stream:
        kind = token.type
        if kind == "IF" and previous in OPERAND_ENDS:
            undecided.append((depth, token))
        elif undecided:
            depth += (kind in ("LPAR", "LSQB")) - (kind in ("RPAR", "RSQB"))
            if kind == "ELSE" and undecided[-1][0] == depth:
                undecided.pop()[1].type = "_CONDITIONAL"
            while undecided and undecided[-1][0] > depth - (kind in _ENDS_A_CONDITION):
                undecided.pop()
        previous = kind
        if undecided:
            held.append(token)
            continue
        if held:
            yield from held
            held.clear()
        yield token
    yield from held


def _never_closed(bracket: Token) -> Fault:
    return Fault(f"this '{bracket}' is never closed", bracket.start_pos or 0)


def _no_identifier(word: Token) -> Fault:
    bad = next(i for i, c in enumerate(word) if not (f"_{c}" if i else c).isidentifier())
    return Fault(stray_character(word[bad]), (word.start_pos or 0) + bad)
