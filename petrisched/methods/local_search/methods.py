"""The local searches as methods. Their copies fill the threads that the other methods leave idle."""

from __future__ import annotations

from petrisched.methods.local_search.annealing import Annealer
from petrisched.methods.local_search.ruin_recreate import RuinAndRecreate
from petrisched.methods.method import Problem
from petrisched.methods.state_space import StateSpace, StateSpaceMethod


class Annealing(StateSpaceMethod):
    label = "simulated annealing"
    complete = False
    work_unit = 3
    share = 4

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        copies = max(1, problem.threads - 1)
        return [share / copies for share in super().shares(problem)] * copies

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._annealer = Annealer(self.space.operations, self.space.start, self.incumbent, index)

    def take_turn(self, work: int) -> int:
        done = self._annealer.run(work)
        self.patience = 12_000 * self._annealer.length**2
        return done


class Replanning(StateSpaceMethod):
    """Only where firings can go on for ever is there much choice in how many a schedule has."""

    label = "ruin and recreate"
    complete = False
    patience = 200_000_000
    share = 2

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        shares, copies = super().shares(problem), max(1, problem.threads // 2)
        if not shares or problem.shared(StateSpace).flow.terminates:
            return []
        return [shares[0] / copies] * copies

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        space = self.space
        self._search = RuinAndRecreate(space.flow.net, space.start, self.incumbent, space.most_firings, index)

    def take_turn(self, work: int) -> int:
        return self._search.run(work)
