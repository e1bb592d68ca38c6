"""Surrogate constraints: weighted sums of budgets, which see what no single budget does.

A mode that is cheap in one budget is often dear in another, or slow. A sum of constraints with weights of 0
or more holds whenever they do, so any weights are sound. Good ones come from Lagrangian relaxation.
"""

from __future__ import annotations

from typing import NamedTuple

from petrisched.structure.tasks import LARGEST, MAKESPAN, TRUE, Amount
from petrisched.structure.unfolding import Unfolding

_STEPS = 40
_PRECISION = 64
_MOST_ENTRIES = 20_000


class Row(NamedTuple):
    """What the transitions use adds up to at most `room`; for work, to at most that times the makespan."""

    use: dict[int, int]
    room: int


def add_surrogates(unfolding: Unfolding, budgets: list[Row], workloads: list[Row]) -> None:
    model = unfolding.model
    chosen = {mode.transition for task in model.tasks if len(task.modes) > 1 for mode in task.modes}
    budgets = [row for row in budgets if len(chosen.intersection(row.use)) > 2 and row.room]
    tasks = [[mode.transition for mode in task.modes] for task in model.tasks if task.present == TRUE]
    if not budgets or sum(map(len, tasks)) * len(budgets) * (1 + len(workloads)) > _MOST_ENTRIES:
        return
    if len(budgets) > 1:
        _add(unfolding, _multipliers(tasks, budgets[0], budgets[1:]), budgets[0], budgets[1:], 1)
    for work in workloads:
        _add(unfolding, _multipliers(tasks, work, budgets), work, budgets, 0)


def _multipliers(tasks: list[list[int]], first: Row, others: list[Row]) -> list[float]:
    """Weights for the others that raise the least use of the first row most, by subgradient ascent."""
    scale = sum(max(first.use.get(t, 0) for t in modes) for modes in tasks)
    table = [[(first.use.get(t, 0), [row.use.get(t, 0) for row in others]) for t in modes] for modes in tasks]
    weights = best = [0.0] * len(others)
    highest, step = 0.0, 1.0
    for _ in range(_STEPS):
        value, excess = 0.0, [-float(row.room) for row in others]
        for modes in table:
            cost, uses = min(
                (own + sum(map(float.__mul__, weights, map(float, uses))), uses) for own, uses in modes
            )
            value, excess = value + cost, [a + b for a, b in zip(excess, uses, strict=True)]
        value -= sum(weight * row.room for weight, row in zip(weights, others, strict=True))
        if value > highest:
            highest, best = value, weights
        size = sum((x / row.room) ** 2 for x, row in zip(excess, others, strict=True)) ** 0.5 or 1
        weights = [
            max(0.0, weight + step * scale * x / (size * row.room**2))
            for weight, x, row in zip(weights, excess, others, strict=True)
        ]
        step *= 0.87
    return best


def _add(
    unfolding: Unfolding, multipliers: list[float], first: Row, others: list[Row], is_budget: int
) -> None:
    rows = [(round(_PRECISION * weight), row) for weight, row in zip(multipliers, others, strict=True)]
    room = sum(weight * row.room for weight, row in rows) + is_budget * _PRECISION * first.room
    if not any(weight for weight, _ in rows):
        return
    model, rows = unfolding.model, [*rows, (_PRECISION, first)]
    costs = {t: sum(weight * row.use.get(t, 0) for weight, row in rows) for t in unfolding.folded.transitions}
    if max(costs.values()) <= LARGEST:
        terms = [(1, unfolding.amount(task, costs.__getitem__)) for task in range(len(model.tasks))]
        if not is_budget:
            terms.append((-_PRECISION * first.room, Amount(MAKESPAN, 0, model.upper[MAKESPAN])))
        model.at_most(terms, room)
