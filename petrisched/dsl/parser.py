"""Parsing .tpn text into statements, with lark."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedToken

from petrisched.dsl.keywords import SOFT_CLAUSE_WORDS
from petrisched.dsl.mistakes import TINA, is_tina, stray_character, unexpected
from petrisched.dsl.scope import Fault
from petrisched.dsl.syntax import Block
from petrisched.dsl.tables import lalr_parser
from petrisched.dsl.tokens import PostLexer
from petrisched.dsl.transformer import Builder


def grammar_path() -> Path:
    """The grammar lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "grammars" / "tpn.lark"
    return installed if installed.exists() else package.parent / "grammars" / "tpn.lark"


@cache
def parser() -> Lark:
    return lalr_parser(grammar_path(), Builder())


def parse(text: str) -> Block:
    """The statements of a model. Raises `Fault` at the first syntax error."""
    parsing = parser().parse_interactive("")
    token = Token("_NL", "", 0)
    try:
        for token in PostLexer().process(lex(text)):
            parsing.feed_token(token)
        statements: Block = parsing.feed_token(Token("$END", "", (token.start_pos or 0) + len(token)))
    except UnexpectedToken as error:
        fault = _explained(text, error.token, parsing.accepts())  # type: ignore[no-untyped-call]
    except Fault as found:
        fault = found
    else:
        return statements
    raise Fault(TINA, fault.at) if is_tina(text) else fault


def lex(text: str) -> Iterator[Token]:
    """The tokens of any text, with their offsets. A character that starts none is a STRAY.

    lark's own lexer stops at such a character, and is several times slower since it counts lines.
    """
    fixed = _fixed_tokens()
    for match in _token_pattern().finditer(text):
        if kind := match.lastgroup:
            value = match[kind]
            yield Token(fixed.get(value, kind), value, match.start(kind))


def concrete_tree(text: str) -> Tree[Token]:
    """The parse tree of a text that `parse` accepts, with every token, and each rule's span in its `meta`."""
    return _tree_parser().parse(text)


@cache
def _tree_parser() -> Lark:
    grammar = grammar_path().read_text(encoding="utf-8")
    options = {"propagate_positions": True, "keep_all_tokens": True, "maybe_placeholders": False}
    return Lark(grammar, parser="lalr", lexer="basic", postlex=PostLexer(), **options)


@cache
def _fixed_tokens() -> dict[str, str]:
    """The terminal of each reserved word and symbol."""
    return {t.pattern.value: t.name for t in parser().terminals if t.pattern.type == "str"}


@cache
def _token_pattern() -> re.Pattern[str]:
    patterns = {t.name: t.pattern.value for t in parser().terminals if t.pattern.type == "re"}
    ignored = "|".join(patterns.pop(name) for name in parser().lexer_conf.ignore)
    symbols = sorted((text for text in _fixed_tokens() if not text.isalpha()), key=len, reverse=True)
    patterns["STRAY"] = "|".join([*map(re.escape, symbols), "."])
    named = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
    return re.compile(rf"(?:{ignored})*+(?:{named}|\Z)")


def _explained(text: str, token: Token, accepted: set[str]) -> Fault:
    at = token.start_pos or 0
    before = text[text.rfind("\n", 0, at) + 1 : at]
    if token.type == "STRAY":
        return Fault(stray_character(token.value, before), at)
    spelling = {terminal: word for word, terminal in (_fixed_tokens() | SOFT_CLAUSE_WORDS).items()}
    found = "" if token.type == "_NL" else token.value
    return Fault(unexpected(found, before, {spelling.get(name, name) for name in accepted}), at)
