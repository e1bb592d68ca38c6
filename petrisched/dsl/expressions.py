"""The expressions of the language. A run of operators is one node, so depth grows only with brackets."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import NamedTuple

from petrisched.dsl.keywords import TERM_FUNCTIONS
from petrisched.dsl.scope import Expression, Fault, Item, Scope, within_magnitude
from petrisched.dsl.source import quoted
from petrisched.dsl.spellings import NO_END
from petrisched.model.errors import did_you_mean
from petrisched.model.net import Param

_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Number(NamedTuple):
    at: int
    number: int

    def value(self, scope: Scope) -> int:
        return self.number


class Name(NamedTuple):
    """A word with its indices, or a string. It has a `text` as a name, and a `value` as a param."""

    at: int
    word: str
    indices: tuple[Expression, ...] = ()
    is_string: bool = False

    def text(self, scope: Scope) -> str:
        if not self.indices:
            return self.word
        return f"{self.word}[{','.join([str(scope.number(index)) for index in self.indices])}]"

    def value(self, scope: Scope) -> Param:
        if self.is_string:
            raise Fault("expected a number, but this is a quoted name", self.at)
        value = scope.values.get(self.word)
        if value is None:
            advice = f"; {NO_END}" if self.word.lower() in ("inf", "infinity") else ""
            advice = (
                advice or did_you_mean(self.word, scope.values) or "; declare it with 'param' above this line"
            )
            raise Fault(f"unknown param {quoted(self.word)}{advice}", self.at)
        for index in self.indices:
            position = scope.number(index)
            if not isinstance(value, list):
                raise Fault(
                    f"too many indices: {quoted(self.word)} holds a number here, not a list", index.at
                )
            if not 0 <= position < len(value):
                valid = f"run from 0 to {len(value) - 1}" if value else "do not exist, as the list is empty"
                raise Fault(
                    f"index {position} is outside {quoted(self.word)}, whose indices {valid}", index.at
                )
            value = value[position]
        return value


class ListOf(NamedTuple):
    at: int
    items: tuple[Item[Expression], ...]

    def value(self, scope: Scope) -> list[Param]:
        return [body.value(scope) for body in scope.each(self.items)]


class Call(NamedTuple):
    """A function of one list, or of the items between the parentheses."""

    at: int
    function: str
    items: tuple[Item[Expression], ...]

    def value(self, scope: Scope) -> int:
        only = self.items[0]
        if self.function in TERM_FUNCTIONS:
            raise Fault(f"{self.function}(...) is no number; it can only end a term of 'minimize'", self.at)
        if self.function == "abs":
            return abs(scope.number(only.body))
        if len(self.items) > 1 or only.loops or only.condition is not None:
            if self.function == "len":
                raise Fault("len takes one list; put the items in [ ]", self.at)
            return self._fold(scope.number(body) for body in scope.each(self.items))
        value = only.body.value(scope)
        if not isinstance(value, list):
            if self.function == "len":
                raise Fault("len takes a list, but this is a number", only.body.at)
            return value
        if self.function == "len":
            return len(value)
        scope.charge(len(value), self.at)
        numbers = [item for item in value if isinstance(item, int)]
        if len(numbers) < len(value):
            raise Fault(f"{self.function} takes numbers, but this list holds lists", only.body.at)
        return self._fold(numbers)

    def _fold(self, numbers: Iterable[int]) -> int:
        if self.function == "sum":
            return within_magnitude(sum(numbers), self.at)
        extreme = (min if self.function == "min" else max)(numbers, default=None)
        if extreme is None:
            raise Fault(f"{self.function} needs at least one number, and has none", self.at)
        return extreme


class Arithmetic(NamedTuple):
    """Operators of one precedence, applied from the left."""

    at: int
    first: Expression
    rest: tuple[tuple[str, Expression], ...]

    def value(self, scope: Scope) -> int:
        total = scope.number(self.first)
        for symbol, operand in self.rest:
            try:
                total = within_magnitude(_OPERATORS[symbol](total, scope.number(operand)), self.at)
            except ZeroDivisionError:
                raise Fault("division by zero", operand.at) from None
        return total


class Comparison(NamedTuple):
    """`a < b <= c` holds when each of its comparisons does."""

    at: int
    first: Expression
    rest: tuple[tuple[str, Expression], ...]

    def value(self, scope: Scope) -> int:
        left = scope.number(self.first)
        for symbol, operand in self.rest:
            right = scope.number(operand)
            if not _OPERATORS[symbol](left, right):
                return 0
            left = right
        return 1


class Logic(NamedTuple):
    """`and` (with `all`) or `or` (with `any`). It stops as soon as the answer is known."""

    at: int
    combine: Callable[[Iterable[int]], bool]
    operands: tuple[Expression, ...]

    def value(self, scope: Scope) -> int:
        return int(self.combine(map(scope.number, self.operands)))


class Conditional(NamedTuple):
    """`a if c else b`, or a chain of them. Only the branch that is taken is worked out."""

    at: int
    branches: tuple[tuple[Expression, Expression], ...]
    """Each condition with its value."""
    otherwise: Expression

    def value(self, scope: Scope) -> Param:
        return scope.taken(self.branches, self.otherwise).value(scope)


class Prefixed(NamedTuple):
    """`-` or `not`, some number of times."""

    at: int
    symbol: str
    times: int
    operand: Expression

    def value(self, scope: Scope) -> int:
        number, odd = scope.number(self.operand), bool(self.times % 2)
        if self.symbol == "-":
            return -number if odd else number
        return int(bool(number) != odd)
