"""XML elements as records of named fields, for the files of planning programs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import Number, parse_number
from petrisched.formats.pnml.elements import Element, parse
from petrisched.formats.text import Source
from petrisched.model.errors import InputError


class Record:
    """A field is an attribute or a child element, in any letter case."""

    def __init__(self, element: Element) -> None:
        self._element, self.line = element, element.line
        self._fields = {child.tag: child.text for child in element.children} | element.attributes

    def error(self, message: str) -> InputError:
        return self._element.error(message)

    def each(self, *path: str) -> list[Record]:
        found = [self._element]
        for tag in path:
            found = [child for element in found for child in element.all(tag.lower())]
        return [*map(Record, found)]

    def text(self, field: str) -> str:
        return self._fields.get(field.lower(), "").strip()

    def says(self, field: str) -> bool:
        return self.text(field).lower() in ("1", "true")

    def number(self, field: str, default: Number | None = None, *, signed: bool = False) -> Number:
        text = self.text(field)
        is_negative = signed and text.startswith("-")
        number = parse_number(text[is_negative:]) if text else default
        if number is None:
            kind = "a number" if signed else "a number of 0 or more"
            raise self.error(f"the {field} must be {kind}, not {quoted(text)}")
        return -number if is_negative else number

    def position(self, field: str, positions: Mapping[str, int], what: str) -> int:
        """Where the record stands that this field refers to."""
        if self.text(field) not in positions:
            raise self.error(f"the {field} {quoted(self.text(field))} is that of no {what}")
        return positions[self.text(field)]


def root_of(source: Source, format: str) -> Element:
    root = parse(source)
    if root.tag != "project":
        raise root.error(f"{format} opens with a project element, not with <{root.tag}>")
    return root


def by_id(records: Sequence[Record], field: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, record in enumerate(records):
        if (id := record.text(field)) and (first := positions.setdefault(id, position)) != position:
            raise record.error(f"the {field} {quoted(id)} was already given on line {records[first].line}")
    return positions


def resource_names(records: Sequence[Record], name: str, id: str) -> list[str]:
    """Two resources of one name are still two."""
    names = [record.text(name) or "resource" for record in records]
    counts = Counter([*names, "resource"])
    return [n if counts[n] == 1 else f"{n} ({r.text(id)})" for n, r in zip(names, records, strict=True)]
