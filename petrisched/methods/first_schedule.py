"""A first schedule from priority rules."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.methods.dives import Dive, EagerDive, PullDive
from petrisched.methods.method import Problem
from petrisched.methods.state_space import StateSpaceMethod


class PriorityRules(StateSpaceMethod):
    """One dive after another, until one reaches the goal."""

    label = "priority rules"
    complete = False
    share = 30

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._dives = self._in_order()
        self._dive: Dive | None = next(self._dives)

    def _in_order(self) -> Iterator[Dive]:
        operations, start = self.space.operations, self.space.start
        yield EagerDive(operations, start, thrifty=False)
        yield EagerDive(operations, start, thrifty=True)
        yield PullDive(operations, start)

    def take_turn(self, work: int) -> int:
        done = 0
        while (dive := self._dive) and done < work and not self.incumbent.is_over():
            before = dive.length
            done += dive.run(work - done, self.space.most_firings, self.problem.control)
            self.expanded += dive.length - before
            if dive.arrived:
                self.space.submit(dive.sequence)
                self._dive = None
            elif dive.finished:
                self._dive = next(self._dives, None)
        self.finished = self._dive is None
        return done
