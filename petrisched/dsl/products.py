"""Arcs and terms are parsed as products. This splits one into its weight and its last factor."""

from __future__ import annotations

from collections.abc import Callable

from petrisched.dsl.expressions import Arithmetic, Call, Conditional, Name
from petrisched.dsl.keywords import TERM_FUNCTIONS
from petrisched.dsl.scope import Body, Expression, Fault
from petrisched.dsl.spellings import our_spelling
from petrisched.dsl.syntax import ArcEntry, Choice, TermEntry
from petrisched.model.errors import did_you_mean

_TERMS = "a term is makespan, count(TRANSITION) or late(TRANSITION, DUE), with any weight before it"


def as_arc(product: Expression) -> ArcEntry | Choice[ArcEntry]:
    return _split(product, None, _arc)


def as_term(product: Expression) -> TermEntry | Choice[TermEntry]:
    return _split(product, None, _term)


def _split(
    product: Expression, weight: Expression | None, entry: Callable[[Expression, Expression | None], Body]
) -> Body | Choice[Body]:
    if isinstance(product, Conditional):
        branches = tuple((condition, _split(value, weight, entry)) for condition, value in product.branches)
        return Choice(branches, _split(product.otherwise, weight, entry))
    if isinstance(product, Arithmetic) and product.rest[-1][0] == "*":
        factors = product._replace(rest=product.rest[:-1])
        total = factors if weight is None else Arithmetic(weight.at, weight, (("*", factors),))
        return _split(product.rest[-1][1], total, entry)
    return entry(product, weight)


def _arc(last: Expression, weight: Expression | None) -> ArcEntry:
    if isinstance(last, Name):
        return ArcEntry(last, weight)
    at = (weight or last).at
    if isinstance(last, Arithmetic) and last.rest[-1][0] == "-":
        raise Fault('an arc is no difference: write (n - 1) * p, or quote a name like "a-b"', at)
    if isinstance(last, Arithmetic) and last.rest[-1][0] == "+":
        raise Fault("an arc is no sum: put a comma between places, or write (n + 1) * p", at)
    raise Fault("an arc ends with its place, as in p or 2 * p", at)


def _term(last: Expression, weight: Expression | None) -> TermEntry:
    at = (weight or last).at
    if isinstance(last, Name):
        if last == Name(last.at, "makespan"):
            return TermEntry(at, "makespan", weight)
        raise Fault(_TERMS + (our_spelling(last.word) or did_you_mean(last.word, ["makespan"])), last.at)
    if isinstance(last, Call) and last.function in TERM_FUNCTIONS:
        match last.function, [item.body for item in last.items]:
            case _ if any(item.loops or item.condition is not None for item in last.items):
                raise Fault(f"'for' and 'if' go after the term: {last.function}(...) for j in 1..n", last.at)
            case "count", [Name() as transition]:
                return TermEntry(at, "count", weight, transition)
            case "late", [Name() as transition, due]:
                return TermEntry(at, "late", weight, transition, due)
            case "count", _:
                raise Fault("count takes one transition, as in count(t)", last.at)
        raise Fault("late takes a transition and its due date, as in late(t, 30)", last.at)
    if isinstance(last, Call) and last.function == "sum":
        raise Fault("terms add up without sum: write late(t[j], due[j]) for j in 1..n", at)
    if isinstance(last, Arithmetic) and last.rest[-1][0] == "+":
        raise Fault("put a comma between terms, which then add up: minimize makespan, 2 * count(t)", at)
    raise Fault(_TERMS, at)
