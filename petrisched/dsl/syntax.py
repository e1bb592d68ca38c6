"""The statements of the language, and how the grammar's rules become them."""

from __future__ import annotations

import json
from typing import Any, NamedTuple, TypeAlias

from lark import Token, Transformer, v_args

from petrisched.dsl.expressions import Arithmetic, Call, Comparison, ListOf, Logic, Name, Number, Prefixed
from petrisched.dsl.layout import MAX_NESTING, too_deep
from petrisched.dsl.scope import MAX_MAGNITUDE, Expression, Fault, Item, Loop, steps_of_pass, within_magnitude
from petrisched.dsl.source import quoted
from petrisched.dsl.words import FUNCTIONS
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import normal_name


class NetName(NamedTuple):
    name: Name


class ParamLine(NamedTuple):
    at: int
    word: str
    default: Expression


class PlaceEntry(NamedTuple):
    name: Name
    tokens: Expression | None
    delay: Expression | None
    resource: bool


class PlaceLine(NamedTuple):
    entries: tuple[Item[PlaceEntry], ...]


class ArcEntry(NamedTuple):
    place: Name
    weight: Expression | None


Arcs: TypeAlias = tuple[Item[ArcEntry], ...]


class TransitionLine(NamedTuple):
    name: Name
    takes: Expression | None
    uses: Arcs
    inputs: Arcs
    outputs: Arcs


class GoalEntry(NamedTuple):
    place: Name
    tokens: Expression
    at_least: bool


class GoalLine(NamedTuple):
    entries: tuple[Item[GoalEntry], ...]


class ForBlock(NamedTuple):
    loop: Loop
    body: Block
    steps: int


class IfBlock(NamedTuple):
    branches: tuple[tuple[Expression, Block], ...]
    otherwise: Block


Statement: TypeAlias = NetName | ParamLine | PlaceLine | TransitionLine | GoalLine | ForBlock | IfBlock
Block: TypeAlias = tuple[Statement, ...]


def _at(token: Token) -> int:
    return token.start_pos or 0


def _paired(parts: tuple[Any, ...]) -> tuple[tuple[str, Expression], ...]:
    return tuple(zip([symbol.value for symbol in parts[::2]], parts[1::2], strict=True))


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

    def places(self, entries: tuple[Item[PlaceEntry], ...]) -> PlaceLine:
        return PlaceLine(entries)

    resources = places

    def place(self, name: Name, tokens: Expression | None, delay: Expression | None) -> PlaceEntry:
        return PlaceEntry(name, tokens, delay, resource=False)

    def resource(self, name: Name, capacity: Expression) -> PlaceEntry:
        return PlaceEntry(name, capacity, None, resource=True)

    def transition(self, name: Name, takes: Expression | None, *arcs: Arcs | None) -> TransitionLine:
        uses, inputs, outputs = arcs
        return TransitionLine(name, takes, uses or (), inputs or (), outputs or ())

    def arc(self, product: Expression) -> ArcEntry:
        if isinstance(product, Name):
            return ArcEntry(product, None)
        if isinstance(product, Arithmetic):
            symbol, place = product.rest[-1]
            if symbol == "*" and isinstance(place, Name):
                return ArcEntry(place, product._replace(rest=product.rest[:-1]))
            if symbol == "-":
                raise Fault(
                    'an arc is no difference: write (n - 1) * p, or quote a name like "a-b"', product.at
                )
            if symbol == "+":
                raise Fault("an arc is no sum: put a comma between places, or write (n + 1) * p", product.at)
        raise Fault("an arc ends with its place, as in p or 2 * p", product.at)

    def goals(self, entries: tuple[Item[GoalEntry], ...]) -> GoalLine:
        return GoalLine(entries)

    def goal(self, place: Name, symbol: Token, tokens: Expression) -> GoalEntry:
        return GoalEntry(place, tokens, symbol == ">=")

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

    def expr(self, *operands: Expression) -> Logic:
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
        if word not in FUNCTIONS:
            advice = (
                did_you_mean(word, FUNCTIONS) or "; there are len, min, max and sum, and indices go in [ ]"
            )
            raise Fault(f"unknown function {quoted(word)}{advice}", _at(word))
        return Call(_at(word), word.value, items)

    def list(self, bracket: Token, *items: Item[Expression]) -> ListOf:
        return ListOf(_at(bracket), items)
