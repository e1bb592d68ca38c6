"""TINA's .ndr, in which its editor saves a drawn net: a line for each node and each arc."""

from __future__ import annotations

import re
from collections.abc import Iterator

from petrisched.dsl.source import quoted
from petrisched.formats.text import Source
from petrisched.formats.tina import BRACED, Declarations, Token
from petrisched.model.net import Net

_WORD = re.compile(rf"\#.*|(\n|{BRACED}|\S+)")
_LENGTHS = {"p": (6, 8), "t": (7, 10), "e": (5, 9)}
"""How many words a line has without, and with, a label or a bend."""
_LINES = {"p": "place", "t": "transition", "e": "arc"}


def read(source: Source) -> Net:
    declared = Declarations(source)
    for words in _lines(source):
        letter, at = words[0].text, words[0].at
        if letter == "h" and len(words) > 1:
            declared.name = declared.name_in(words[1])
        elif letter in ("n", "a"):  # a note
            continue
        elif letter not in _LINES:
            raise source.error_at("a line must start with p, t, e, n, or h and the net's name", at)
        elif len(words) not in _LENGTHS[letter]:
            short, long = _LENGTHS[letter]
            raise source.error_at(f"this {_LINES[letter]} has {len(words)} words, not {short} or {long}", at)
        elif letter == "e":
            _arc(source, declared, words)
        else:
            _node(source, declared, words)
    return declared.net()


def _lines(source: Source) -> Iterator[list[Token]]:
    words: list[Token] = []
    for match in _WORD.finditer(source.text + "\n"):
        if match[1] == "\n" and words:
            yield words
            words = []
        elif match[1] and match[1] != "\n":
            if match[1].startswith("{") and not re.fullmatch(BRACED, match[1]):
                raise source.error_at("this '{' is not closed", match.start())
            words.append(Token("name", match[1], match.start()))


def _node(source: Source, declared: Declarations, words: list[Token]) -> None:
    name = declared.name_in(words[3])
    if name in declared.tokens or name in declared.transitions:
        raise source.error_at(f"there is already a node {quoted(name)}", words[3].at)
    for word in words[1:3]:
        if not re.fullmatch(r"-?[0-9]{1,6}(\.[0-9]*)?", word.text):
            raise source.error_at(f"a position must be a number, not {quoted(word.text)}", word.at)
    x, y = (round(float(word.text)) for word in words[1:3])
    declared.positions[_LINES[words[0].text], name] = x, y
    if words[0].text == "p":
        declared.tokens[name] = declared.number_in(words[4], "a marking")
        return
    declared.transitions[name] = None
    earliest, latest = words[4:6] if len(words) == 7 else words[5:7]
    if (earliest.text, latest.text) != ("0", "w"):
        declared.leave_out("timing", earliest.at)


def _arc(source: Source, declared: Declarations, words: list[Token]) -> None:
    ends = words[1], words[2 if len(words) == 5 else 4]
    tail, head = names = list(map(declared.name_in, ends))
    for name, end in zip(names, ends, strict=True):
        if name not in declared.tokens and name not in declared.transitions:
            raise source.error_at(f"no place or transition {quoted(name)} stands before this arc", end.at)
    at, label = words[0].at, words[-2]
    if tail in declared.tokens and head in declared.tokens:
        raise source.error_at("this arc joins two places; it must join a place and a transition", at)
    if tail in declared.transitions and head in declared.transitions:
        declared.leave_out("priorities", at)
        return
    sign = next((sign for sign in ("?-", "!-", "?", "!") if label.text.startswith(sign)), "*")
    weight = declared.number_in(label._replace(text=label.text.removeprefix(sign)), "a weight")
    is_input = tail in declared.tokens
    place, transition = (tail, head) if is_input else (head, tail)
    declared.add_arc(place, transition, is_input, sign, weight, at)
