"""The compiled searches of a project as methods, and their prior shares of the time."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.methods.method import Method, Problem
from petrisched.methods.project.branch_and_bound import BranchAndBound
from petrisched.methods.project.genetic import GeneticAlgorithm
from petrisched.methods.project.implied import width
from petrisched.methods.project.shared import project_of, shared_project, sharpened, spare_memory
from petrisched.methods.project.time_windows import BACKWARD, FORWARD, Worker

RULES = frozenset({"cutsets", "one-more", "left-shift", "workload", "implied", "work-heads"})
"""What `Problem.without` may name."""

_OPENING_WORK = 200_000
_PROVERS = 6


class Shares(NamedTuple):
    genetic: float
    branch_and_bound: float
    learner: float
    learner_bound: float
    branch_and_bound_bound: float


def shares_for(problem: Problem) -> Shares:
    """States repeat often in a narrow project, nogoods carry a wider one, and the widest is out of reach."""
    project = problem.shared(project_of)
    assert project is not None
    beside = width(project)
    if beside <= 28:
        return Shares(0.5, 4, 0.8, 0.1, 0.05)
    if beside <= 150:
        return Shares(2.5, 0.2, 6.5, 0.5, 0.15)
    return Shares(7, 0.2, 1.6, 0.8, 0.15)


class ProjectMethod(Method):
    label = "project search"
    work_unit = 3
    worker: Worker

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return cls.pick(problem.shared(shares_for), problem) if problem.shared(project_of) else []

    @classmethod
    def pick(cls, shares: Shares, problem: Problem) -> list[float]:
        raise NotImplementedError

    def take_turn(self, work: int) -> int:
        before = self.worker.effort
        self.worker.take_turn(work)
        self.expanded = self.worker.expanded
        return max(work, self.worker.effort - before)


class Genetic(ProjectMethod):
    """It also has a copy for each thread that the other methods leave idle."""

    complete = False
    work_unit = 2
    patience = 5_000_000_000

    @classmethod
    def pick(cls, shares: Shares, problem: Problem) -> list[float]:
        return [shares.genetic] * max(1, problem.threads - _PROVERS)

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        shared, memory = (
            problem.shared(shared_project),
            problem.control.memory_limit // (16 * problem.threads),
        )
        self.worker = GeneticAlgorithm(shared.windows, shared.forward, shared.backward, memory, index)
        if not index:
            self.worker.first_schedule()

    def take_turn(self, work: int) -> int:
        return super().take_turn(max(work, _OPENING_WORK))


class Forward(ProjectMethod):
    direction = FORWARD

    @classmethod
    def pick(cls, shares: Shares, problem: Problem) -> list[float]:
        return [shares.branch_and_bound]

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self.worker = _branch_and_bound(problem, self.direction, spare_memory(problem) // 4)


class Backward(Forward):
    direction = BACKWARD


class DestructiveBound(ProjectMethod):
    """Raises the lower bound by refuting deadlines just above it: boldly while that works, then warily."""

    worker: BranchAndBound

    @classmethod
    def pick(cls, shares: Shares, problem: Problem) -> list[float]:
        return [shares.branch_and_bound_bound] * 2

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self.worker = _branch_and_bound(problem, index, spare_memory(problem) // 32)
        self._windows = problem.shared(shared_project).windows
        self._stride = (self._windows.deadline_now - self._windows.lower_bound) // 8

    def take_turn(self, work: int) -> int:
        bound = self._windows.lower_bound
        aim = self.worker.aim = bound + min(self._stride, (self._windows.deadline_now - bound) // 2)
        done = super().take_turn(work)
        refuted = self._windows.lower_bound > aim
        self._stride = self._stride + self._stride // 2 + 1 if refuted else self._stride // 2
        return done


def _branch_and_bound(problem: Problem, direction: int, memory: int) -> BranchAndBound:
    windows, instance = problem.shared(shared_project).windows, problem.shared(sharpened)[direction]
    return BranchAndBound(windows, instance, direction, memory, RULES - problem.without)
