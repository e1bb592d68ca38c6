"""The linear programs that find potential bounds. Their answers count only once checked exactly."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm

import highspy
from highspy import HighsModelStatus

from petrisched.heuristics.potential_functions import Balance, PotentialFunction
from petrisched.runtime.control import Control

_INFINITY = highspy.kHighsInf
_PLAIN_SCALE = 720_720
"""Divisible by every number up to 16."""
_SLICE_WORK = 2_000_000
_TOTAL_WORK = 400_000_000
"""Simplex steps times the size of the net. Counting steps, not seconds, keeps runs repeatable."""


class LinearPrograms:
    """Columns are the potentials of the places, then their weights."""

    def __init__(self, balance: Balance, control: Control) -> None:
        self._balance = balance
        self._control = control
        self._places = len(balance.goal)
        self._steps_left = _TOTAL_WORK // balance.size

    def best_function(
        self, marking: Mapping[int, float], only: int | None = None
    ) -> PotentialFunction | None:
        """The function with the highest bound at a marking, or one with `K = 0` that shows it a dead end.

        With `only`, no other place that starts with tokens has any weight.
        """
        count, marked = self._places, list(self._balance.start)
        upper = [_INFINITY if only in (None, p) else 0.0 for p in marked]
        self._bounds.changeColsBounds(len(marked), [count + p for p in marked], [0.0] * len(marked), upper)
        solution = self._solve(self._bounds, marking)
        if solution is not None:
            return self._in_whole_numbers(solution[count:], solution[:count], solution[count:])
        ray = self._solve(self._dead_ends, marking)
        if ray is None or self._dead_ends.getObjectiveValue() < 1e-6:
            return None
        return self._in_whole_numbers([0.0] * count, ray, ray)

    @cached_property
    def _bounds(self) -> highspy.Highs:
        balance, count = self._balance, self._places
        rows = [
            [(p, -n) for p, n in effect] + [(count + p, -wait) for p, wait in waits]
            for effect, waits in zip(balance.effects, balance.waits, strict=True)
        ]
        rows += [[(count + p, n) for p, n in effect] for effect in balance.effects]
        program = self._program(_INFINITY, count, rows)
        start = balance.start
        program.addRow(1, 1, len(start), [count + p for p in start], list(start.values()))
        return program

    @cached_property
    def _dead_ends(self) -> highspy.Highs:
        return self._program(1, 0, [[(p, -n) for p, n in effect] for effect in self._balance.effects])

    def _program(self, largest: float, weights: int, rows: list[list[tuple[int, int]]]) -> highspy.Highs:
        """Each row sums to 0 at most."""
        program = highspy.Highs()
        program.setOptionValue("output_flag", False)
        program.setOptionValue("presolve", "off")
        program.setOptionValue("simplex_strategy", 4)  # primal: only the objective changes between runs
        program.setOptionValue("simplex_iteration_limit", max(20, _SLICE_WORK // self._balance.size))
        upper = [0 if may_hold_more else largest for _, may_hold_more in self._balance.goal]
        lower = [-largest] * self._places + [0] * weights
        program.addVars(len(lower), lower, upper + [_INFINITY] * weights)
        starts, columns, values = [], list[int](), list[float]()
        for row in rows:
            starts.append(len(columns))
            columns += [column for column, _ in row]
            values += [float(value) for _, value in row]
        program.addRows(
            len(rows), [-_INFINITY] * len(rows), [0] * len(rows), len(values), starts, columns, values
        )
        program.changeObjectiveSense(highspy.ObjSense.kMaximize)
        return program

    def _solve(self, program: highspy.Highs, marking: Mapping[int, float]) -> list[float] | None:
        """Maximise `π·(marking - goal)` in short slices, so that a limit or Ctrl-C is seen between them."""
        costs = [marking.get(p, 0) - tokens for p, (tokens, _) in enumerate(self._balance.goal)]
        program.changeColsCost(len(costs), list(range(len(costs))), costs)
        while self._steps_left > 0 and not self._control.should_stop():
            program.run()
            steps = max(1, program.getInfo().simplex_iteration_count)
            self._steps_left -= steps
            self._balance.work += 6 * steps * self._balance.size
            if program.getModelStatus() == HighsModelStatus.kOptimal:
                return list(program.getSolution().col_value)
            if program.getModelStatus() != HighsModelStatus.kIterationLimit:
                break
        return None

    def _in_whole_numbers(
        self, weights: Sequence[float], potentials: Sequence[float], exact: Sequence[float]
    ) -> PotentialFunction | None:
        """Scale so that the values in `exact` become whole, if they are simple fractions, and round."""
        largest = max(map(abs, exact))
        if not largest > 0:
            return None
        denominator = 1
        for value in {round(abs(value) / largest, 11) for value in exact}:
            denominator = lcm(denominator, Fraction(value).limit_denominator(10_000).denominator)
            if denominator > _PLAIN_SCALE:
                denominator = 1
                break
        whole = lcm(denominator, _PLAIN_SCALE if denominator < 100 else 5040)
        scale = whole / largest
        return self._balance.checked(
            [round(y * scale) for y in weights], [round(v * scale) for v in potentials]
        )
