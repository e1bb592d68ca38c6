"""What editors put on places, transitions and arcs: read it, refuse it by name, or warn about it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.pnml.elements import Element, number
from petrisched.formats.pnml.extension import is_ours
from petrisched.model.errors import InputError

ArcKind: TypeAlias = Literal["plain", "read", "two-way", "inhibitor"]

_COLOURED_NETS = re.compile(r"symmetric|high-?level|hlpn|hlcore|colou?r", re.IGNORECASE)
_COLOURED_TAGS = frozenset({"hlinitialmarking", "hlinscription", "namedsort", "variabledecl", "colortype"})
_LABEL_PARTS = frozenset({"text", "value", "toolspecific"})

_SPECIAL_ARCS = {"inhibitor": re.compile("inhib"), "reset": re.compile("(?<!p)reset|flush|^clear$")}
_SPECIAL_VALUE = re.compile(r"(inhibitor|inhibit|reset)[ _-]?(arc)?", re.IGNORECASE)
_TYPE_KEYS = frozenset({"type", "arctype", "kind", "arckind"})
_ARC_WORDS: dict[ArcKind, tuple[str, ...]] = {
    "plain": ("", "normal", "regular", "standard", "ordinary", "default", "input", "output", "timed"),
    "read": ("read", "test"),
    "two-way": ("biflow", "both", "bidirectional", "double"),
    "inhibitor": ("inhibitor", "inhibit", "inhibition", "isinhibitor", "tapninhibitor", "logicalinhibitor"),
}
_ARC_KINDS = {word: kind for kind, words in _ARC_WORDS.items() for word in words}
_PROSE = frozenset({"id", "name", "source", "target", "description", "label", "comment", "note"})
_NODES = ("place", "transition")
_PLAIN_NODES = frozenset({"", "normal", "and", "channel", "place", "transition", "immediate", "timed"})

_NO = ("false", "0", "no")
_NOTHING = re.compile(r"|false|no|none|null|0+(\.0*)?|<\s*inf|\[0,\s*(inf|w)[)\[](:\d+)?", re.IGNORECASE)
_UNLIMITED = re.compile(r"|0|-1|inf|infinite|infinity|unlimited|unbounded|∞", re.IGNORECASE)
_CAPACITY = re.compile(r"(place)?capacity|maxtokens|bound")
_UNREAD = {
    "timing": re.compile(
        r"timed?|timing|.*time|time(?!unit).*|.*delay|duration|rate|interval|[el]ft|distribution.*|urgent|invariant"
    ),
    "priorities": re.compile(r"prio.*"),
    "guards": re.compile(r".*guard|condition"),
    "roles": re.compile(r"role(name)?"),
    "moves of an opponent": re.compile(r"player"),
}
_DEFAULTS = {"rate": ("1", "1.0"), "priority": ("1",), "guard": ("true",), "condition": ("true",)}
# Labels that are read elsewhere, or that cannot change how a net behaves.
_KNOWN_LABELS = frozenset(
    {"name", "toolspecific", "initialmarking", "finalmarking", "inscription", "weight", "multiplicity"}
    | {"orientation", "tagged", "infiniteserver", "description", "label", "comment", "note", "documentation"}
    | {"readvariable", "writevariable"}
    | _TYPE_KEYS
)


class Dialect:
    """Reads the labels of one net, and gathers what it leaves out into a few warnings."""

    def __init__(self, net: Element) -> None:
        self._colour: str | None = None
        self._left_out: dict[str, list[Element]] = {}
        if _COLOURED_NETS.search(kind := net.attributes.get("type", "")):
            raise _coloured(net, f"its type is {quoted(kind)}")
        for element in net.walk():
            if element.tag in _COLOURED_TAGS:
                raise _coloured(element, f"it has a <{element.tag}>")

    def count(self, node: Element, key: str, what: str) -> int | None:
        """A number of tokens given as a label or as an attribute."""
        label = node.one(key)
        for part in label.children if label else ():
            if part.tag not in _LABEL_PARTS:
                raise _coloured(part, f"{what} holds a <{part.tag}>")
        text = (label.value if label else "") or node.attributes.get(key, "").strip()
        where = label or node
        if not text or (key == "inscription" and text.startswith(("[", "("))):  # TAPAAL's time interval
            return None
        if re.fullmatch(r"[^,\d][^,]*,[^,]+(,[^,]+,[^,]+)*", text):
            return self._count_of_one_colour(text.split(","), where, what)
        return number(text, where, what)

    def capacity(self, place: Element) -> int | None:
        for key, text, where in _facts(place):
            if _CAPACITY.fullmatch(key) and not _UNLIMITED.fullmatch(text):
                return number(text, where, "a capacity")
        return None

    def weight(self, arc: Element) -> int:
        keys = ["inscription", "weight", "multiplicity"]
        if {"inscription", "weight"} <= arc.attributes.keys():  # TAPAAL writes inscription="1" on any output
            keys.remove("inscription")
        given = {self.count(arc, key, "an arc's weight") for key in keys}
        weights = sorted(weight for weight in given if weight is not None) or [1]
        if len(weights) > 1:
            raise arc.error(f"this arc has two weights, {weights[0]} and {weights[1]}")
        if weights == [0]:
            self.leave_out("arcs of weight 0", arc)
        return weights[0]

    def kind(self, arc: Element) -> ArcKind:
        """Arcs that our nets cannot express are refused."""
        words = [(arc.tag, arc)]
        for key, text, where in _facts(arc):
            if key in _TYPE_KEYS:
                words.append((text.lower(), where))
            elif _special_kind(key) and text.lower() not in _NO:
                words.append((key, where))
            elif key not in _PROSE and _SPECIAL_VALUE.fullmatch(text):
                words.append((text.lower(), where))
        kinds: set[ArcKind] = set()
        for word, where in words:
            if _special_kind(word) == "reset":
                raise _unsupported_arc(where, "reset")
            word = word.removesuffix("arc").strip(" _-")
            if word not in _ARC_KINDS:
                raise where.error(f"arcs of the kind {quoted(word)} are not supported")
            kinds.add(_ARC_KINDS[word])
        first, *others = sorted(kinds - {"plain"}) or ["plain"]
        if others:
            raise arc.error(f"this arc is of two kinds, {first} and {others[0]}")
        return first

    def inspect(self, node: Element) -> None:
        """Refuse a place or transition of a special kind, and note the labels that are not read."""
        if node.tag in _NODES and (label := node.one("type")):
            if label.one("structure") or "domain" in label.attributes:
                raise _coloured(label, f"a {node.tag} has a type")
            if label.value.lower() not in _PLAIN_NODES:
                raise label.error(f"{node.tag}s of the kind {quoted(label.value)} are not supported")
        for key, text, where in _facts(node):
            if node.tag in _NODES and (name := _special_kind(key)) and text.lower() not in _NO:
                raise _unsupported_arc(where, name)
            if key == "inscription" and text.startswith(("[", "(")):
                key = "interval"
            if (topic := _topic(key)) and _says_something(key, text, where):
                self.leave_out(topic, node)
        for label in node.children:
            tag = label.tag
            if not (tag in _KNOWN_LABELS or _topic(tag) or _special_kind(tag) or _CAPACITY.fullmatch(tag)):
                self.leave_out(f"<{label.tag}> labels", node)

    def inspect_aside(self, element: Element) -> None:
        """Some tools list special arcs, timing or priorities apart from the nodes, in their own element."""
        for inner in () if is_ours(element) else element.walk():
            if (name := _special_kind(inner.tag)) and (inner.attributes or inner.children or inner.text):
                raise _unsupported_arc(inner, name)
            if (topic := _topic(inner.tag)) and _says_something(inner.tag, inner.text, inner):
                self.leave_out(topic, element)

    def leave_out(self, topic: str, where: Element) -> None:
        places = self._left_out.setdefault(topic, [])
        if not places or places[-1] is not where:
            places.append(where)

    def warn(self) -> None:
        for topic, (first, *others) in self._left_out.items():
            more = f" (and {len(others):,} more like it)" if others else ""
            first.source.warn(f"ignoring the {topic} here{more}", first.line)

    def _count_of_one_colour(self, parts: list[str], where: Element, what: str) -> int:
        """PIPE writes `Default,2`. Any one colour will do, as long as the net uses no other."""
        total = 0
        for colour, text in zip(map(str.strip, parts[::2]), parts[1::2], strict=True):
            if count := number(text.strip(), where, what):
                self._colour = self._colour or colour
                if colour != self._colour:
                    raise _coloured(where, f"it has {quoted(self._colour)} and {quoted(colour)} tokens")
                total += count
        return number(str(total), where, what)


def _facts(node: Element) -> Iterator[tuple[str, str, Element]]:
    """All that other tools say about a node, as (key, text, element): attributes and labels at any depth."""
    for key, text in node.attributes.items():
        yield key, text.strip(), node
    for label in node.children:
        if label.tag == "name" or is_ours(label):
            continue
        for element in label.walk():
            if element.tag not in ("text", "value"):
                yield element.attributes.get("key", element.tag).lower(), element.value, element
            for key, text in element.attributes.items():
                if key not in _TYPE_KEYS or _special_kind(text.lower()):
                    yield key, text.strip(), element


@lru_cache(maxsize=256)
def _special_kind(word: str) -> str | None:
    return next((name for name, sign in _SPECIAL_ARCS.items() if sign.search(word)), None)


@lru_cache(maxsize=256)
def _topic(key: str) -> str | None:
    return next((topic for topic, keys in _UNREAD.items() if keys.fullmatch(key)), None)


def _says_something(key: str, text: str, where: Element) -> bool:
    """Editors write zeros and defaults on every node; those deserve no warning."""
    texts = [text]
    if where.tag == key:
        texts += [said for inner in where.walk() for said in (inner.text, *inner.attributes.values())]
    return any(not _NOTHING.fullmatch(said) and said.lower() not in _DEFAULTS.get(key, ()) for said in texts)


def _coloured(where: Element, sign: str) -> InputError:
    return where.error(
        f"this is a coloured (high-level) net, since {sign}; unfold it to a place/transition net first"
    )


def _unsupported_arc(where: Element, kind: str) -> InputError:
    cause = "are read only as an <arc>" if kind == "inhibitor" else "are not supported"
    return where.error(f"{kind} arcs {cause}, and leaving this one out would change the net")
