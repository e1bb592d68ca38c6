"""The colour type `dot`, whose one value is the plain token. TAPAAL puts it on uncoloured nets too."""

from __future__ import annotations

from petrisched.formats.pnml.elements import Element, number
from petrisched.model.net import MAX_NUMBER

_PRODUCTS = ("numberof", "scalarproduct")


def drop_dots(root: Element) -> None:
    """Turn labels of the type `dot` into plain counts. Other colours stay, for the reader to refuse."""
    if not any(word in root.source.text for word in ("dot", "Dot", "DOT")):
        return
    elements = list(root.walk())
    sorts = [element for element in elements if element.tag == "namedsort"]
    plain_sorts = {sort for sort in sorts if [inner.tag for inner in sort.children] == ["dot"]}
    dots = {"dot"} - {sort.attributes.get("id", "") for sort in sorts}
    dots |= {sort.attributes.get("id", "") for sort in plain_sorts}
    # TAPAAL keeps a net's colour labels when colours are switched off, and then goes by the plain ones.
    plain_wins = any(feature.attributes.get("iscolored") == "false" for feature in root.all("feature"))
    for element in elements:
        for label in list(element.children):
            if label in plain_sorts or (label.tag == "type" and _is_dot_type(label, dots)):
                element.children.remove(label)
            elif label.tag in ("hlinitialmarking", "hlinscription"):
                count = _tokens(label.one("structure"), dots)
                if count is not None:
                    element.children.remove(label)
                    _put(element, label, count, plain_wins)


def _put(node: Element, label: Element, count: int, plain_wins: bool) -> None:
    key = "initialmarking" if label.tag == "hlinitialmarking" else "weight"
    plain = node.attributes.get(key)
    # A coloured arc has the weight 1 beside its inscription, and a weighted one may have "1'dot".
    if plain is None or not (plain_wins or (key == "weight" and count == 1)):
        node.attributes[key] = str(count)


def _is_dot_type(label: Element, dots: set[str]) -> bool:
    structure = label.one("structure")
    if structure is None:
        return label.value.lower() == "dot"
    return len(structure.children) == 1 and _is_dot_sort(structure.children[0], dots)


def _is_dot_sort(sort: Element, dots: set[str]) -> bool:
    return sort.tag == "dot" or (sort.tag == "usersort" and sort.attributes.get("declaration") in dots)


def _tokens(term: Element | None, dots: set[str]) -> int | None:
    """How many plain tokens a term stands for; None if it speaks of anything else."""
    if term is None:
        return None
    match term.tag:
        case "dotconstant":
            return 1
        case "useroperator":
            return 1 if term.attributes.get("declaration") == "dot" and dots else None
        case "all":
            return 1 if len(term.children) == 1 and _is_dot_sort(term.children[0], dots) else None
        case "numberconstant":
            return number(term.attributes.get("value", ""), term, "a number of tokens")
        case "structure" | "subterm" | "add" | "numberof" | "scalarproduct" if term.children:
            parts = [_tokens(part, dots) for part in term.children]
            counts = [count for count in parts if count is not None]
            if len(counts) < len(parts):
                return None
            total = counts[0] * sum(counts[1:] or [1]) if term.tag in _PRODUCTS else sum(counts)
            return min(total, MAX_NUMBER + 1)
    return None
