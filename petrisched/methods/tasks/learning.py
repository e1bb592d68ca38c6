"""The learning solver as a method: once to prove the optimum, and once to raise the lower bound."""

from __future__ import annotations

from petrisched.learning.propagator import Solution
from petrisched.learning.solver import Status
from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of
from petrisched.methods.tasks.project_windows import ProjectWindows
from petrisched.methods.tasks.shared import shared_model
from petrisched.methods.tasks.shares import shares_for
from petrisched.model.limits import LIMIT_KINDS
from petrisched.structure.schedules import one_by_one

_CONFLICTS_BEFORE_SERIAL = 200
_CONFLICTS_WORTH_KEEPING = 3000
_LONGEST_SHARED = 6
_REACH = 30
"""Where the number of tasks times the relative gap is above this, a proof is seldom near."""
_WIDEST_GAP, _LEAST_PROMISE = 0.3, 0.15


class TaskMethod(Method):
    """A method on the task model, which says all limits and objectives."""

    honours = LIMIT_KINDS
    any_objective = True
    work_unit = 2

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        shared = problem.shared(shared_model)
        assert shared is not None
        self.shared, self.index = shared, index
        if not shared.exact:
            self.label = f"{self.label}, on a relaxation"
        elif problem.shared(project_of) and shared.model.activities:
            self.label = "project search"


class Learning(TaskMethod):
    """With several threads its copies differ in strategy, and share short nogoods."""

    label = "learning solver"

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        share, copies = (
            problem.shared(shares_for).learning,
            (problem.threads + 2) // 2 if problem.threads > 1 else 1,
        )
        return [share / copies] * copies if share else []

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self.solver = self.shared.new_solver(index)
        self.solver.set_strategy(index)
        if problem.threads > 1:
            self.solver.longest_shared = _LONGEST_SHARED
        self._windows = ProjectWindows.of(problem, self.shared.found)
        self._guide: Solution | None = None
        self._loaded_under: int | None = None
        self._nogoods_read = 0

    def take_turn(self, work: int) -> int:
        solver, shared, before = self.solver, self.shared, self.solver.trail.effort
        known = len(shared.nogoods)  # they hold under the limit that is read after them
        self._follow(shared.best())
        limit, facts = self._windows.read(shared.limit) if self._windows else (shared.limit, [])
        # Far fewer order literals are open under a much lower limit, which is worth a fresh start early on.
        if self._loaded_under is None or (
            8 * limit < 7 * self._loaded_under and solver.conflicts < _CONFLICTS_WORTH_KEEPING
        ):
            self._loaded_under = limit
            solver.begin(limit, facts)
        solver.tighten(limit, facts)
        solver.take_nogoods(
            [x for author, x in shared.nogoods[self._nogoods_read : known] if author != id(self)]
        )
        self._nogoods_read = known
        self._search(limit, work)
        self.expanded = solver.conflicts
        if not self._windows and (value := self.incumbent.value):
            gap = min(_WIDEST_GAP, 1 - self.incumbent.lower_bound / value)
            self.promise = max(_LEAST_PROMISE, (_REACH / max(_REACH, gap * len(shared.model.tasks))) ** 2)
        return solver.trail.effort - before

    def _follow(self, best: Solution | None) -> None:
        """With no schedule in sight, try one task after another, which cannot deadlock."""
        if (
            best is None
            and self._guide is None
            and self.solver.conflicts > _CONFLICTS_BEFORE_SERIAL
            and not self.shared.model.splits
        ):
            best = Solution.of_times(one_by_one(self.shared.model))
        if best is not None and best is not self._guide:
            self._guide = best
            self.solver.follow(best)

    def _search(self, limit: int, work: int) -> None:
        solver, shared = self.solver, self.shared
        status = solver.improve(work)
        if solver.limit < limit:
            shared.offer(solver.guide)
        if status == Status.EXHAUSTED:
            shared.refute(solver.limit)
            self.finished = True
            return
        shared.refute(min(solver.lower_bound - 1, solver.limit))
        shared.nogoods += [(id(self), nogood) for nogood in solver.give_nogoods()]
        if self._windows:
            self._windows.write(solver.limit, solver.root_bounds)


class DestructiveBound(Learning):
    """Raises the lower bound by refuting limits just above it: boldly while that works, then warily."""

    patience = 20_000_000

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return [share] if (share := problem.shared(shares_for).bound) else []

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._stride: int | None = None

    def _search(self, limit: int, work: int) -> None:
        solver, shared, until = self.solver, self.shared, self.solver.trail.effort + work
        if self._stride is None:
            shared.refute(solver.probe(shared.lower_bound) - 1)
            self._stride = (limit - shared.lower_bound) // 16
        while not self.finished and not self.incumbent.is_over():
            bound = shared.lower_bound
            solver.aim = aim = bound + max(0, min(self._stride, (solver.limit - bound) // 2))
            super()._search(solver.limit, max(1, until - solver.trail.effort))
            self._stride = (
                self._stride + self._stride // 2 + 1 if shared.lower_bound > aim else self._stride // 2
            )
            if solver.trail.effort >= until or shared.lower_bound <= aim:
                break
