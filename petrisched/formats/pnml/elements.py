"""XML as a tree of elements that know their line. It expands no entity and opens no other file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.parsers import expat

from petrisched.dsl.source import character_name, quoted
from petrisched.formats.text import Source
from petrisched.model.errors import InputError
from petrisched.model.net import MAX_NUMBER, MAX_PLACES, MAX_TRANSITIONS

MAX_DEPTH = 200
MAX_ELEMENTS = 5_000_000

_DRAWING = frozenset({"graphics", "arcpath"})
_SURROGATES = re.compile("[\ud800-\udfff]")


class Element:
    """Tags and attribute names are in lower case and without a namespace prefix.

    Of its <graphics> an element keeps only `graphics`: the attributes of each part, by the part's tag.
    """

    __slots__ = ("attributes", "children", "column", "graphics", "line", "source", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], source: Source, line: int, column: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.source = source
        self.line = line
        self.column = column
        self.children: list[Element] = []
        self.graphics: dict[str, dict[str, str]] | None = None
        self.text = ""

    def error(self, message: str) -> InputError:
        return self.source.error(message, self.line, self.column)

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str) -> Element | None:
        """The child with that tag, if any. A second one is an error, since either could be meant."""
        found = self.all(tag)
        if len(found) > 1:
            raise found[1].error(f"this <{self.tag}> has a second <{tag}>")
        return found[0] if found else None

    def walk(self) -> Iterator[Element]:
        """This element and all inside it, in the file's order."""
        ahead = [self]
        while ahead:
            element = ahead.pop()
            yield element
            ahead += reversed(element.children)

    @property
    def value(self) -> str:
        """What a label says, in whichever of the four usual ways it says it."""
        inner = self.one("text") or self.one("value")
        return ((inner.text if inner else "") or self.attributes.get("value") or self.text).strip()


def number(text: str, where: Element, what: str) -> int:
    match = re.fullmatch(r"\+?([0-9]+)(?:\.0)?", text)
    if not match:
        raise where.error(f"{what} must be a whole number, 0 or more, not {quoted(text)}")
    digits = match[1].lstrip("0") or "0"
    if len(digits) > len(str(MAX_NUMBER)) or int(digits) > MAX_NUMBER:
        raise where.error(f"{what} is above the limit of {MAX_NUMBER:,}")
    return int(digits)


def parse(source: Source) -> Element:
    """The root element. The parts that only say how to draw the net are not among the children."""
    _refuse_oversize(source)
    return _Parser(source).parse()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        # XML allows nothing before its declaration, but editors and copy-and-paste leave blank lines there.
        self._text = _SURROGATES.sub("\uffff", source.text).lstrip()
        blank = source.text[: len(source.text) - len(self._text)]
        self._lines_skipped = blank.count("\n")
        self._columns_skipped = len(blank.rpartition("\n")[2])
        self._open = [Element("", {}, source, 1, 1)]
        self._texts: list[list[str]] = [[]]
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._characters
        self._expat.EntityDeclHandler = self._refuse_entity
        self._expat.AttlistDeclHandler = self._refuse_defaults
        self._expat.EndDoctypeDeclHandler = self._refuse_outside_entities

    def parse(self) -> Element:
        try:
            self._expat.Parse(self._text, True)
        except expat.ExpatError as error:
            raise self._broken(error) from None
        return self._open[0].children[0]

    def _position(self, line: int, offset: int) -> tuple[int, int]:
        return line + self._lines_skipped, offset + 1 + (self._columns_skipped if line == 1 else 0)

    def _here(self) -> tuple[int, int]:
        return self._position(self._expat.CurrentLineNumber, self._expat.CurrentColumnNumber)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_DEPTH:
            raise self._source.error(
                f"elements are nested deeper than the limit of {MAX_DEPTH}", *self._here()
            )
        if attributes:
            attributes = {key.lower(): value for key, value in attributes.items() if ":" not in key}
        element = Element(tag.rpartition(":")[2].lower(), attributes, self._source, *self._here())
        if element.tag not in _DRAWING or len(self._open) == 1:
            self._open[-1].children.append(element)
        self._open.append(element)
        self._texts.append([])

    def _characters(self, text: str) -> None:
        self._texts[-1].append(text)

    def _end(self, tag: str) -> None:
        element = self._open.pop()
        element.text = "".join(self._texts.pop()).strip()
        if element.tag == "graphics" and self._open[-1].tag in ("place", "transition"):
            self._open[-1].graphics = {part.tag: part.attributes for part in element.children}

    def _refuse_entity(self, name: str, *_: object) -> None:
        message = f"entity definitions are not read; write out the text of '{name}' where it is used"
        raise self._source.error(message, self._here()[0])

    def _refuse_defaults(self, tag: str, name: str, kind: str, default: str | None, required: int) -> None:
        if default is not None:
            message = f"attribute defaults are not read; write '{name}' in each <{tag}>"
            raise self._source.error(message, self._here()[0])

    def _refuse_outside_entities(self) -> None:
        """After a DOCTYPE, expat would drop an entity that it does not know without a word."""
        if use := re.search(r"&(?!(?:amp|lt|gt|quot|apos);)([^\W\d][\w.:-]*);", self._source.text):
            line = self._source.text.count("\n", 0, use.start()) + 1
            raise self._source.error(f"the entity '{use[1]}' is not read, nor is any other file", line)

    def _broken(self, error: expat.ExpatError) -> InputError:
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
            raise MemoryError
        line, column = self._position(error.lineno, error.offset)
        cause = expat.ErrorString(error.code)
        found = self._text.encode()[self._expat.ErrorByteIndex :][:4].decode(errors="ignore")
        if cause in ("mismatched tag", "no element found") and len(self._open) > 1:
            cause = f"the <{self._open[-1].tag}> of line {self._open[-1].line} is not closed"
        elif "invalid token" in cause and found:
            cause = f"the character {character_name(found[0])} cannot stand here"
        return self._source.error(f"broken XML: {cause}", line, column)


def _refuse_oversize(source: Source) -> None:
    """Counting tags in the text refuses a huge file before any tree is built."""
    text = source.text
    for count, limit, what in (
        (text.count("<place ") - text.count("<place idref"), MAX_PLACES, "places"),
        (text.count("<transition "), MAX_TRANSITIONS, "transitions"),
        (text.count("<") - text.count("</"), MAX_ELEMENTS, "XML elements"),
    ):
        if count > limit:
            raise source.error(f"the file has more than the limit of {limit:,} {what}")
