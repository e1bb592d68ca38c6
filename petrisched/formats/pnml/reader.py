"""Reading a place/transition net from PNML."""

from __future__ import annotations

from collections import Counter

from petrisched.dsl.source import quoted
from petrisched.formats.arcs import Arcs
from petrisched.formats.pnml.dialects import Dialect
from petrisched.formats.pnml.dots import drop_dots
from petrisched.formats.pnml.drawing import Positions, in_columns, read_positions
from petrisched.formats.pnml.elements import Element, number, parse
from petrisched.formats.pnml.extension import (
    TOOL,
    is_ours,
    label_of,
    our_label,
    our_labels,
    our_limits,
    our_number,
    our_terms,
    tidy,
)
from petrisched.formats.pnml.tapaal import is_tapaals, joined_components
from petrisched.formats.text import Source
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.limits import Capacity, Limit, LongestStay
from petrisched.model.net import Goal, Net, Place, Transition

_NODES = ("place", "transition", "referenceplace", "referencetransition")
_NO_NAME = ("", "noID")
_CONTAINERS = ("page", "module", "places", "transitions", "arcs")


def read(source: Source) -> Net:
    """The first net of a PNML file, or the components of a TAPAAL file as one net."""
    root = parse(source)
    nets = [root] if root.tag == "net" else root.all("net")
    if root.tag not in ("pnml", "net"):
        raise root.error(f"this is not PNML: it starts with <{root.tag}>, not <pnml>")
    if not nets:
        raise root.error("the file holds no <net>")
    drop_dots(root)
    first, others = joined_components(root, nets) if is_tapaals(root, nets) else (nets[0], nets[1:])
    reader = _Reader(first)
    for other in others:
        inactive = other.attributes.get("active") == "false"
        reader.dialect.leave_out("inactive component" if inactive else "further net, after the first,", other)
    try:
        net = reader.net()
    except InputError as error:
        raise (error if error.file else first.error(error.message)) from None
    reader.dialect.warn()
    return net


class _Reader:
    def __init__(self, net: Element) -> None:
        self.dialect = Dialect(net)
        self._net = net
        self._nodes: dict[str, Element] = {}
        self._pages: dict[Element, list[Element]] = {}
        self._arcs: list[Element] = []
        self._final_markings: list[Element] = []
        self._gather(net, net)
        self._take_listed_labels()
        self._places = self._named("place")
        self._transitions = self._named("transition")
        self._follow_references()

    def net(self) -> Net:
        for node in (*self._places, *self._transitions):
            self.dialect.inspect(node)
        arcs = self._read_arcs()
        places = [self._place(node, name) for node, name in self._places.items()]
        goal = self._our_goal(places) or self._final_marking(places)
        limits: list[Limit] = list(arcs.inhibitors)
        for node, place in zip(self._places, places, strict=True):
            limits += self._limits_of(node, place)
        transitions = []
        terms = list(our_terms(self._net, ""))
        for node, name in self._transitions.items():
            transitions.append(arcs.transition(name, our_number(node, "duration") or 0))
            limits += our_limits(node, name)
            terms += our_terms(node, name)
        key = tidy(self._net.attributes.get("id", ""))
        return Net(
            tuple(places),
            tuple(transitions),
            tuple(goal),
            label_of(self._net) or (self._net.source.stem if key in _NO_NAME else key),
            limits=tuple(limits),
            objective=tuple(terms),
            positions=self._positions(places, transitions),
        )

    def _positions(self, places: list[Place], transitions: list[Transition]) -> Positions:
        names = self._places | self._transitions
        drawn = read_positions(self._pages.values())
        positions = {(node.tag, names[node]): position for node, position in drawn.items()}
        # What we made up for other editors is no drawing to keep. A real one gets its nodes' sizes too.
        made_up = (
            any(is_ours(label) for node in (self._net, *names) for label in node.children)
            and not any("dimension" in (node.graphics or ()) for node in names)
            and positions == in_columns(places, transitions)
        )
        return {} if made_up else positions

    def _take_listed_labels(self) -> None:
        """In a file for PIPE, the net's extension lists our labels of each node."""
        for entry in our_labels(self._net):
            if entry.tag == "node":
                own = Element("toolspecific", {"tool": TOOL}, entry.source, entry.line, entry.column)
                own.children = entry.children
                self._node(entry, "idref").children.append(own)

    def _gather(self, container: Element, page: Element) -> None:
        for element in container.children:
            if element.tag in _NODES:
                identifier = _required(element, "id")
                if (first := self._nodes.setdefault(identifier, element)) is not element:
                    raise element.error(f"the id {quoted(identifier)} is already used on line {first.line}")
                if not element.tag.startswith("reference"):
                    self._pages.setdefault(page, []).append(element)
            elif element.tag.endswith("arc") or {"source", "target"} <= element.attributes.keys():
                self._arcs.append(element)
            elif element.tag in _CONTAINERS:
                self._gather(element, element if element.tag in ("page", "module") else page)
            elif element.tag == "finalmarkings":
                self._final_markings += element.all("marking")
            elif element.tag == "net":
                self.dialect.leave_out("inside of the subprocess", element)
            elif element.tag.startswith("prio"):
                self.dialect.leave_out("priorities", element)
            elif element.tag != "toolspecific" and any(inner.tag in _NODES for inner in element.walk()):
                raise element.error(f"places and transitions cannot be read from inside a <{element.tag}>")
            else:
                self.dialect.inspect_aside(element)

    def _named(self, tag: str) -> dict[Element, str]:
        """Each node's label, or its id if it has none. Nodes that share a label get their ids as well."""
        labels = {key: label_of(node) for key, node in self._nodes.items() if node.tag == tag}
        uses = Counter(label or key for key, label in labels.items())
        taken = set(uses)
        names = {}
        for key, label in labels.items():
            shared = label and uses[label] > 1
            names[self._nodes[key]] = _unused(f"{label} ({key})", taken) if shared else label or key
        return names

    def _follow_references(self) -> None:
        """Make the id of each reference node stand for the place or transition at the end of its chain."""
        for start in list(self._nodes):
            chain: dict[str, Element] = {}
            key, node = start, self._nodes[start]
            while node.tag.startswith("reference"):
                if key in chain:
                    raise node.error(f"the reference {quoted(key)} is part of a cycle")
                chain[key] = node
                key, node = _required(node, "ref"), self._node(node, "ref")
            for key, reference in chain.items():
                if not reference.tag.endswith(node.tag):
                    raise reference.error(f"the reference {quoted(key)} wrongly leads to a {node.tag}")
                if self.dialect.count(reference, "initialmarking", "an initial marking"):
                    self.dialect.leave_out("tokens on a reference place", reference)
                self._nodes[key] = node

    def _node(self, element: Element, attribute: str) -> Element:
        key = _required(element, attribute)
        if key not in self._nodes:
            hint = did_you_mean(key, self._nodes)
            raise element.error(
                f"the {attribute} {quoted(key)} is not the id of any place or transition{hint}"
            )
        return self._nodes[key]

    def _read_arcs(self) -> Arcs:
        arcs = Arcs()
        for arc in self._arcs:
            kind = self.dialect.kind(arc)
            self.dialect.inspect(arc)
            source, target = self._node(arc, "source"), self._node(arc, "target")
            if source.tag == target.tag:
                raise arc.error(f"this arc joins two {source.tag}s; it must join a place and a transition")
            ends = (source, target) if source.tag == "place" else (target, source)
            place, transition = self._places[ends[0]], self._transitions[ends[1]]
            weight = self.dialect.weight(arc)
            try:
                if kind == "inhibitor":  # Yasper draws it from the transition to the place
                    arcs.add_inhibitor(place, transition, weight)
                elif kind == "read":
                    arcs.add_read(place, transition, weight)
                if kind == "two-way" or (kind == "plain" and source.tag == "place"):
                    arcs.add_input(place, transition, weight)
                if kind == "two-way" or (kind == "plain" and target.tag == "place"):
                    arcs.add_output(place, transition, weight)
            except InputError as error:
                raise arc.error(error.message) from None
        return arcs

    def _place(self, node: Element, name: str) -> Place:
        tokens = self.dialect.count(node, "initialmarking", "an initial marking") or 0
        place = Place(name, tokens, our_number(node, "delay") or 0, our_label(node, "resource") is not None)
        if place.resource and place.delay:
            raise node.error(f"the resource {quoted(name)} cannot have a delay")
        return place

    def _limits_of(self, node: Element, place: Place) -> list[Limit]:
        limits = list(our_limits(node, place.name))
        if (capacity := self.dialect.capacity(node)) is not None:
            limits.append(Capacity(place.name, capacity))
        for limit in limits:
            if isinstance(limit, Capacity) and place.tokens > limit.tokens:
                raise node.error(
                    f"{quoted(place.name)} starts with more tokens than its capacity of {limit.tokens}"
                )
            if isinstance(limit, LongestStay) and limit.time < place.delay:
                raise node.error(f"the longest stay in {quoted(place.name)} is shorter than its delay")
        return limits

    def _our_goal(self, places: list[Place]) -> list[Goal]:
        goal = []
        for node, place in zip(self._places, places, strict=True):
            for tag, at_least in (("goal", False), ("goalatleast", True)):
                if (tokens := our_number(node, tag)) is not None:
                    goal.append(Goal(place.name, tokens, at_least))
        return goal

    def _final_marking(self, places: list[Place]) -> list[Goal]:
        """A final marking is exact: the places that it does not list must be empty."""
        on_places = {
            node: self.dialect.count(node, "finalmarking", "a final marking") for node in self._places
        }
        markings = [(marking, self._listed_tokens(marking)) for marking in self._final_markings]
        markings.append((self._net, {node: tokens for node, tokens in on_places.items() if tokens}))
        # ProM and pm4py write a marking with no tokens when the net has no final marking.
        markings = [(where, tokens) for where, tokens in markings if tokens]
        if not markings:
            return []
        final = markings[0][1]
        for where, tokens in markings[1:]:
            if tokens != final:
                self.dialect.leave_out("further final marking", where)
        nodes = zip(self._places, places, strict=True)
        return [Goal(place.name, final.get(node, 0)) for node, place in nodes if not place.resource]

    def _listed_tokens(self, marking: Element) -> dict[Element, int]:
        tokens: dict[Element, int] = {}
        for entry in marking.all("place"):
            node = self._node(entry, "idref")
            if node.tag != "place" or node in tokens:
                raise entry.error("a final marking must list only places, and each of them once")
            tokens[node] = number(entry.value, entry, "a final marking")
        return {node: count for node, count in tokens.items() if count}


def _required(element: Element, attribute: str) -> str:
    if value := tidy(element.attributes.get(attribute, "")):
        return value
    raise element.error(f"this <{element.tag}> has no {attribute}")


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name
