"""What a word means, and where a name is declared."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile
from textwrap import shorten

from lsprotocol.types import Hover, MarkupContent, MarkupKind

from petrisched.dsl.expand import Expansion
from petrisched.dsl.printer import place_entries, spelled, transition_lines
from petrisched.lsp.document import Document
from petrisched.lsp.glossary import GLOSSARY
from petrisched.lsp.symbols import Symbol, span

_MOST_SHOWN = 6
_WIDTH = 300


def definitions(document: Document, offset: int) -> list[Symbol]:
    """The declarations of the name at an offset. The net tells which one made a name such as `p[2]`."""
    symbol = document.symbols.at(offset)
    if symbol is None:
        return []
    found = document.symbols.definitions(symbol)
    origin = document.expansion and document.expansion.origins.get((symbol.kind, symbol.name))
    if origin and not symbol.declares:
        return [other for other in document.symbols.all if other.start == origin.at] or found
    return found


def hover(document: Document, offset: int) -> Hover | None:
    symbol = document.symbols.at(offset)
    if symbol is not None and (found := definitions(document, offset)):
        blocks = [[line for other in found[:_MOST_SHOWN] for line in _as_written(document.text, other)]]
        if document.expansion is not None:
            blocks.append(list(_as_expanded(document.expansion, symbol, found)))
            blocks[1] = [line for line in blocks[1] if line not in blocks[0]]
        text = "\n\n".join(map(_fenced, filter(None, blocks)))
        return Hover(MarkupContent(MarkupKind.Markdown, text), document.range(symbol.start, symbol.end))
    for tokens in document.symbols.statements:
        for token in tokens:
            is_keyword = token.type != "WORD" or (symbol is not None and symbol.kind == "value")
            if offset in (where := span(token)) and token in GLOSSARY and is_keyword:
                content = MarkupContent(MarkupKind.Markdown, GLOSSARY[token])
                return Hover(content, document.range(where.start, where.stop))
    return None


def _as_written(text: str, symbol: Symbol) -> list[str]:
    """A declaration, under the comment that stands right above it."""
    start, end = symbol.statement.start, symbol.statement.stop
    above = [line.strip() for line in text[:start].rsplit("\n", _MOST_SHOWN + 1)[:-1]][-_MOST_SHOWN:]
    comment = list(takewhile(lambda line: line.startswith("#"), reversed(above)))[::-1]
    remark = re.compile(r"(?:[ \t]*#.*)?").match(text, end)
    lines = text[start : remark.end() if remark else end].split("\n")
    return [line[:_WIDTH] for line in comment + lines[:_MOST_SHOWN]]


def _as_expanded(expansion: Expansion, symbol: Symbol, found: list[Symbol]) -> Iterator[str]:
    """A param's value, or the nodes that the declarations made."""
    net, kind = expansion.net, found[0].kind
    if kind == "value":
        if symbol.word in expansion.values and found[0].is_global:
            yield shorten(f"# {symbol.word} is {expansion.values[symbol.word]}", _WIDTH, placeholder=" ...")
        return
    starts = {other.start for other in found}
    names = [name for (_, name), origin in expansion.origins.items() if origin.at in starts]
    names = [symbol.name] if symbol.name in names else names
    if kind == "transition":
        yield from transition_lines(net, map(net.transition, names[:_MOST_SHOWN]))
    else:
        places = [net.place(name) for name in names[:_MOST_SHOWN]]
        for place, entry in zip(places, place_entries(net, places), strict=True):
            yield f"{'resource' if place.resource else 'place'} {entry}"
    if len(names) > _MOST_SHOWN:
        yield f"# and {len(names) - _MOST_SHOWN:,} more"
    elif kind == "place" and len(names) == 1:
        yield from _listed("filled by", (t.name for t in net.transitions if names[0] in dict(t.outputs)))
        yield from _listed("taken by", (t.name for t in net.transitions if names[0] in dict(t.inputs)))


def _listed(title: str, names: Iterable[str]) -> Iterator[str]:
    if text := ", ".join(map(spelled, names)):
        yield shorten(f"# {title} {text}", _WIDTH, placeholder=" ...")


def _fenced(lines: list[str]) -> str:
    """As a block of code, whose fence no name or comment can close."""
    text = "\n".join(lines)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}tpn\n{text}\n{fence}"
