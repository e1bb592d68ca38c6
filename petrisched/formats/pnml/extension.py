"""Our own <toolspecific> element, which carries what standard PNML has no label for."""

from __future__ import annotations

import json
import re
import unicodedata

from petrisched.formats.pnml.elements import Element
from petrisched.model.errors import InputError
from petrisched.model.net import normal_name

TOOL = "petrisched"
VERSION = "1"

_NOT_IN_XML = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\ufffe\\uffff]")
_LABELS = {
    "net": ("exactname",),
    "place": ("exactname", "delay", "resource", "goal", "goalatleast"),
    "transition": ("exactname", "duration"),
}


def is_ours(element: Element) -> bool:
    return element.tag == "toolspecific" and element.attributes.get("tool") == TOOL


def our_labels(node: Element) -> dict[str, Element]:
    """The labels in a node's extension, by tag."""
    labels: dict[str, Element] = {}
    for extension in filter(is_ours, node.children):
        if (version := extension.attributes.get("version", VERSION)) != VERSION:
            raise extension.error(f"this element has version {version}; a newer petrisched may read it")
        for label in extension.children:
            if label.tag not in _LABELS[node.tag]:
                raise label.error(f"petrisched has no label <{label.tag}> for a {node.tag}")
            if labels.setdefault(label.tag, label) is not label:
                raise label.error(f"this {node.tag} has a second <{label.tag}>")
    return labels


def shown_name(name: str) -> str:
    """A name as a <name> label can hold it: on one line, with single spaces and no control characters."""
    return _NOT_IN_XML.sub("\ufffd", tidy(name)) or "\ufffd"


def tidy(label: str) -> str:
    return unicodedata.normalize("NFC", " ".join(label.split()))


def label_of(node: Element) -> str:
    """A node's name as its file gives it, or nothing."""
    label = node.one("name")
    shown = tidy((label.value if label else "") or node.attributes.get("name", ""))
    exact = our_labels(node).get("exactname")
    if exact is None:
        return shown
    try:
        name = normal_name(json.loads(exact.value))
    except (ValueError, RecursionError, InputError):
        raise exact.error("an <exactName> must hold a name as a JSON string") from None
    # An editor that renames a node keeps our element as it was; then the new name counts.
    return name if shown in ("", shown_name(name)) else shown
