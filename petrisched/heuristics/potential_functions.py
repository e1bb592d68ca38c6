"""Potential bounds in whole numbers, and the exact check that each must pass.

No firing raises the weighted token count `y·M`, so at most `K = y·M0` weight is waiting at any time, and
a time jump burns at most `K` of the weighted delay for each unit. Firing `t` adds `w(t)` to that delay
and lowers the potential `π·M` by no more. So `(π·(M - goal) + Σ y·delay) / K` falls by at most the jump,
and is at most the largest delay at a goal. With `K = 0` the potential never falls: above 0, it is a dead end.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd
from typing import NamedTuple

from petrisched.engine.firing import CompiledNet
from petrisched.heuristics.flow import Flow

_REPAIR_SWEEPS = 4


class PotentialFunction(NamedTuple):
    """The weights `y` and the potentials `π` by place, where not 0, with `K` and `π·goal`."""

    weights: dict[int, int]
    potentials: dict[int, int]
    capacity: int
    at_goal: int


class Balance:
    """The linear facts about a net and its start that functions are made from and checked against."""

    def __init__(self, flow: Flow, start: Mapping[int, int]) -> None:
        net: CompiledNet = flow.net
        self.effects = net.effects()
        self.waits = net.waits()
        self.goal = net.goal()
        self.start = start
        self.order = flow.transitions
        self.is_resource = [place.resource for place in net.net.places]
        self.size = len(self.goal) + sum(map(len, self.effects)) + sum(map(len, self.waits))
        self.work = 0
        """What finding functions has cost, in units of about a nanosecond."""

    def checked(self, weights: Sequence[int], potentials: list[int]) -> PotentialFunction | None:
        """The function, with potentials lowered where rounding broke an inequality, if it then holds."""
        self.work += 300 * self.size
        if min(weights) < 0 or any(sum(weights[p] * n for p, n in effect) > 0 for effect in self.effects):
            return None
        for p, (_, may_hold_more) in enumerate(self.goal):
            if may_hold_more and potentials[p] > 0:
                potentials[p] = 0
        waits = [sum(weights[p] * wait for p, wait in arcs) for arcs in self.waits]
        if not any(self._holds_or_mend(waits, potentials) for _ in range(_REPAIR_SWEEPS)):
            return None
        return self.function(dict(enumerate(weights)), dict(enumerate(potentials)))

    def function(self, weights: Mapping[int, int], potentials: Mapping[int, int]) -> PotentialFunction:
        """In lowest terms, so that equal bounds are equal functions."""
        common = gcd(*weights.values(), *potentials.values()) or 1
        weights = {p: y // common for p, y in weights.items() if y}
        potentials = {p: value // common for p, value in potentials.items() if value}
        capacity = sum(y * self.start.get(p, 0) for p, y in weights.items())
        return PotentialFunction(
            weights, potentials, capacity, sum(v * self.goal[p][0] for p, v in potentials.items())
        )

    def _holds_or_mend(self, waits: list[int], potentials: list[int]) -> bool:
        holds = True
        for t in reversed(self.order):
            excess = -sum(potentials[p] * n for p, n in self.effects[t]) - waits[t]
            if excess > 0:
                holds = False
                inputs = [
                    (self.is_resource[p], self.start.get(p, 0), p, n) for p, n in self.effects[t] if n < 0
                ]
                if inputs:
                    *_, p, n = min(inputs)
                    potentials[p] += excess // n
        return holds
