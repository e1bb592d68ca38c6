"""Syntax highlighting of .tpn for Pygments, and so for Sphinx, MkDocs and notebooks."""

from __future__ import annotations

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, default, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

from petrisched.dsl.keywords import (
    FUNCTIONS,
    KEYWORDS,
    SOFT_CLAUSE_WORDS,
    SOFT_STATEMENT_WORDS,
    STATEMENT_WORDS,
    TERM_FUNCTIONS,
)

_LETTER = r"[^\s\x00-\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f]"
_WORD_END = rf"(?!{_LETTER})"
_LOGIC = ("and", "or", "not")
# A line that goes on with a list of places may start with such a word too, but then no operand follows.
_SOFT_STATEMENT = (
    rf"(?:^|(?<=\{{))([^\S\n]*)({'|'.join(SOFT_STATEMENT_WORDS)}){_WORD_END}"
    rf'(?=[^\S\n]*(?!(?:for|if|delay){_WORD_END})(?:{_LETTER}|["({{]))'
)
_SOFT_CLAUSE = rf"([^\S\n]*)({'|'.join(SOFT_CLAUSE_WORDS)}){_WORD_END}"


class TpnLexer(RegexLexer):
    """The .tpn language of petrisched."""

    name = "TPN"
    aliases = ["tpn"]  # noqa: RUF012
    filenames = ["*.tpn"]  # noqa: RUF012

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (_SOFT_STATEMENT, bygroups(Whitespace, Keyword.Declaration)),
            (r"\n|[^\S\n]+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"(?:[^"\\\n]|\\.)*"', String.Double, "after operand"),
            (words(STATEMENT_WORDS, suffix=_WORD_END), Keyword.Declaration),
            (words(_LOGIC, suffix=_WORD_END), Operator.Word),
            (words(sorted(KEYWORDS), suffix=_WORD_END), Keyword),
            (words(FUNCTIONS + TERM_FUNCTIONS, suffix=r"(?=\s*\()"), Name.Builtin),
            (rf"makespan{_WORD_END}", Name.Builtin, "after operand"),
            (r"[0-9]+", Number.Integer, "after operand"),
            (rf"{_LETTER}+", Name, "after operand"),
            (r"->|\.\.|//|[=!<>]=|[-+*%<>=]", Operator),
            (r"[)\]]", Punctuation, "after operand"),
            (r"[(\[{},:]", Punctuation),
        ],
        "after operand": [(_SOFT_CLAUSE, bygroups(Whitespace, Keyword), "#pop"), default("#pop")],
    }
