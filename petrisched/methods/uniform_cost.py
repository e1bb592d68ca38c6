"""Uniform-cost search, which is A* with no heuristic. It keeps the default near the simplest method."""

from __future__ import annotations

from petrisched.heuristics.base import Zero
from petrisched.methods.astar import advance
from petrisched.methods.best_first import BestFirst
from petrisched.methods.method import Problem
from petrisched.methods.state_space import StateSpaceMethod

_HEAD_START = 150_000_000
"""The work that the other methods get first, which is enough for most nets that they suit."""
_PART = 0.35
_TRIAL = 10_000_000
_LEAD_FOR_EACH_TRANSITION = 20_000
"""While its bound is the best, it has this much work to itself: less than the task model costs to build."""
_MOST_DOUBLINGS = 12


class UniformCost(StateSpaceMethod):
    """Its cost for a state is the least of all, so it wins where no bound or rule prunes anything."""

    label = "uniform-cost search"
    share = 0.2

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._search = BestFirst(self.space.flow, Zero(), problem.control, problem.control.memory_limit // 4)
        self._search.begin(self.space.start)
        self._lead = _LEAD_FOR_EACH_TRANSITION * len(problem.net.transitions)
        self._depths: list[int] = []
        """The time up to which all states were expanded, at each doubling of the work."""

    def take_turn(self, work: int) -> int:
        done = advance(self, self._search, work)
        while len(self._depths) < self._search.work.bit_length():
            self._depths.append(self._search.lower_bound)
        return done

    def is_overdue(self, total_work: int) -> bool:
        work = self._search.work
        if self._search.lower_bound >= self.incumbent.lower_bound and work < self._lead:
            return True
        return work < _PART * (total_work - _HEAD_START) and self._has_hope()

    def _has_hope(self) -> bool:
        """Whether, at its recent pace, it could get as far as the lower bound that others have proved."""
        if self._search.work < _TRIAL:
            return True
        depth = self._search.lower_bound
        pace = max(depth - self._depths[-4], 1) / 3
        return depth + _MOST_DOUBLINGS * pace >= self.incumbent.lower_bound
