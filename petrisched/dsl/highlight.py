"""Syntax highlighting of .tpn for Pygments, and so for Sphinx, MkDocs and notebooks."""

from __future__ import annotations

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

from petrisched.dsl.keywords import FUNCTIONS, KEYWORDS, STATEMENT_WORDS

_LETTER = r"[^\s\x00-\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f]"
_WORD_END = rf"(?!{_LETTER})"
_LOGIC = ("and", "or", "not")


class TpnLexer(RegexLexer):
    """The .tpn language of petrisched."""

    name = "TPN"
    aliases = ["tpn"]  # noqa: RUF012
    filenames = ["*.tpn"]  # noqa: RUF012

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"(?:[^"\\\n]|\\.)*"', String.Double),
            (words(STATEMENT_WORDS, suffix=_WORD_END), Keyword.Declaration),
            (words(_LOGIC, suffix=_WORD_END), Operator.Word),
            (words(sorted(KEYWORDS), suffix=_WORD_END), Keyword),
            (words(FUNCTIONS, suffix=r"(?=\s*\()"), Name.Builtin),
            (r"[0-9]+", Number.Integer),
            (rf"{_LETTER}+", Name),
            (r"->|\.\.|//|[=!<>]=|[-+*%<>=]", Operator),
            (r"[()\[\]{},:]", Punctuation),
        ]
    }
