"""What the page's controls show: each node's and param's values as they are written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from petrisched.editor.outline import Kind, Outline, Rule, after, clauses, literal, may_mean, rules, start
from petrisched.model.limits import Inhibitor
from petrisched.model.net import normal_name

_MOST_NUMBERS = 12
_LONGEST_VALUE = 60


class Arcs(NamedTuple):
    """What a transition's line says of one place."""

    plain: dict[str, list[Rule]]
    """By role, the entries that stand for this place alone."""
    computed: bool
    """Whether a loop, a condition or an index may add to them, so that only the text can change them."""


def arcs_of(outline: Outline, transition: Rule, places: Iterable[str]) -> dict[str, Arcs]:
    plain: dict[str | None, dict[str, list[Rule]]] = {}
    computed: list[Rule] = []
    for role, arc, names in outline.arcs(transition):
        if outline.is_plain(arc) and (place := literal(names[0])) is not None:
            plain.setdefault(place, {}).setdefault(role, []).append(arc)
        else:
            computed += names
    return {p: Arcs(plain.get(p, {}), any(may_mean(name, p) for name in computed)) for p in places}


def goal_entry(outline: Outline, place: str) -> tuple[Rule | None, bool]:
    """An entry of the goal that may name the place, and whether only the text can change it."""
    spelled = [mention.owner for mention in outline.mentions("place", place, "goal")]
    hidden = [mention.owner for mention in outline.hidden_mentions("place", place, "goal")]
    if not spelled:
        is_wanted = any(goal.place == place for goal in outline.net.goal)
        return (hidden[0], True) if hidden and is_wanted else (None, False)
    return spelled[0], len(spelled) > 1 or not outline.is_plain(spelled[0]) or outline.in_block(spelled[0])


def values_of(declaration: Rule) -> dict[str, Rule | None]:
    """The expression of each field of a place, a resource or a transition."""
    found = {word: rules(clause) for word, clause in clauses(declaration).items()}

    def value(word: str, n: int = 0) -> Rule | None:
        return next(iter(found.get(word, [])[n:]), None)

    if declaration.data == "transition":
        return {word: value(word) for word in ("takes", "from", "until")}
    if declaration.data == "resource":
        return {"tokens": after(declaration, "=")}
    return {
        "tokens": after(declaration, "="),
        "delay": value("delay"),
        "stay": value("delay", 1),
        "capacity": value("capacity"),
    }


def node_details(outline: Outline) -> list[dict[str, Any]]:
    """Places and then transitions, as in the net's diagram."""
    net = outline.net
    inhibiting: dict[str, list[str]] = {}
    for arc in net.limits_of(Inhibitor):
        inhibiting.setdefault(arc.transition, []).append(arc.place)
    nodes: list[dict[str, Any]] = [
        {"values": _values(outline, "place", p.name), "goal": _goal(outline, p.name)} for p in net.places
    ]
    for name, _, inputs, outputs in net.transitions:
        places = dict.fromkeys([*(arc.place for arc in inputs + outputs), *inhibiting.get(name, ())])
        nodes.append({"values": _values(outline, "transition", name), "arcs": _arcs(outline, name, places)})
    return nodes


def param_lines(outline: Outline) -> Iterator[tuple[str, Rule]]:
    """Each param that is reached and has one line, with its expression."""
    lines: dict[str, list[Rule]] = {}
    for line in sorted(outline.tree.find_data("param"), key=start):
        lines.setdefault(normal_name(str(line.children[1])), []).append(rules(line)[0])
    for name, expressions in lines.items():
        if len(expressions) == 1 and name in outline.expansion.values:
            yield name, expressions[0]


def list_entries(expression: Rule) -> list[Rule]:
    """The entries of a short, flat list that is written out. Each gets a control of its own."""
    items = rules(expression) if expression.data == "list" else []
    is_flat = all(len(item.children) == 1 and rules(item)[0].data != "list" for item in items)
    return items if is_flat and len(items) <= _MOST_NUMBERS else []


def param_details(outline: Outline) -> list[dict[str, Any]]:
    params = []
    for name, expression in param_lines(outline):
        entries = list_entries(expression)
        values = [outline.written(entry) for entry in entries or [expression]]
        is_short = all(len(value) <= _LONGEST_VALUE and "\n" not in value for value in values)
        line = outline.line_at(start(expression))
        params.append({"name": name, "line": line, "list": bool(entries), "values": values * is_short})
    return params


def _values(outline: Outline, kind: Kind, name: str) -> dict[str, str]:
    values = values_of(outline.declaration(kind, name))
    return {field: outline.written(value) for field, value in values.items()}


def _goal(outline: Outline, place: str) -> dict[str, Any]:
    entry, computed = goal_entry(outline, place)
    if entry is None:
        return {"relation": "", "value": ""}
    if computed:
        return {"line": outline.line_at(start(entry))}
    return {"relation": str(entry.children[1]), "value": outline.written(entry.children[2])}


def _arcs(outline: Outline, transition: str, places: Iterable[str]) -> list[dict[str, Any]]:
    """For each place the weight in each role, or None if only the text can change them."""

    def weights(arcs: Arcs) -> dict[str, str] | None:
        if arcs.computed or outline.expansion.origins["transition", transition].looped:
            return None
        return {role: " + ".join(map(outline.weight, found)) for role, found in arcs.plain.items()}

    written = arcs_of(outline, outline.declaration("transition", transition), places)
    return [{"place": place, "weights": weights(arcs)} for place, arcs in written.items()]
