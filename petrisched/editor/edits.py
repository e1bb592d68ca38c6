"""What is done in the picture, as small edits to the text. An edit that would break the model is refused."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from petrisched.dsl.parser import parse
from petrisched.dsl.printer import position_line, spelled
from petrisched.dsl.scope import Fault
from petrisched.editor.details import arcs_of, goal_entry, list_entries, param_lines, values_of
from petrisched.editor.outline import (
    ROLES,
    Kind,
    Outline,
    Rule,
    arc_list,
    clauses,
    end,
    rules,
    start,
    token,
)
from petrisched.editor.splices import Splices
from petrisched.model.errors import InputError
from petrisched.model.net import normal_name

_CLAUSE_ORDER = ("delay", "capacity", "takes", "uses", "unless", "from", "until")
_ZERO_IF_LEFT_OUT = ("tokens", "delay", "takes", "from")
_STEMS = {"place": "p", "resource": "r", "transition": "t"}


class Edited(NamedTuple):
    outline: Outline
    name: str | None
    """The name of the node that was added or renamed."""


def edited(outline: Outline, edit: Mapping[str, Any]) -> Edited:
    """The model after the edit. Raises `InputError`, with a line of the old text where one is to blame."""
    editor, name = _Editor(outline), None
    match edit:
        case {"do": "add", "kind": "place" | "resource" | "transition" as kind, "x": int(x), "y": int(y)}:
            name = editor.add(kind)
            editor.move(
                [*edit.get("others", ()), ["transition" if kind == "transition" else "place", name, x, y]]
            )
        case {"do": "move", "positions": list(positions)}:
            editor.move(positions)
        case {"do": "tidy"}:
            for block in outline.tree.find_data("layout"):
                editor.remove_statement(block)
        case {"do": "rename", "kind": "place" | "transition" as kind, "name": str(old), "to": str(new)}:
            name = editor.rename(kind, old, normal_name(new.strip()))
        case {"do": "remove", "kind": "place" | "transition" as kind, "name": str(old)}:
            editor.remove(kind, old)
        case {
            "do": "set",
            "kind": "place" | "transition" as kind,
            "name": str(old),
            "field": str(field),
            "value": str(value),
        }:
            editor.set_field(kind, old, field, _expression(value))
        case {
            "do": "goal",
            "name": str(old),
            "relation": "" | "=" | ">=" | "<=" as relation,
            "value": str(value),
        }:
            editor.set_goal(old, relation, _expression(value) or "0")
        case {"do": "arcs", "transition": str(transition), "place": str(place), "weights": dict(weights)}:
            editor.set_arcs(
                transition,
                place,
                {role: _expression(str(weights[role])) for role in ROLES if role in weights},
            )
        case {"do": "param", "name": str(old), "index": int(index), "value": str(value)}:
            editor.set_param(old, index, _expression(value))
        case _:
            raise InputError("there is no such edit")
    try:
        return Edited(Outline(editor.result()), name)
    except InputError as error:
        lines = outline.text.split("\n")
        line = lines.index(error.line_text) + 1 if error.line_text in lines else None
        blame = f"line {line} would fail: " if line else ""
        raise InputError(blame + error.message, line=line) from None


def _expression(value: str) -> str:
    """The value, if it is empty or one expression."""
    value = value.strip()
    try:
        if value and ({"#", "\n", "\r"} & set(value) or len(parse(f"param value = {value}")) != 1):
            raise Fault("", 0)
    except Fault:
        raise InputError(f"'{value}' is not a whole number or an expression") from None
    return value


class _Editor(Splices):
    def add(self, kind: str) -> str:
        net = self.outline.net
        taken = net.transition_index if kind == "transition" else net.place_index
        name = next(name for n in count(1) if (name := f"{_STEMS[kind]}{n}") not in taken)
        if kind == "transition":
            self.add_statement("transition", f"transition {name}: ->")
        else:
            self.add_entry(f"{kind}s", kind, f"{name} = 1" if kind == "resource" else name)
        return name

    def move(self, positions: Sequence[Any]) -> None:
        outline, lines = self.outline, []
        for position in positions:
            match position:
                case ["place" | "transition" as kind, str(name), int(x), int(y)]:
                    pass
                case _:
                    raise InputError("a position is a kind, a name and two whole numbers")
            spelled_out = [m.owner for m in outline.mentions(kind, name, "position")]
            if own := [line for line in spelled_out if not outline.in_block(line)]:
                self.splice(start(rules(own[0])[1]), end(own[0]), f"{x}, {y}")
            elif (kind, name) in outline.net.positions:
                found = spelled_out or [m.owner for m in outline.hidden_mentions(kind, name, "position")]
                raise self._only_in_text(f"the position of '{name}'", found[0])
            else:
                lines.append(position_line(kind, name, x, y))
        blocks = rules(outline.tree, "layout")
        if lines and blocks:
            brace = end(blocks[-1]) - 1
            before = outline.text[:brace].rstrip(" \t")
            self.insert(len(before), "\n" * (not before.endswith("\n")) + "\n".join(lines) + "\n")
        elif lines:
            self.add_statement("layout", "\n".join(["layout {", *lines, "}"]))

    def rename(self, kind: Kind, old: str, new: str) -> str:
        self._declaration(kind, old)
        if new != old:
            if (kind, new) in self.outline.expansion.origins:
                raise InputError(f"there is already a {kind} called '{new}'")
            self._remove_positions(kind, new)
            for mention in self.outline.mentions(kind, old):
                self.replace(mention.name, spelled(new))
        return new

    def remove(self, kind: Kind, name: str) -> None:
        declaration, outline = self._declaration(kind, name), self.outline
        entries = [mention.owner for mention in outline.mentions(kind, name, "arc", "goal", "period", "term")]
        if choices := [entry for entry in entries if any(entry.find_data("choice"))]:
            raise self._only_in_text(f"a choice that names '{name}'", choices[0])
        if kind == "transition":
            self.remove_statement(declaration)
        self.remove_entries(entries + [declaration] * (kind == "place"))
        self._remove_positions(kind, name)

    def set_field(self, kind: Kind, name: str, field: str, value: str) -> None:
        declaration = self._declaration(kind, name)
        values = values_of(declaration)
        if field not in values:
            raise InputError(f"'{name}' has no {field}")
        stay = self.outline.written(values.get("stay"))
        if declaration.data == "resource" or (field == "delay" and stay):
            value = value or "0"
        elif field in _ZERO_IF_LEFT_OUT and value == "0":
            value = ""
        if (old := values[field]) is not None and value:
            self.replace(old, value)
        elif field == "tokens":
            subject = rules(declaration)[0]
            self.splice(end(subject), end(old or subject), f" = {value}" if value else "")
        elif field == "stay":
            delay = self.outline.written(values["delay"]) or "0"
            self._set_clause(declaration, "delay", f"{delay}..{value}" if value else delay * (delay != "0"))
        else:
            self._set_clause(declaration, field, value)

    def set_goal(self, place: str, relation: str, value: str) -> None:
        self.outline.net.place(place)
        entry, computed = goal_entry(self.outline, place)
        if entry is None:
            if relation:
                self.add_entry("goals", "goal", f"{spelled(place)} {relation} {value}")
        elif computed:
            raise self._only_in_text(f"the goal of '{place}'", entry)
        elif relation:
            self.splice(start(entry.children[1]), end(entry), f"{relation} {value}")
        else:
            self.remove_entries([entry])

    def set_arcs(self, name: str, place: str, weights: Mapping[str, str]) -> None:
        transition = self._declaration("transition", name)
        (arcs,) = arcs_of(self.outline, transition, [self.outline.net.place(place).name]).values()
        if arcs.computed:
            raise self._only_in_text(f"the arc between '{place}' and '{name}'", transition)
        doomed = []
        for role, weight in weights.items():
            written = arcs.plain.get(role, [])
            if weight in ("", "0"):
                doomed += written
                continue
            factor = weight if re.fullmatch(r"\w+(\[[^\[\]]*\])*", weight) else f"({weight})"
            arc = spelled(place) if weight == "1" else f"{factor} * {spelled(place)}"
            if written:
                self.replace(written[0], arc)
                doomed += written[1:]
            elif items := arc_list(transition, role):
                self.insert(end(items), f", {arc}")
            elif sign := token(transition, {"inputs": ":", "outputs": "->"}.get(role, "")):
                self.insert(end(sign), f" {arc}")
            else:
                self._set_clause(transition, role, arc)
        self.remove_entries(doomed)

    def set_param(self, name: str, index: int, value: str) -> None:
        expression = dict(param_lines(self.outline)).get(name)
        entries = [] if expression is None else list_entries(expression) or [expression]
        if not 0 <= index < len(entries):
            raise InputError(f"the model has no such value of the param '{name}'")
        self.replace(entries[index], value or "0")

    def _declaration(self, kind: Kind, name: str) -> Rule:
        origin = self.outline.expansion.origins.get((kind, name))
        if origin is None:
            raise InputError(f"the model has no {kind} '{name}'")
        declaration = self.outline.declaration(kind, name)
        if origin.looped:
            raise self._only_in_text(f"'{name}'", declaration)
        return declaration

    def _only_in_text(self, what: str, rule: Rule) -> InputError:
        line = self.outline.line_at(start(rule))
        return InputError(f"{what} is worked out on line {line}; change it there", line=line)

    def _set_clause(self, declaration: Rule, word: str, value: str) -> None:
        present = clauses(declaration)
        if word in present and value:
            self.replace(present[word], f"{word} {value}")
        elif word in present:
            self.remove_part(present[word])
        elif value:
            earlier = [present[w] for w in _CLAUSE_ORDER[: _CLAUSE_ORDER.index(word)] if w in present]
            earlier += filter(None, [rules(declaration)[0], values_of(declaration).get("tokens")])
            self.insert(max(map(end, earlier)), f" {word} {value}")

    def _remove_positions(self, kind: Kind, name: str) -> None:
        for mention in self.outline.mentions(kind, name, "position"):
            block = self.outline.parent(mention.owner)
            self.remove_statement(block if len(rules(block)) == 1 else mention.owner)
