"""Reading a place/transition net from PNML."""

from __future__ import annotations

from collections import Counter

from petrisched.dsl.source import quoted
from petrisched.formats.pnml.dialects import Dialect, number
from petrisched.formats.pnml.elements import Element, parse
from petrisched.formats.pnml.extension import label_of, our_labels, tidy
from petrisched.formats.text import Source
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import MAX_NUMBER, Arc, Goal, Net, Place, Transition

_NODES = ("place", "transition", "referenceplace", "referencetransition")
_NO_NAME = ("", "noID")
_CONTAINERS = ("page", "module", "places", "transitions", "arcs")


def read(source: Source) -> Net:
    """The first net of a PNML file."""
    root = parse(source)
    nets = [root] if root.tag == "net" else root.all("net")
    if root.tag not in ("pnml", "net"):
        raise root.error(f"this is not PNML: it starts with <{root.tag}>, not <pnml>")
    if not nets:
        raise root.error("the file holds no <net>")
    reader = _Reader(nets[0])
    for other in nets[1:]:
        reader.dialect.leave_out("further net, after the first,", other)
    try:
        net = reader.net()
    except InputError as error:
        raise (error if error.file else nets[0].error(error.message)) from None
    reader.dialect.warn()
    return net


class _Reader:
    def __init__(self, net: Element) -> None:
        self.dialect = Dialect(net)
        self._net = net
        self._nodes: dict[str, Element] = {}
        self._arcs: list[Element] = []
        self._final_markings: list[Element] = []
        self._gather(net)
        self._places = self._named("place")
        self._transitions = self._named("transition")
        self._follow_references()

    def net(self) -> Net:
        for node in (*self._places, *self._transitions):
            self.dialect.inspect(node)
        inputs, outputs = self._weights()
        places = [self._place(node, name) for node, name in self._places.items()]
        goal = self._our_goal(places) or self._final_marking(places)
        places += self._capacity_places(places, inputs, outputs)
        transitions = [
            Transition(name, _our_number(node, "duration") or 0, _arcs(inputs[node]), _arcs(outputs[node]))
            for node, name in self._transitions.items()
        ]
        key = tidy(self._net.attributes.get("id", ""))
        name = label_of(self._net) or (self._net.source.stem if key in _NO_NAME else key)
        return Net(tuple(places), tuple(transitions), tuple(goal), name)

    def _gather(self, page: Element) -> None:
        for element in page.children:
            if element.tag in _NODES:
                identifier = _required(element, "id")
                if (first := self._nodes.setdefault(identifier, element)) is not element:
                    raise element.error(f"the id {quoted(identifier)} is already used on line {first.line}")
            elif element.tag.endswith("arc") or {"source", "target"} <= element.attributes.keys():
                self._arcs.append(element)
            elif element.tag in _CONTAINERS:
                self._gather(element)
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

    def _weights(self) -> tuple[dict[Element, Counter[str]], dict[Element, Counter[str]]]:
        """For each transition, the weights of its inputs and of its outputs by place."""
        inputs: dict[Element, Counter[str]] = {node: Counter() for node in self._transitions}
        outputs: dict[Element, Counter[str]] = {node: Counter() for node in self._transitions}
        for arc in self._arcs:
            two_way = self.dialect.is_two_way(arc)
            self.dialect.inspect(arc)
            source, target = self._node(arc, "source"), self._node(arc, "target")
            if source.tag == target.tag:
                raise arc.error(f"this arc joins two {source.tag}s; it must join a place and a transition")
            place, transition = (source, target) if source.tag == "place" else (target, source)
            weight = self.dialect.weight(arc)
            for side in (inputs, outputs) if two_way else (inputs if place is source else outputs,):
                side[transition][self._places[place]] += weight
                if side[transition][self._places[place]] > MAX_NUMBER:
                    raise arc.error(f"the weights of these arcs add up to above the limit of {MAX_NUMBER:,}")
        return inputs, outputs

    def _place(self, node: Element, name: str) -> Place:
        tokens = self.dialect.count(node, "initialmarking", "an initial marking") or 0
        place = Place(name, tokens, _our_number(node, "delay") or 0, "resource" in our_labels(node))
        if place.resource and place.delay:
            raise node.error(f"the resource {quoted(name)} cannot have a delay")
        return place

    def _capacity_places(
        self, places: list[Place], inputs: dict[Element, Counter[str]], outputs: dict[Element, Counter[str]]
    ) -> list[Place]:
        """A capacity becomes a second place that holds the room left. Its arcs are added to the tables."""
        taken = set(self._places.values())
        rooms: dict[str, Place] = {}
        for node, place in zip(self._places, places, strict=True):
            if (capacity := self.dialect.capacity(node)) is not None:
                if place.tokens > capacity:
                    raise node.error(
                        f"{quoted(place.name)} starts with more tokens than its capacity of {capacity}"
                    )
                rooms[place.name] = Place(_unused(f"{place.name}_room", taken), capacity - place.tokens)
        for transition in self._transitions if rooms else ():
            for name in [name for name in {**inputs[transition], **outputs[transition]} if name in rooms]:
                gain = outputs[transition][name] - inputs[transition][name]
                (inputs if gain > 0 else outputs)[transition][rooms[name].name] = abs(gain)
        return list(rooms.values())

    def _our_goal(self, places: list[Place]) -> list[Goal]:
        goal = []
        for node, place in zip(self._places, places, strict=True):
            for tag, at_least in (("goal", False), ("goalatleast", True)):
                if (tokens := _our_number(node, tag)) is not None:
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


def _our_number(node: Element, tag: str) -> int | None:
    label = our_labels(node).get(tag)
    return number(label.value, label, f"the <{tag}>") if label else None


def _arcs(weights: Counter[str]) -> tuple[Arc, ...]:
    return tuple(Arc(place, weight) for place, weight in weights.items())


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name
