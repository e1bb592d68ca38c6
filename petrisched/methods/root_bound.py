"""The first lower bound: time windows at the start, under ever tighter deadlines."""

from __future__ import annotations

from petrisched.heuristics.windows import Windows
from petrisched.methods.method import Problem
from petrisched.methods.state_space import StateSpaceMethod, heuristic_of


class RootBound(StateSpaceMethod):
    """A destructive bound: it bisects for a deadline that the windows refute, and the bound is one more."""

    complete = False
    share = 10

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        choice = problem.shared(heuristic_of)
        # It must not end a run before a user's heuristic has been built and asked.
        if "auto" not in choice.names or choice.plugins or "windows" in problem.without:
            return []
        return super().shares(problem)

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        operations, start = self.space.operations, self.space.start
        self._windows = Windows(operations, start)
        self._met = self.incumbent.cutoff
        self._work = 20 * len(problem.net.transitions) + len(problem.net.places)
        if (bound := self._windows(start)) is None:
            self.incumbent.exhaust(operations.shortage(start))
        else:
            self.incumbent.raise_bound(bound)

    def take_turn(self, work: int) -> int:
        incumbent, done = self.incumbent, 0
        while incumbent.lower_bound < self._met and done < work and not incumbent.is_over():
            deadline = (incumbent.lower_bound + min(self._met, incumbent.cutoff)) // 2
            bound = self._windows(self.space.start, deadline)
            incumbent.raise_bound(deadline + 1 if bound is None else bound)
            if incumbent.lower_bound <= deadline:
                self._met = deadline
            done += self._work
        self.finished = incumbent.lower_bound >= self._met
        return done
