"""What may be typed at a place in the text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lark import Token
from lsprotocol.types import (
    CompletionItem,
    CompletionItemKind,
    MarkupContent,
    MarkupKind,
    Range,
    TextEdit,
)

from petrisched.dsl.keywords import FUNCTIONS, SOFT_STATEMENT_WORDS, STATEMENT_WORDS, TERM_FUNCTIONS
from petrisched.dsl.printer import spelled
from petrisched.dsl.tokens import OPERAND_ENDS
from petrisched.lsp.document import Document
from petrisched.lsp.glossary import GLOSSARY
from petrisched.lsp.symbols import Kind, Symbols, span

_STATEMENTS = (*STATEMENT_WORDS, *SOFT_STATEMENT_WORDS, "for", "if")
_CLAUSES = {
    "PLACE": ("delay", "capacity"),
    "TRANSITION": ("takes", "uses", "unless", "from", "until"),
    "_CLOSED": ("from", "until"),
}
_ICONS = {
    "place": CompletionItemKind.Field,
    "transition": CompletionItemKind.Event,
    "value": CompletionItemKind.Variable,
}
_WHOLE_STRING = r'"(?:[^"\\\n]|\\.)*+"'


def completions(document: Document, offset: int) -> list[CompletionItem]:
    """The names and keywords that fit here. The editor narrows them down by what is typed."""
    text = document.text
    line_start = text.rfind("\n", 0, offset) + 1
    closed_part = re.compile(rf'(?:[^"#]|{_WHOLE_STRING})*+').match(text, line_start, offset)
    start = closed_part.end() if closed_part else offset
    if text[start:offset].startswith("#"):
        return []
    end = offset
    if start < offset:  # inside a quoted name, which the editor may have closed already
        end += text.startswith('"', offset)
    else:
        while start > line_start and f"_{text[start - 1]}".isidentifier():
            start -= 1
        if text[start:offset][:1].isdigit():
            return []
    # A plain word in place of what is half typed shows what could stand there.
    symbols = Symbols(f"{text[:start]}_ {text[end:]}")
    return list(_items(symbols, start, document.range(start, end), quoting=text[start:offset][:1] == '"'))


def _items(symbols: Symbols, at: int, typed: Range, quoting: bool) -> Iterator[CompletionItem]:
    statement = next((tokens for tokens in symbols.statements if span(tokens[-1]).stop > at), [])
    before = [token for token in statement if span(token).start < at]
    in_layout = any(at in layout for layout in symbols.layouts)
    if not before:
        yield from _keywords(("place", "transition") if in_layout else _STATEMENTS, typed)
    elif before[-1].type in OPERAND_ENDS:
        yield from _keywords(("at",) if in_layout else _after_operand(before), typed)
    elif (symbol := symbols.at(at)) and not symbol.declares:
        kinds: list[Kind] = [symbol.kind]
        if symbol.kind == "place" and symbol.in_arc:
            kinds.append("value")  # a weight
        for kind in kinds:
            for word in dict.fromkeys(other.word for other in symbols.declared(kind, at) if other.word):
                label = spelled(word)
                edit, typed_as = TextEdit(typed, label), f'"{word}"' if quoting else word
                yield CompletionItem(label, kind=_ICONS[kind], text_edit=edit, filter_text=typed_as)
        if symbol.kind == "value":
            terms = ("makespan", *TERM_FUNCTIONS) if before[0].type == "_MINIMIZE" else ()
            yield from _keywords((*terms, *FUNCTIONS), typed)


def _after_operand(before: list[Token]) -> list[str]:
    keyword = before[0].type
    if len(before) > 1 and before[-2].type == "FOR":
        return ["in"]
    words = [token.type.lower() for token in before]
    if keyword != "TRANSITION" and "comma" in words:  # only the list's last entry counts
        words = words[len(words) - words[::-1].index("comma") :]
    clauses = [word for word in _CLAUSES.get(keyword, ()) if word not in words and "colon" not in words]
    return [*clauses, "for", "if", *["else"] * ("if" in words)]


def _keywords(words: Iterable[str], typed: Range) -> Iterator[CompletionItem]:
    for word in words:
        is_function = word in FUNCTIONS + TERM_FUNCTIONS
        yield CompletionItem(
            word,
            kind=CompletionItemKind.Function if is_function else CompletionItemKind.Keyword,
            documentation=MarkupContent(MarkupKind.Markdown, GLOSSARY[word]),
            text_edit=TextEdit(typed, word),
        )
