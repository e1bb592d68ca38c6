"""Our own <toolspecific> element, which carries what standard PNML has no label for."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, assert_never

from petrisched.formats.pnml.elements import Element, number
from petrisched.model.errors import InputError
from petrisched.model.limits import (
    MAKESPAN,
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    Limit,
    LongestStay,
    Release,
    Term,
)
from petrisched.model.net import Net, normal_name

TOOL = "petrisched"

Node: TypeAlias = tuple[str, str]
"""A tag, which is "net", "place" or "transition", and a name."""

_NOT_IN_XML = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\ufffe\\uffff]")
_FIRST_LABELS = {
    "net": ("exactname",),
    "place": ("exactname", "delay", "resource", "goal", "goalatleast"),
    "transition": ("exactname", "duration"),
}
"""The labels of version 1. Each stands at most once."""
_SECOND_LABELS = {
    "net": ("makespan", "node"),
    "place": ("longeststay", "capacity", "goalatmost", "closed"),
    "transition": ("from", "until", "count", "late"),
}
"""What version 2 adds. Each may be repeated."""
_ONE_NUMBER: dict[str, Callable[[str, int], Limit]] = {
    "longeststay": LongestStay,
    "capacity": Capacity,
    "goalatmost": GoalAtMost,
    "from": Release,
    "until": Deadline,
}


def is_ours(element: Element) -> bool:
    return element.tag == "toolspecific" and element.attributes.get("tool") == TOOL


def our_labels(node: Element) -> list[Element]:
    """The labels in a node's extension."""
    labels: list[Element] = []
    for extension in filter(is_ours, node.children):
        if (version := extension.attributes.get("version", "1")) not in ("1", "2"):
            raise extension.error(f"this element has version {version}; a newer petrisched may read it")
        for label in extension.children:
            if label.tag in _FIRST_LABELS[node.tag]:
                if any(other.tag == label.tag for other in labels):
                    raise label.error(f"this {node.tag} has a second <{label.tag}>")
            elif label.tag not in _SECOND_LABELS[node.tag]:
                raise label.error(f"petrisched has no label <{label.tag}> for a {node.tag}")
            labels.append(label)
    return labels


def our_label(node: Element, tag: str) -> Element | None:
    return next((label for label in our_labels(node) if label.tag == tag), None)


def our_number(node: Element, tag: str) -> int | None:
    label = our_label(node, tag)
    return number(label.value, label, f"the <{tag}>") if label else None


def our_limits(node: Element, name: str) -> Iterator[Limit]:
    for label in our_labels(node):
        if label.tag in _ONE_NUMBER:
            yield _ONE_NUMBER[label.tag](name, number(label.value, label, f"the <{label.tag}>"))
        elif label.tag == "closed":
            start, end = _attribute(label, "from"), _attribute(label, "until")
            if start >= end:
                raise label.error(f"this period runs from {start} until {end}; the end must be later")
            yield Closed(name, start, end)


def our_terms(node: Element, name: str) -> Iterator[Term]:
    for label in our_labels(node):
        if label.tag == "makespan":
            yield Term("makespan", _attribute(label, "weight"))
        elif label.tag == "count":
            yield Term("count", _attribute(label, "weight"), name)
        elif label.tag == "late":
            yield Term("late", _attribute(label, "weight"), name, _attribute(label, "due"))


def _attribute(label: Element, key: str) -> int:
    return number(label.attributes.get(key, "").strip(), label, f"the '{key}' of a <{label.tag}>")


def labels_by_node(net: Net, limits: Iterable[Limit]) -> dict[Node, list[str]]:
    """The XML of the labels that a net needs, with these of its limits. An inhibitor arc needs none."""
    labels: dict[Node, list[str]] = defaultdict(list)
    for node, label in (*_first_labels(net), *_limit_labels(limits), *_term_labels(net)):
        labels[node].append(label)
    return dict(labels)


def extension(tag: str, labels: list[str]) -> str:
    """The element bears the lowest version that knows its labels. So an older petrisched reads what it
    can read whole, and refuses the rest."""
    tags = (re.split(r"\W", label, maxsplit=2)[1].lower() for label in labels)
    version = 1 if all(label in _FIRST_LABELS[tag] for label in tags) else 2
    return f'<toolspecific tool="{TOOL}" version="{version}">{"".join(labels)}</toolspecific>'


def _first_labels(net: Net) -> Iterator[tuple[Node, str]]:
    for place in net.places:
        if place.resource or place.delay:
            yield ("place", place.name), "<resource/>" if place.resource else f"<delay>{place.delay}</delay>"
    for goal in net.goal:
        tag = "goalAtLeast" if goal.at_least else "goal"
        yield ("place", goal.place), f"<{tag}>{goal.tokens}</{tag}>"
    for transition in net.transitions:
        if transition.duration:
            yield ("transition", transition.name), f"<duration>{transition.duration}</duration>"
    for tag, names in (("net", [net.name]), ("place", net.place_index), ("transition", net.transition_index)):
        for name in names:
            if shown_name(name) != name:
                # Spaces are escaped too, since tools that save the file again may reflow its text.
                exact = json.dumps(name).replace(" ", r"\u0020").replace("\x7f", r"\u007f")
                yield (tag, name), f"<exactName>{escaped(exact)}</exactName>"


def _limit_labels(limits: Iterable[Limit]) -> Iterator[tuple[Node, str]]:
    for limit in limits:
        match limit:
            case LongestStay(place, time):
                yield ("place", place), f"<longestStay>{time}</longestStay>"
            case Capacity(place, tokens):
                yield ("place", place), f"<capacity>{tokens}</capacity>"
            case GoalAtMost(place, tokens):
                yield ("place", place), f"<goalAtMost>{tokens}</goalAtMost>"
            case Closed(place, start, end):
                yield ("place", place), f'<closed from="{start}" until="{end}"/>'
            case Release(transition, time):
                yield ("transition", transition), f"<from>{time}</from>"
            case Deadline(transition, time):
                yield ("transition", transition), f"<until>{time}</until>"
            case Inhibitor():
                pass
            case _:
                assert_never(limit)


def _term_labels(net: Net) -> Iterator[tuple[Node, str]]:
    for term in () if net.objective == MAKESPAN else net.objective:
        node = ("transition", term.transition) if term.transition else ("net", net.name)
        due = f' due="{term.due}"' if term.kind == "late" else ""
        yield node, f'<{term.kind}{due} weight="{term.weight}"/>'


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def shown_name(name: str) -> str:
    """A name as a <name> label can hold it: on one line, with single spaces and no control characters."""
    return _NOT_IN_XML.sub("\ufffd", tidy(name)) or "\ufffd"


def tidy(label: str) -> str:
    return unicodedata.normalize("NFC", " ".join(label.split()))


def label_of(node: Element) -> str:
    """A node's name as its file gives it, or nothing."""
    label = node.one("name")
    shown = tidy((label.value if label else "") or node.attributes.get("name", ""))
    exact = our_label(node, "exactname")
    if exact is None:
        return shown
    try:
        name = normal_name(json.loads(exact.value))
    except (ValueError, RecursionError, InputError):
        raise exact.error("an <exactName> must hold a name as a JSON string") from None
    # An editor that renames a node keeps our element as it was; then the new name counts.
    return name if shown in ("", shown_name(name)) else shown
