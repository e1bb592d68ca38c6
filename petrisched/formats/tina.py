"""TINA's .net, a list of declarations such as `tr cut [2,2] raw -> done` and `pl raw (1)`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.dsl.source import character_name, quoted
from petrisched.formats.arcs import Arcs
from petrisched.formats.text import Source
from petrisched.model.errors import InputError
from petrisched.model.net import MAX_NUMBER, Net, Place, normal_name

BRACED = r"\{(?:[^\\}]|\\[\s\S])*+\}"
"""A name that may hold any character."""

_KEYWORDS = ("net", "tr", "pl", "lb", "pr", "nt")
_TOKEN = re.compile(
    rf"""\#.*
    | (?P<name> [\w'\u0300-\u036f]+ | {BRACED} )
    | (?P<interval> [\[\]] \s*[0-9]+\s*,\s*(?:[0-9]+|w)\s* [\[\]] )
    | (?P<sign> -> | \?-? | !-? | [*:()<>] )
    | (?P<other> \S )""",
    re.VERBOSE,
)
_POWERS = {"": 0, "K": 3, "M": 6, "G": 9, "T": 12, "P": 15, "E": 18}
_ARC_SIGNS = ("*", "?", "?-", "!", "!-")
_REASONS = {
    "timing": ": in TINA an interval says how long a transition waits to fire, not how long it takes",
    "stopwatch arcs": "",
    "priorities": "",
}


class Token(NamedTuple):
    """`kind` is "name", "keyword", "interval", "end" or the sign itself. `at` is its offset in the text."""

    kind: str
    text: str
    at: int


class Declarations:
    """What a file has declared so far. A node exists from its first mention."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._arcs = Arcs()
        self._left_out: dict[str, list[int]] = {}
        self.name = source.stem
        self.tokens: dict[str, int] = {}
        self.transitions: dict[str, None] = {}
        self.positions: dict[tuple[str, str], tuple[int, int]] = {}

    def name_in(self, token: Token) -> str:
        name = token.text
        if name.startswith("{"):
            name = re.sub(r"\\([{}\\])", r"\1", name[1:-1])
        try:
            return normal_name(name)
        except InputError as error:
            raise self._source.error_at(error.message, token.at) from None

    def number_in(self, token: Token, what: str) -> int:
        """A letter multiplies a number: `2K` is 2000."""
        match = re.fullmatch(r"([0-9]+)([KMGTPE]?)", token.text)
        if not match:
            raise self._source.error_at(f"{what} must be a whole number, not {quoted(token.text)}", token.at)
        digits = match[1].lstrip("0") or "0"
        if len(digits) > 10 or (value := int(digits) * int(10 ** _POWERS[match[2]])) > MAX_NUMBER:
            raise self._source.error_at(f"{what} is above the limit of {MAX_NUMBER:,}", token.at)
        return value

    def add_arc(self, place: str, transition: str, is_input: bool, sign: str, weight: int, at: int) -> None:
        self.tokens.setdefault(place, 0)
        self.transitions.setdefault(transition)
        if sign != "*" and not is_input:
            raise self._source.error_at(f"an arc with '{sign}' must lead from a place to a transition", at)
        if sign.startswith("!"):
            self.leave_out("stopwatch arcs", at)
            return
        plain = self._arcs.add_input if is_input else self._arcs.add_output
        add = {"*": plain, "?": self._arcs.add_read, "?-": self._arcs.add_inhibitor}[sign]
        try:
            add(place, transition, weight)
        except InputError as error:
            raise self._source.error_at(error.message, at) from None

    def leave_out(self, topic: str, at: int) -> None:
        self._left_out.setdefault(topic, []).append(at)

    def net(self) -> Net:
        if not self.tokens and not self.transitions:
            raise self._source.error_at_end("the file declares no place and no transition")
        net = Net(
            tuple(Place(name, tokens) for name, tokens in self.tokens.items()),
            tuple(map(self._arcs.transition, self.transitions)),
            name=self.name,
            limits=tuple(self._arcs.inhibitors),
            positions=self.positions,
        )
        for topic, (first, *others) in self._left_out.items():
            more = f" (and {len(others):,} more like it)" if others else ""
            self._source.warn(
                f"ignoring the {topic} here{more}{_REASONS[topic]}", self._source.line_at(first)
            )
        return net


def read(source: Source) -> Net:
    return _Parser(source).net()


class _Parser:
    """A line's end means no more than a space: a declaration runs up to the next keyword."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._declared = Declarations(source)
        self._tokens = _tokens(source)
        self._ahead = next(self._tokens)

    def net(self) -> Net:
        while self._ahead.kind != "end":
            keyword = self._take(
                "keyword", f"a declaration that starts with {', '.join(_KEYWORDS[:-1])} or nt"
            )
            if keyword.text == "tr":
                self._transition()
            elif keyword.text == "pl":
                self._place()
            elif keyword.text == "net":
                self._declared.name = self._name()
            elif keyword.text == "pr":
                self._priority(keyword)
            else:  # a label or a note
                for _ in range(2 if keyword.text == "lb" else 3):
                    self._take("name", "a name")
        return self._declared.net()

    def _transition(self) -> None:
        name = self._labelled_name()
        self._declared.transitions.setdefault(name)
        if (interval := self._accept("interval")) and not re.fullmatch(r"\[\s*0+\s*,\s*w.*", interval.text):
            self._declared.leave_out("timing", interval.at)
        for place, before_arrow, sign, weight, at in self._arcs():
            self._declared.add_arc(place, name, before_arrow, sign, weight, at)

    def _place(self) -> None:
        name = self._labelled_name()
        earlier = self._declared.tokens.setdefault(name, 0)
        if bracket := self._accept("("):
            tokens = self._declared.number_in(self._take("name", "a number of tokens"), "a marking")
            self._take(")", "')'")
            if earlier:
                raise self._source.error_at(f"the place {quoted(name)} already has its tokens", bracket.at)
            self._declared.tokens[name] = tokens
        for transition, before_arrow, sign, weight, at in self._arcs():
            self._declared.add_arc(name, transition, not before_arrow, sign, weight, at)

    def _arcs(self) -> Iterator[tuple[str, bool, str, int, int]]:
        if self._ahead.kind not in ("name", "->"):
            return
        for before_arrow in (True, False):
            while other := self._accept("name"):
                sign, weight = "*", 1
                if self._ahead.kind in _ARC_SIGNS:
                    sign = self._take(self._ahead.kind, "a sign").text
                    weight = self._declared.number_in(self._take("name", "a weight"), "a weight")
                yield self._declared.name_in(other), before_arrow, sign, weight, other.at
            if before_arrow:
                self._take("->", "'->'")

    def _priority(self, keyword: Token) -> None:
        self._names()
        if not self._accept("<"):
            self._take(">", "'<' or '>'")
        self._names()
        self._declared.leave_out("priorities", keyword.at)

    def _names(self) -> None:
        self._name()
        while self._accept("name"):
            pass

    def _labelled_name(self) -> str:
        name = self._name()
        if self._accept(":"):
            self._take("name", "a label")
        return name

    def _name(self) -> str:
        return self._declared.name_in(self._take("name", "a name"))

    def _accept(self, kind: str) -> Token | None:
        if self._ahead.kind != kind:
            return None
        token, self._ahead = self._ahead, next(self._tokens)
        return token

    def _take(self, kind: str, wanted: str) -> Token:
        if token := self._accept(kind):
            return token
        ahead = self._ahead
        found = "the end of the file" if ahead.kind == "end" else quoted(ahead.text)
        hint = (
            f"; as a name it is written {{{ahead.text}}}" if (kind, ahead.kind) == ("name", "keyword") else ""
        )
        raise self._source.error_at(f"expected {wanted}, not {found}{hint}", ahead.at)


def _tokens(source: Source) -> Iterator[Token]:
    for match in _TOKEN.finditer(source.text):
        text, kind = match[0], match.lastgroup
        if kind == "other":
            causes = {"{": "this '{' is not closed", "[": "an interval is written as [2,5] or [2,w["}
            cause = causes.get(text, f"{character_name(text)} can stand only in a name within {{ }}")
            raise source.error_at(cause, match.start())
        if kind:
            yield Token(
                text if kind == "sign" else "keyword" if text in _KEYWORDS else kind, text, match.start()
            )
    yield Token("end", "", len(source.text.rstrip()))
