"""Running through a model: its params with their overrides, its loops and its conditions."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping

from petrisched.dsl.scope import MAX_MAGNITUDE, MAX_NESTING, Expression, Fault, Scope
from petrisched.dsl.source import Source, quoted
from petrisched.dsl.syntax import (
    Block,
    Declaration,
    ForBlock,
    IfBlock,
    LetLine,
    ParamLine,
)
from petrisched.model.errors import InputError, did_you_mean
from petrisched.model.net import MAX_NUMBER, Param


class Run(Scope):
    """One run through a model's params, loops and conditions."""

    def __init__(self, source: Source, overrides: Mapping[str, Param]) -> None:
        super().__init__()
        self.source, self._overrides = source, overrides
        self.declared: dict[str, int] = {}
        self._locals: list[str] = []

    def statements(self, block: Block) -> Iterator[Declaration]:
        """Each declaration that is reached, while its loop variables are bound."""
        for statement in block:
            if isinstance(statement, ForBlock):
                outer = len(self._locals)
                for _ in self.passes(statement.loop, statement.steps):
                    yield from self.statements(statement.body)
                    while len(self._locals) > outer:
                        del self.values[self._locals.pop()]
            elif isinstance(statement, IfBlock):
                yield from self.statements(self.taken(statement.branches, statement.otherwise))
            elif isinstance(statement, LetLine):
                self._let(statement)
            elif isinstance(statement, ParamLine):
                self._set(statement)
            else:
                yield statement

    def declare(self, kind: str, name: str, at: int, seen: dict[str, int]) -> None:
        """Note a name in its set of names, which must not hold it yet."""
        if seen.get(name) == at:
            raise Fault(f"the loop repeats the {kind} {quoted(name)}; each pass needs a name of its own", at)
        if name in seen:
            first = self.source.line_at(seen[name])
            raise Fault(f"the {kind} {quoted(name)} is named twice: it is already on line {first}", at)
        seen[name] = at

    def count(self, expression: Expression | None, what: str) -> int:
        """A time, a weight or a number of tokens."""
        if expression is None:
            return 0
        value = self.number(expression)
        if value < 0:
            raise Fault(f"{what} must not be negative, but is {value}", expression.at)
        if value > MAX_NUMBER:
            raise Fault(f"{what} of {value:,} is above the limit of {MAX_NUMBER:,}", expression.at)
        return value

    def _let(self, line: LetLine) -> None:
        # Were it to hide the old value, `let total = total + 1` would seem to add up over a loop.
        if line.word in self.values:
            raise Fault(
                f"{quoted(line.word)} already has a value, which cannot change; use a new name", line.at
            )
        self.values[line.word] = line.value.value(self)
        self._locals.append(line.word)

    def _set(self, line: ParamLine) -> None:
        if self.declared.get(line.word) == line.at:
            raise Fault(
                f"the loop repeats the param {quoted(line.word)}; write 'let' for a value of each pass",
                line.at,
            )
        self.declare("param", line.word, line.at, self.declared)
        if line.word in self.values:
            owner = "set by 'let'" if line.word in self._locals else "the variable of this loop"
            raise Fault(f"{quoted(line.word)} is already {owner}", line.at)
        override = self._overrides.get(line.word)
        self.values[line.word] = line.default.value(self) if override is None else override


def checked_overrides(source: Source, block: Block, params: Mapping[str, Param]) -> dict[str, Param]:
    known = list(_param_names(block)) if params else []
    overrides = {}
    for written, value in params.items():
        name = unicodedata.normalize("NFC", str(written))
        if name not in known:
            listed = f"; it has {', '.join(known[:10])}" if known else "; it has no params"
            raise source.error(f"the model has no param {quoted(name)}{did_you_mean(name, known) or listed}")
        overrides[name] = _checked_value(value, name, 0)
    return overrides


def _param_names(block: Block) -> Iterator[str]:
    for statement in block:
        if isinstance(statement, ParamLine):
            yield statement.word
        elif isinstance(statement, ForBlock):
            yield from _param_names(statement.body)
        elif isinstance(statement, IfBlock):
            for body in (*(body for _, body in statement.branches), statement.otherwise):
                yield from _param_names(body)


def _checked_value(value: object, name: str, depth: int) -> Param:
    if hasattr(value, "tolist"):  # a numpy array or number
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        if depth == MAX_NESTING:
            raise InputError(f"the value for '{name}' is nested deeper than the limit of {MAX_NESTING}")
        return [_checked_value(item, name, depth + 1) for item in value]
    if isinstance(value, bool) or not isinstance(value, int):
        raise InputError(f"the value for '{name}' must be a whole number or a list of them, not {value!r}")
    if abs(value) > MAX_MAGNITUDE:
        raise InputError(f"the value for '{name}' is beyond the limit of {MAX_MAGNITUDE:,}")
    return int(value)
