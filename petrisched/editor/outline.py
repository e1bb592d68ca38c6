"""Where things stand in the text of a model: declarations, clauses, and each mention of a node."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple, TypeAlias

from lark import Token, Tree

from petrisched.dsl.expand import expand
from petrisched.dsl.parser import concrete_tree
from petrisched.formats.text import Source, from_text
from petrisched.model.errors import InputError
from petrisched.model.net import normal_name

Rule: TypeAlias = Tree[Token]
Part: TypeAlias = Rule | Token
Kind: TypeAlias = Literal["place", "transition"]

ROLES = ("inputs", "outputs", "uses", "unless")
"""The lists of arcs that a transition may have."""


class Mention(NamedTuple):
    """A `name` in the text that stands for a node, with the rule that it is the subject of."""

    kind: Kind
    name: Rule
    owner: Rule


def start(part: Part) -> int:
    return (part.start_pos or 0) if isinstance(part, Token) else part.meta.start_pos


def end(part: Part) -> int:
    return (part.end_pos or 0) if isinstance(part, Token) else part.meta.end_pos


def rules(rule: Rule, *names: str) -> list[Rule]:
    """The children that are rules, and if names are given, one of those."""
    return [c for c in rule.children if isinstance(c, Tree) and (not names or c.data in names)]


def token(rule: Rule, text: str) -> Token | None:
    return next((c for c in rule.children if isinstance(c, Token) and c == text), None)


def after(rule: Rule, text: str) -> Rule | None:
    """The rule that follows a token of this one, such as the value after its `=`."""
    pairs = zip(rule.children, rule.children[1:], strict=False)
    return next((b for a, b in pairs if isinstance(a, Token) and a == text and isinstance(b, Tree)), None)


def clauses(declaration: Rule) -> dict[str, Rule]:
    """The clauses of a place or a transition, by their keywords."""
    return {str(c.children[0]): c for c in rules(declaration, "transition_clause", "delay", "capacity")}


def arc_list(transition: Rule, role: str) -> Rule | None:
    if role in ("inputs", "outputs"):
        return after(transition, ":" if role == "inputs" else "->")
    clause = clauses(transition).get(role)
    return None if clause is None else rules(clause)[0]


def bare(expression: Rule) -> Rule:
    """The expression without the parentheses around it."""
    while expression.data == "atom":
        expression = rules(expression)[0]
    return expression


class Outline:
    """A text that reads as a model, which may be empty. Raises `InputError` for any other."""

    def __init__(self, text: str) -> None:
        source = from_text(text, "") if text.strip() else Source("", text)
        self.text = source.text
        try:
            self.expansion = expand(source, {})
        except InputError as error:
            if not error.message.startswith("the model is empty"):
                raise
            self.expansion = expand(source._replace(text=f"{self.text}\nnet empty"), {})
        self.net = self.expansion.net

    @cached_property
    def tree(self) -> Rule:
        return concrete_tree(self.text)

    @cached_property
    def _parents(self) -> dict[int, Rule]:
        return {id(child): rule for rule in self.tree.iter_subtrees() for child in rules(rule)}

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    @cached_property
    def _mentions(self) -> dict[tuple[Kind, str], list[Mention]]:
        """By kind and by the name without its indices, which is all that is known of one in a loop."""
        found: dict[tuple[Kind, str], list[Mention]] = {}
        for rule in self.tree.iter_subtrees():
            for kind, name in _subjects(rule):
                found.setdefault((kind, _stem(_word(name))), []).append(Mention(kind, name, rule))
        return found

    @cached_property
    def _declarations(self) -> dict[int, Rule]:
        found = (m for mentions in self._mentions.values() for m in mentions)
        return {start(m.name): m.owner for m in found if m.owner.data in ("place", "resource", "transition")}

    def written(self, part: Part | None) -> str:
        return "" if part is None else self.text[start(part) : end(part)]

    def line_at(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def parent(self, rule: Rule) -> Rule:
        return self._parents[id(rule)]

    def around(self, rule: Rule) -> Iterator[Rule]:
        """The rules that hold this one, from the inside out."""
        while id(rule) in self._parents:
            rule = self.parent(rule)
            yield rule

    def declaration(self, kind: Kind, name: str) -> Rule:
        """The `place`, `resource` or `transition` that made a node."""
        return self._declarations[self.expansion.origins[kind, name].at]

    def mentions(self, kind: Kind, name: str, *owners: str) -> list[Mention]:
        """Where the text spells this very name, as the subject of one of these rules, or of any."""
        return [m for m in self._like(kind, name, owners) if literal(m.name) == name]

    def hidden_mentions(self, kind: Kind, name: str, *owners: str) -> list[Mention]:
        """Where the text may mean this node, through indices that it works out."""
        return [m for m in self._like(kind, name, owners) if literal(m.name) is None and "[" in name]

    def is_plain(self, entry: Rule) -> bool:
        """Whether this entry of a list stands for itself alone: it has no loop, condition or choice."""
        return len(self.parent(entry).children) == 1 and bare(rules(entry)[0]).data not in ("choice", "expr")

    def in_block(self, rule: Rule) -> bool:
        return any(outer.data == "block" for outer in self.around(rule))

    def arcs(self, transition: Rule) -> Iterator[tuple[str, Rule, list[Rule]]]:
        """Each `arc` of a transition, with its role and the names of the places that it may stand for."""
        for role in ROLES:
            for item in rules(items) if (items := arc_list(transition, role)) else ():
                arc = rules(item)[0]
                yield role, arc, list(_last_factors(rules(arc)[0]))

    def weight(self, arc: Rule) -> str:
        """The weight of a plain arc, as it is written."""
        product = bare(rules(arc)[0])
        if product.data != "product":
            return "1"
        first, last = product.children[0], product.children[-3]
        return (
            self.written(bare(first))
            if first is last and isinstance(first, Tree)
            else self.text[start(first) : end(last)]
        )

    def _like(self, kind: Kind, name: str, owners: tuple[str, ...]) -> list[Mention]:
        found = self._mentions.get((kind, _stem(name)), ())
        return [mention for mention in found if not owners or mention.owner.data in owners]


def literal(name: Rule) -> str | None:
    """What a `name` stands for, unless it has an index that must be worked out."""
    indices = [_whole_number(index) for index in rules(name)]
    if None in indices:
        return None
    return f"{_word(name)}[{','.join(map(str, indices))}]" if indices else _word(name)


def may_mean(name: Rule, node: str) -> bool:
    spelled = literal(name)
    return spelled == node if spelled is not None else node.startswith(f"{_word(name)}[")


def _whole_number(expression: Rule) -> int | None:
    if expression.data == "signed" and len(expression.children) == 2:
        number = _whole_number(rules(expression)[0])
        return None if number is None else -number
    return int(str(expression.children[0]).lstrip("0") or 0) if expression.data == "number" else None


def _word(name: Rule) -> str:
    word = str(name.children[0])
    return normal_name(json.loads(word, strict=False) if word.startswith('"') else word)


def _stem(name: str) -> str:
    return name.partition("[")[0]


def _last_factors(expression: Rule) -> Iterator[Rule]:
    """The last factor of an arc or a term; of each branch, if it is a choice."""
    expression = bare(expression)
    if expression.data in ("choice", "expr"):
        for branch in rules(expression)[::2]:
            yield from _last_factors(branch)
    elif expression.data == "product":
        yield from _last_factors(rules(expression)[-1])
    else:
        yield expression


def _subjects(rule: Rule) -> Iterator[tuple[Kind, Rule]]:
    match rule.data:
        case "place" | "resource" | "goal" | "period":
            yield "place", rules(rule)[0]
        case "transition":
            yield "transition", rules(rule)[0]
        case "position":
            yield "transition" if rule.children[0] == "transition" else "place", rules(rule)[0]
        case "arc":
            yield from (("place", name) for name in _last_factors(rules(rule)[0]))
        case "term":
            for call in _last_factors(rules(rule)[0]):
                if call.data == "call":
                    yield "transition", bare(rules(rules(rules(call)[0])[0])[0])
