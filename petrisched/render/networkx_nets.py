"""A net as a networkx graph, and back."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, unquote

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
from petrisched.model.net import Arc, Goal, Net, Place, Transition, normal_name

_ONE_NUMBER: dict[str, dict[str, type[LongestStay | Capacity | GoalAtMost | Release | Deadline]]] = {
    "place": {"longest_stay": LongestStay, "capacity": Capacity, "at_most": GoalAtMost},
    "transition": {"release": Release, "deadline": Deadline},
}
_ONLY_FOR = {
    "place": ("tokens", "delay", "resource", "goal", "closed", *_ONE_NUMBER["place"]),
    "transition": ("duration", "count_weight", "late", *_ONE_NUMBER["transition"]),
}
_PAIRS = ("closed", "late")
# What XML cannot hold, what DOT takes for an escape, a port, HTML or a quoted text, and our own escapes.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f\ufffe\uffff\\:"]|^<|%(?=[0-9A-Fa-f]{2})')


def net_graph(net: Net) -> Any:
    import networkx

    made = networkx.DiGraph(name=net.name)
    for place in net.places:
        made.add_node(("place", place.name), kind="place", **place._asdict())
    for goal in net.goal:
        made.add_node(("place", goal.place), goal=goal.tokens, at_least=goal.at_least)
    for name, duration, inputs, outputs in net.transitions:
        node = ("transition", name)
        made.add_node(node, kind="transition", name=name, duration=duration)
        made.add_weighted_edges_from((("place", arc.place), node, arc.weight) for arc in inputs)
        made.add_weighted_edges_from((node, ("place", arc.place), arc.weight) for arc in outputs)
    _add_limits(made, net)
    for term in () if net.objective == MAKESPAN else net.objective:
        if term.kind == "makespan":
            made.graph["makespan_weight"] = term.weight
        elif term.kind == "count":
            made.nodes["transition", term.transition]["count_weight"] = term.weight
        else:
            made.nodes["transition", term.transition].setdefault("late", []).append((term.due, term.weight))
    for node, (x, y) in net.positions.items():
        if node in made:
            made.add_node(node, x=x, y=y)
    return made


def _add_limits(made: Any, net: Net) -> None:
    for kind, attributes in _ONE_NUMBER.items():
        for attribute, limit_kind in attributes.items():
            for limit in net.limits:
                if isinstance(limit, limit_kind):
                    name, value = vars(limit).values()
                    made.nodes[kind, name][attribute] = value
    for period in net.limits_of(Closed):
        made.nodes["place", period.place].setdefault("closed", []).append((period.start, period.end))
    for arc in net.limits_of(Inhibitor):
        ends = ("place", arc.place), ("transition", arc.transition)
        made.add_edge(*ends, weight=made.get_edge_data(*ends, {}).get("weight", 0), inhibitor=arc.weight)


def flat_net(nested: Any) -> Any:
    """pydot refuses an attribute `name`, and GML drops `label`. So the name is in `title` too."""
    import networkx

    title = flat_text(nested.name)
    made = networkx.DiGraph(**nested.graph | {"name": title, "title": title})
    counts = {"place": 0, "transition": 0}
    keys = {}
    for (kind, name), facts in nested.nodes(data=True):
        keys[kind, name] = key = f"{kind[0]}{counts[kind]}"
        counts[kind] += 1
        plain = {k: json.dumps(value) if k in _PAIRS else value for k, value in facts.items() if k != "name"}
        made.add_node(key, title=flat_text(name), label=flat_text(name), **plain)
    made.add_edges_from((keys[tail], keys[head], facts) for tail, head, facts in nested.edges(data=True))
    return made


def flat_text(text: str) -> str:
    """The text with each character that a file format would lose or act on written as in a URL."""
    return _UNSAFE.sub(lambda found: quote(found[0], safe=""), text)


def from_networkx(graph: Any) -> Net:
    """The net of a directed networkx graph in the shape that `to_networkx` gives, flat or not.

    A node needs the `kind` "place" or "transition", unless it is a pair of its kind and name. All other
    attributes may be left out: a name is then the node itself, and a weight is 1.
    """
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise InputError(f"from_networkx takes a directed networkx graph, not {type(graph).__name__}")
    nodes = {key: _Node(key, facts) for key, facts in graph.nodes(data=True)}
    limits: list[Limit] = [limit for node in nodes.values() for limit in node.limits()]
    for tail, head, facts in graph.edges(data=True):
        limits += _connect(nodes[tail], nodes[head], facts)
    places = [node for node in nodes.values() if node.kind == "place"]
    transitions = [node for node in nodes.values() if node.kind == "transition"]
    terms = [term for node in transitions for term in node.terms()]
    if "makespan_weight" in graph.graph:
        terms.append(Term("makespan", _number(graph.graph["makespan_weight"])))
    return Net(
        tuple(Place(p.name, p.number("tokens"), p.number("delay"), p.flag("resource")) for p in places),
        tuple(
            Transition(t.name, t.number("duration"), tuple(t.inputs), tuple(t.outputs)) for t in transitions
        ),
        tuple(Goal(p.name, p.number("goal"), p.flag("at_least")) for p in places if "goal" in p.facts),
        _name(graph.graph) or "net",
        limits=tuple(limits),
        objective=tuple(terms),
        positions={(node.kind, node.name): at for node in nodes.values() if (at := node.position())},
    )


class _Node:
    """`Net` checks the numbers, and names the node if one is bad."""

    def __init__(self, key: Any, facts: Mapping[str, Any]) -> None:
        paired = isinstance(key, tuple) and len(key) == 2 and key[0] in _ONE_NUMBER
        self.kind: str = facts.get("kind", key[0] if paired else None)
        if self.kind not in ("place", "transition"):
            raise InputError(f"the node {key!r} needs the attribute kind='place' or kind='transition'")
        self.name = normal_name(_name(facts) or str(key[1] if paired else key))
        self.facts = {attribute: value for attribute, value in facts.items() if value is not None}
        self.inputs: list[Arc] = []
        self.outputs: list[Arc] = []
        for attribute in _ONLY_FOR["transition" if self.kind == "place" else "place"]:
            if self.facts.get(attribute):
                raise InputError(f"the {self.kind} '{self.name}' cannot have the attribute {attribute}")

    def number(self, attribute: str) -> Any:
        return _number(self.facts.get(attribute, 0))

    def flag(self, attribute: str) -> bool:
        value = self.facts.get(attribute, False)
        if str(value).lower() not in ("0", "1", "false", "true"):
            raise InputError(
                f"the attribute {attribute} of '{self.name}' must be True or False, not {value!r}"
            )
        return str(value).lower() in ("1", "true")

    def pairs(self, attribute: str) -> list[tuple[Any, Any]]:
        value = self.facts.get(attribute, ())
        try:
            return [(a, b) for a, b in (json.loads(value) if isinstance(value, str) else value)]
        except (TypeError, ValueError):
            message = f"the attribute {attribute} of '{self.name}' must be a list of pairs, not {value!r}"
            raise InputError(message) from None

    def limits(self) -> Iterator[Limit]:
        for attribute, limit_kind in _ONE_NUMBER[self.kind].items():
            if attribute in self.facts:
                yield limit_kind(self.name, self.number(attribute))
        yield from (Closed(self.name, start, end) for start, end in self.pairs("closed"))

    def terms(self) -> Iterator[Term]:
        if "count_weight" in self.facts:
            yield Term("count", self.number("count_weight"), self.name)
        yield from (Term("late", weight, self.name, due) for due, weight in self.pairs("late"))

    def position(self) -> tuple[int, int] | None:
        if not {"x", "y"} <= self.facts.keys():
            return None
        try:
            return round(float(self.facts["x"])), round(float(self.facts["y"]))
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the x and y of '{self.name}' must be numbers") from None


def _connect(tail: _Node, head: _Node, facts: Mapping[str, Any]) -> list[Inhibitor]:
    """Give the edge's ordinary arc to its transition, and return its inhibitor arc if it has one."""
    edge = f"the edge from '{tail.name}' to '{head.name}'"
    if tail.kind == head.kind:
        raise InputError(f"{edge} joins two {tail.kind}s; it must join a place and a transition")
    inhibitor = facts.get("inhibitor")
    weight = _number(facts.get("weight", 0 if inhibitor and inhibitor is not True else 1))
    if inhibitor is True:  # as a flag, it says what kind of arc has this weight
        inhibitor, weight = weight, 0
    if tail.kind == "transition":
        if inhibitor:
            raise InputError(f"{edge} is an inhibitor arc, which must lead from a place to a transition")
        tail.outputs.append(Arc(head.name, weight))
        return []
    head.inputs.append(Arc(tail.name, weight))
    return [Inhibitor(head.name, tail.name, _number(inhibitor))] if inhibitor else []


def _name(facts: Mapping[str, Any]) -> str:
    return unquote(str(facts["title"])) if "title" in facts else str(facts.get("name") or "")


def _number(value: Any) -> Any:
    """Files and tables may hand a whole number back as a text or a float."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,18}", value):
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
