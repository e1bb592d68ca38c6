"""TAPAAL's files, in which each <net> is a component of one net."""

from __future__ import annotations

from collections import Counter

from petrisched.dsl.source import quoted
from petrisched.formats.pnml.elements import Element

_NODES = ("place", "transition")
_SIGNS = ("shared-place", "shared-transition", "constant", "feature", "k-bound")


def is_tapaals(root: Element, nets: list[Element]) -> bool:
    return any(child.tag in _SIGNS for child in root.children) or any(
        "active" in net.attributes for net in nets
    )


def joined_components(root: Element, nets: list[Element]) -> tuple[Element, list[Element]]:
    """One <net> with a page for each active component, and the components that are left out.

    A shared node is known by its name. It stays on the first page that has it, and later pages refer to it.
    """
    active = [net for net in nets if net.attributes.get("active") != "false"]
    if not active:
        raise nets[0].error("no component of this net is active")
    constants = {c.attributes.get("name"): c.attributes.get("value", "") for c in root.all("constant")}
    shared = {(tag, _name(node)): node for tag in _NODES for node in root.all(f"shared-{tag}")}
    nodes = {net: [node for node in net.children if node.tag in _NODES] for net in active}
    components = Counter(key for own in nodes.values() for key in {(node.tag, _name(node)) for node in own})
    homes: dict[tuple[str, str], str] = {}
    for net in active:
        prefix = f"{_name(net)}." if len(active) > 1 else ""
        for node in nodes[net]:
            key = node.tag, _name(node)
            if not key[1]:
                raise node.error(f"this <{node.tag}> has no id")
            identifier = prefix + (node.attributes.get("id") or key[1])
            if key in homes:
                node.tag, node.attributes = f"reference{node.tag}", {"ref": homes[key]}
                node.children = []
            elif key in shared:
                homes[key] = identifier
                node.attributes |= shared[key].attributes
            else:
                node.attributes["name"] = prefix * (components[key] > 1) + key[1]
            node.attributes["id"] = identifier
        for arc in net.children:
            if {"source", "target"} <= arc.attributes.keys():
                _adapt(arc, prefix, constants)
    left_out = [net for net in nets if net not in active]
    if len(active) == 1:
        return active[0], left_out
    whole = Element("net", {}, root.source, root.line, root.column)
    for net in active:
        net.tag = "page"
        whole.children.append(net)
    return whole, left_out


def _name(element: Element) -> str:
    return element.attributes.get("name") or element.attributes.get("id", "")


def _adapt(arc: Element, prefix: str, constants: dict[str | None, str]) -> None:
    attributes = arc.attributes
    for end in ("source", "target"):
        attributes[end] = prefix + attributes[end]
    if (weight := attributes.get("weight", "")).isidentifier():
        if weight not in constants:
            raise arc.error(f"the weight {quoted(weight)} is not the name of any constant")
        attributes["weight"] = constants[weight]
    # The two halves of a transport arc differ from plain arcs only in that a token keeps its age.
    if attributes.get("type") == "transport":
        attributes["type"] = "normal"
