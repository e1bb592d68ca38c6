"""How the grammar's rules become statements and expressions."""

from __future__ import annotations

import json
from typing import Any

from lark import Token, Transformer, v_args

from petrisched.dsl.expressions import (
    Arithmetic,
    Call,
    Comparison,
    Conditional,
    ListOf,
    Logic,
    Name,
    Number,
    Prefixed,
)
from petrisched.dsl.keywords import FUNCTIONS, TERM_FUNCTIONS
from petrisched.dsl.products import as_arc, as_term
from petrisched.dsl.scope import (
    MAX_MAGNITUDE,
    MAX_NESTING,
    Expression,
    Fault,
    Item,
    Loop,
    steps_of_pass,
    too_deep,
    within_magnitude,
)
from petrisched.dsl.source import quoted
from petrisched.dsl.spellings import our_spelling
from petrisched.dsl.syntax import (
    ArcEntry,
    Block,
    Choice,
    ClosedLine,
    ForBlock,
    GoalEntry,
    GoalLine,
    IfBlock,
    LayoutBlock,
    LetLine,
    MinimizeLine,
    NetName,
    ParamLine,
    PeriodEntry,
    PlaceEntry,
    PlaceLine,
    PositionLine,
    Statement,
    TermEntry,
    TransitionLine,
)
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import normal_name


def _at(token: Token) -> int:
    return token.start_pos or 0


def _paired(parts: tuple[Any, ...]) -> tuple[tuple[str, Expression], ...]:
    return tuple(zip([symbol.value for symbol in parts[::2]], parts[1::2], strict=True))


def _once(clauses: tuple[tuple[Token, Any], ...]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for keyword, value in clauses:
        if keyword.value in given:
            advice = "; put commas between its places" if keyword in ("uses", "unless") else ""
            raise Fault(f"'{keyword}' is given twice{advice}", _at(keyword))
        given[keyword.value] = value
    return given


@v_args(inline=True)
class Builder(Transformer[Token, Block]):
    """One method for each rule of grammars/tpn.lark. lark calls them as it parses, and keeps no tree."""

    def block(self, *statements: Statement) -> Block:
        return statements

    start = block

    def net(self, name: Name) -> NetName:
        return NetName(name)

    def param(self, word: Token, default: Expression) -> ParamLine:
        return ParamLine(_at(word), normal_name(word.value), default)

    def let(self, word: Token, value: Expression) -> LetLine:
        return LetLine(_at(word), normal_name(word.value), value)

    def places(self, entries: tuple[Item[PlaceEntry], ...]) -> PlaceLine:
        return PlaceLine(entries)

    resources = places

    def place(self, name: Name, tokens: Expression | None, *clauses: tuple[Token, Any]) -> PlaceEntry:
        given = _once(clauses)
        delay, longest = given.get("delay", (None, None))
        return PlaceEntry(name, tokens, delay, longest, given.get("capacity"), resource=False)

    def resource(self, name: Name, tokens: Expression, *clauses: tuple[Token, Any]) -> PlaceEntry:
        return PlaceEntry(name, tokens, None, None, _once(clauses).get("capacity"), resource=True)

    def delay(self, keyword: Token, least: Expression, *rest: Any) -> tuple[Token, Any]:
        return keyword, (least, rest[-1])

    def capacity(self, keyword: Token, value: Any) -> tuple[Token, Any]:
        return keyword, value

    transition_clause = capacity

    def transition(self, name: Name, *parts: Any) -> TransitionLine:
        given, inputs, outputs = _once(parts[:-2]), parts[-2] or (), parts[-1] or ()
        times = given.get("takes"), given.get("from"), given.get("until")
        return TransitionLine(name, *times, given.get("uses", ()), given.get("unless", ()), inputs, outputs)

    def arc(self, product: Expression) -> ArcEntry | Choice[ArcEntry]:
        return as_arc(product)

    def periods(self, entries: tuple[Item[PeriodEntry], ...]) -> ClosedLine:
        return ClosedLine(entries)

    def period(
        self, place: Name, _from: Token, start: Expression, _until: Token, end: Expression
    ) -> PeriodEntry:
        return PeriodEntry(place, start, end)

    def terms(self, entries: tuple[Item[TermEntry | Choice[TermEntry]], ...]) -> MinimizeLine:
        return MinimizeLine(entries)

    def term(self, product: Expression) -> TermEntry | Choice[TermEntry]:
        return as_term(product)

    def layout(self, *lines: PositionLine) -> LayoutBlock:
        return LayoutBlock(lines)

    def position(
        self, kind: Token, name: Name, _at: Token, x: Expression, _comma: Token, y: Expression
    ) -> PositionLine:
        return PositionLine("transition" if kind == "transition" else "place", name, x, y)

    def goals(self, entries: tuple[Item[GoalEntry], ...]) -> GoalLine:
        return GoalLine(entries)

    def goal(self, place: Name, symbol: Token, tokens: Expression) -> GoalEntry:
        return GoalEntry(place, tokens, symbol.value)

    def for_block(self, loop: Loop, body: Block) -> ForBlock:
        return ForBlock(loop, body, steps_of_pass(body))

    def if_block(self, *parts: Any) -> IfBlock:
        return IfBlock(tuple(zip(parts[:-1:2], parts[1::2], strict=True)), parts[-1] or ())

    def items(self, *items: Item[Any]) -> tuple[Item[Any], ...]:
        return items

    def item(self, body: Any, *tail: Any) -> Item[Any]:
        loops = tail[:-1]
        if len(loops) > MAX_NESTING:
            raise too_deep(loops[MAX_NESTING].at)
        return Item(body, loops, tail[-1], steps_of_pass((body, *tail[1:])) if loops else 0)

    def loop(self, word: Token, first: Expression, last: Expression | None) -> Loop:
        return Loop(_at(word), normal_name(word.value), first, last)

    def name(self, token: Token, *indices: Expression) -> Name:
        if token.type == "WORD":
            return Name(_at(token), normal_name(token.value), indices)
        try:
            return Name(_at(token), normal_name(json.loads(token.value, strict=False)), is_string=True)
        except json.JSONDecodeError as error:
            raise Fault("unknown escape; write \\\\ for a backslash", _at(token) + error.pos) from None
        except InputError as error:
            raise Fault(error.message, _at(token)) from None

    def expr(self, *parts: Expression) -> Conditional:
        return Conditional(parts[0].at, tuple(zip(parts[1::2], parts[:-1:2], strict=True)), parts[-1])

    choice = expr

    def disjunction(self, *operands: Expression) -> Logic:
        return Logic(operands[0].at, any, operands)

    def conjunction(self, *operands: Expression) -> Logic:
        return Logic(operands[0].at, all, operands)

    def signed(self, *parts: Any) -> Prefixed:
        return Prefixed(_at(parts[0]), parts[0].value, len(parts) - 1, parts[-1])

    negation = signed

    def comparison(self, first: Expression, *rest: Any) -> Comparison:
        return Comparison(first.at, first, _paired(rest))

    def sum(self, first: Expression, *rest: Any) -> Arithmetic:
        return Arithmetic(first.at, first, _paired(rest))

    product = sum

    def number(self, token: Token) -> Number:
        if "." in token:
            raise Fault(f"{quoted(token)} is a fraction; numbers are whole, so use a finer unit", _at(token))
        digits = token.lstrip("0")[: len(str(MAX_MAGNITUDE)) + 1]
        return Number(_at(token), within_magnitude(int(digits or 0), _at(token)))

    def call(self, word: Token, items: tuple[Item[Expression], ...]) -> Call:
        if word == "range":
            raise Fault("a range is written 0..n - 1, and includes both its ends", _at(word))
        if word not in FUNCTIONS + TERM_FUNCTIONS:
            known = "; there are abs, len, min, max and sum, and indices go in [ ]"
            advice = our_spelling(word) or did_you_mean(word, FUNCTIONS + TERM_FUNCTIONS) or known
            raise Fault(f"unknown function {quoted(word)}{advice}", _at(word))
        if word == "abs" and (len(items) > 1 or items[0].loops or items[0].condition is not None):
            raise Fault("abs takes one number", _at(word))
        return Call(_at(word), word.value, items)

    def list(self, bracket: Token, *items: Item[Expression]) -> ListOf:
        return ListOf(_at(bracket), items)
