"""What the methods that fire a plain net have in common."""

from __future__ import annotations

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.registry import Choice, choose
from petrisched.methods.list_schedule import ListSchedule
from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of
from petrisched.model.net import Net

_FIRING_BYTES = 200
"""What a firing costs in a result."""


class StateSpace:
    """A net made ready for firing, and the state to start from."""

    def __init__(self, problem: Problem, net: Net | None = None) -> None:
        self._problem, control = problem, problem.control
        self.start = problem.shared(start_of)
        self.flow = Flow(CompiledNet(net or problem.net, control.checkpoint))
        self.operations = Operations(self.flow, control.checked)
        self.most_firings = control.memory_limit // _FIRING_BYTES

    def submit(self, sequence: list[int]) -> None:
        """Offer the incumbent firings that lead to the goal."""
        ListSchedule(self.flow.net, self.start).submit(sequence, self._problem.incumbent)


def start_of(problem: Problem) -> State:
    problem.control.checkpoint()
    return problem.start or State.initial(problem.net)


def heuristic_of(problem: Problem) -> Choice:
    return choose(problem.heuristic, "max" if problem.algorithm == "astar" else "auto")


class StateSpaceMethod(Method):
    """It leaves projects to the project methods."""

    any_start = True
    share: float = 1

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return [] if problem.shared(project_of) else [cls.share]

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        # A compiled net holds scratch space, so methods that may run side by side cannot share one.
        self.space = problem.shared(StateSpace) if problem.threads == 1 else StateSpace(problem)
