"""Parsing .tpn text into statements, with lark."""

from __future__ import annotations

import os
import zlib
from contextlib import suppress
from functools import cache, partial
from importlib.util import cache_from_source
from pathlib import Path

import lark
from lark import Lark, Token, Tree, UnexpectedToken

from petrisched.dsl.keywords import SOFT_CLAUSE_WORDS
from petrisched.dsl.mistakes import TINA, is_tina, stray_character, unexpected
from petrisched.dsl.scope import Fault
from petrisched.dsl.syntax import Block
from petrisched.dsl.tokens import PostLexer
from petrisched.dsl.transformer import Builder


def grammar_path() -> Path:
    """The grammar lies inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "grammars" / "tpn.lark"
    return installed if installed.exists() else package.parent / "grammars" / "tpn.lark"


@cache
def parser() -> Lark:
    grammar = grammar_path().read_text(encoding="utf-8")
    build = partial(Lark, grammar, parser="lalr", lexer="basic", postlex=PostLexer(), transformer=Builder())
    # Building the tables takes longer than solving a small model. lark keeps them in a pickle, and loading
    # a pickle runs code, so they lie only among this module's bytecode, never in a shared folder.
    bytecode = Path(cache_from_source(__file__))
    tables = bytecode.with_suffix(f".lark-{lark.__version__}-{zlib.crc32(grammar.encode()):08x}")
    if tables.is_file():
        return build(cache=str(tables))
    with suppress(OSError):
        tables.parent.mkdir(exist_ok=True)  # a checkout has none where Python writes no bytecode
    if not os.access(tables.parent, os.W_OK):
        return build()
    scratch = tables.with_name(f"{tables.name}.{os.urandom(6).hex()}")
    built = build(cache=str(scratch))
    with suppress(OSError):
        scratch.replace(tables)  # whole or not at all, as other processes may be reading
    return built


def parse(text: str) -> Block:
    """The statements of a model. Raises `Fault` at the first syntax error."""
    try:
        statements: Block = parser().parse(text)  # type: ignore[assignment]
    except UnexpectedToken as error:
        fault = _explained(text, error)
    except Fault as found:
        fault = found
    else:
        return statements
    raise Fault(TINA, fault.at) if is_tina(text) else fault


def concrete_tree(text: str) -> Tree[Token]:
    """The parse tree of a text that `parse` accepts, with every token, and each rule's span in its `meta`."""
    return _tree_parser().parse(text)


@cache
def _tree_parser() -> Lark:
    grammar = grammar_path().read_text(encoding="utf-8")
    options = {"propagate_positions": True, "keep_all_tokens": True, "maybe_placeholders": False}
    return Lark(grammar, parser="lalr", lexer="basic", postlex=PostLexer(), **options)


def _explained(text: str, error: UnexpectedToken) -> Fault:
    token = error.token
    at = (token.end_pos if token.type == "$END" else token.start_pos) or 0
    if token.type == "STRAY":
        return Fault(stray_character(token.value), at)
    found = "" if token.type in ("_NL", "$END") else token.value
    fixed = {t.name: t.pattern.value for t in parser().terminals if t.pattern.type == "str"}
    fixed |= {terminal: word for word, terminal in SOFT_CLAUSE_WORDS.items()}
    expected = {fixed.get(name, name) for name in error.accepts or error.expected}
    return Fault(unexpected(found, text[text.rfind("\n", 0, at) + 1 : at], expected), at)
