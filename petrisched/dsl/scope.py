"""What expressions are evaluated in: the params, the loop variables, and a budget of steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from petrisched.model.net import Param

MAX_NESTING = 40
MAX_STEPS = 20_000_000
MAX_MAGNITUDE = 2**63 - 1
"""The largest size of a number within an expression."""

_STEPS_A_PASS = 5
_CHARACTERS_A_STEP = 20

Body = TypeVar("Body")


class Fault(Exception):
    """A mistake at a position in the text. Whoever holds the text turns it into an `InputError`."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.message, self.at = message, at


class Expression(Protocol):
    @property
    def at(self) -> int:
        """Where it starts in the text."""

    def value(self, scope: Scope) -> Param: ...


class Loop(NamedTuple):
    """`for variable in first..last`, or with no `last`, over the list `first`."""

    at: int
    variable: str
    first: Expression
    last: Expression | None


class Item(NamedTuple, Generic[Body]):
    """One entry of a comma-separated list, with the loops and the condition that follow it."""

    body: Body
    loops: tuple[Loop, ...]
    condition: Expression | None
    steps: int


class Scope:
    def __init__(self) -> None:
        self.values: dict[str, Param] = {}
        self.open_loops = 0
        self._steps = 0

    def charge(self, steps: int, at: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise Fault(f"the model's loops take more than the limit of {MAX_STEPS:,} steps", at)

    def number(self, expression: Expression) -> int:
        value = expression.value(self)
        if isinstance(value, list):
            raise Fault("expected a number, but this is a list; pick an item with [0]", expression.at)
        return value

    def taken(self, branches: Iterable[tuple[Expression, Body]], otherwise: Body) -> Body:
        """The first branch whose condition holds."""
        return next((body for condition, body in branches if self.number(condition)), otherwise)

    def passes(self, loop: Loop, steps: int) -> Iterator[None]:
        """Bind the loop's variable to each value in turn. All passes are paid for before the first."""
        values: Sequence[Param]
        if loop.last is not None:
            first, last = self.number(loop.first), self.number(loop.last)
            values, count = range(first, last + 1), max(0, last + 1 - first)
        elif isinstance(listed := loop.first.value(self), list):
            values, count = listed, len(listed)
        else:
            raise Fault(f"a loop needs a list or a range; write 1..{listed} to count to it", loop.first.at)
        self.charge(count * steps, loop.at)
        hidden = self.values.get(loop.variable)
        self.open_loops += 1
        for value in values:
            self.values[loop.variable] = value
            yield
        self.open_loops -= 1
        if hidden is None:
            self.values.pop(loop.variable, None)
        else:
            self.values[loop.variable] = hidden

    def each(self, items: Iterable[Item[Body]]) -> Iterator[Body]:
        """Each item's body, once for every pass of its loops in which its condition holds."""
        for item in items:
            if item.loops:
                yield from self._looped(item, 0)
            elif item.condition is None or self.number(item.condition):
                yield item.body

    def _looped(self, item: Item[Body], depth: int) -> Iterator[Body]:
        for _ in self.passes(item.loops[depth], item.steps):
            if depth + 1 < len(item.loops):
                yield from self._looped(item, depth + 1)
            elif item.condition is None or self.number(item.condition):
                yield item.body


def steps_of_pass(body: tuple[object, ...]) -> int:
    """What one pass of a loop costs: a few steps, and one for each name, number and operation in it."""
    steps, open_parts = _STEPS_A_PASS, [body]
    for part in open_parts:
        steps += hasattr(part, "at")
        for child in part:
            if isinstance(child, tuple):
                open_parts.append(child)
            elif isinstance(child, str):
                steps += len(child) // _CHARACTERS_A_STEP
    return steps


def too_deep(at: int) -> Fault:
    return Fault(f"brackets and loops are nested deeper than the limit of {MAX_NESTING}", at)


def within_magnitude(value: int, at: int) -> int:
    if abs(value) > MAX_MAGNITUDE:
        raise Fault(f"this number is beyond the limit of {MAX_MAGNITUDE:,} for expressions", at)
    return value
