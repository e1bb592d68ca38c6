"""What the methods on one task model share: the model, its best solution, and short nogoods."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import partial
from typing import Any

from petrisched.learning.propagator import Solution
from petrisched.learning.solver import Solver, Status
from petrisched.methods.method import Problem
from petrisched.methods.project.shared import project_of, shared_project
from petrisched.methods.scheduler import timed_firings
from petrisched.model.errors import InputError, ScheduleError
from petrisched.model.limits import MAKESPAN
from petrisched.model.replay import objective_value, schedule_of, verify
from petrisched.runtime.background import in_background
from petrisched.structure.project_tasks import project_tasks
from petrisched.structure.recognition import MOST_MODES, Recognised, recognise
from petrisched.structure.relaxation import recognise_relaxed
from petrisched.structure.schedules import Schedule, to_literals, to_schedule
from petrisched.structure.tasks import Literal, NoTaskModel

_MOST_MODES_UNASKED = 12_000
"""A larger model takes longer to build than it is likely to be worth, unless the caller asks for it."""
_WORK_TO_READ_A_TASK = 20_000


class SharedModel:
    """It keeps the incumbent and the model's best solution in step.

    The model of a relaxation is not `exact`. Its bounds hold, and the net may be able to fire its orders.
    """

    def __init__(self, problem: Problem, found: Recognised, exact: bool) -> None:
        self.found, self.model, self.exact = found, found.model, exact
        self._problem, self._incumbent = problem, problem.incumbent
        self._best: Solution | None = None
        self._read: int | None = None
        """The value of the incumbent that was last turned into a solution."""
        self._reader: Solver | None = None
        self._lock = threading.Lock()
        self.nogoods: list[tuple[int, Any]] = []
        """Each with the number of the solver that learned it."""

    @property
    def _greatest_objective(self) -> int:
        return self.model.upper[self.model.objective]

    @property
    def limit(self) -> int:
        """The greatest objective, in the model's units, that is still of interest."""
        limit = min((self._incumbent.cutoff - 1) // self.found.scale, self._greatest_objective)
        return limit if self._best is None else min(limit, self._best.objective - 1)

    @property
    def lower_bound(self) -> int:
        """In the model's units, and in range even after another thread has proved infeasibility."""
        bound = -(-self._incumbent.lower_bound // self.found.scale)
        return min(bound, self._greatest_objective + 1)

    def new_solver(self, seed: int) -> Solver:
        memory = self._problem.control.memory_limit // (4 + 2 * self._problem.threads)
        return Solver(self.model, self._problem.control, memory, seed)

    def refute(self, limit: int) -> None:
        """Record a proof that no solution has an objective of at most the limit."""
        if limit < self._greatest_objective or self.found.ceiling is not None:
            self._incumbent.raise_bound((limit + 1) * self.found.scale)
        else:
            self._incumbent.exhaust()

    def offer(self, solution: Solution) -> None:
        if self._best is None or solution.objective < self._best.objective:
            self.offer_schedule(to_schedule(self.found, solution.values, solution.ranks), solution)

    def offer_facts(self, facts: Sequence[Literal]) -> None:
        """Offer the solution in which these literals hold, if there is one."""
        with self._lock:
            solution = self._completed(facts)
        if solution is not None:
            self.offer(solution)

    def offer_schedule(self, schedule: Schedule, solution: Solution | None = None) -> None:
        net, (sequence, starts, makespan) = self._problem.net, schedule
        value, can_fire = makespan, True
        if not self.exact:
            try:
                firings = timed_firings(net, sequence, starts) if net.limits else schedule_of(net, sequence)
                starts, makespan = [firing.start for firing in firings], verify(net, firings)
            except (ScheduleError, InputError):
                can_fire = False
            else:
                value = objective_value(net, firings, makespan)
        elif net.objective != MAKESPAN:
            value = objective_value(net, timed_firings(net, sequence, starts), makespan)
        with self._lock:
            improved = can_fire and self._incumbent.improve(sequence, starts, makespan, value)
            if solution is not None and (self._best is None or solution.objective < self._best.objective):
                self._best = solution.clone()
                self._read = value if improved else self._read

    def best(self) -> Solution | None:
        """The best solution, which may be the incumbent of another method."""
        with self._lock:
            value = self._incumbent.value
            if value != self._read and (
                self._best is None or (value or 0) < self._best.objective * self.found.scale
            ):
                self._read, schedule = value, self._incumbent.schedule()
                if schedule is not None:
                    facts = to_literals(self.found, schedule.sequence, schedule.starts)
                    self._best = self._completed(facts) or self._best
            return self._best

    def _completed(self, facts: Sequence[Literal]) -> Solution | None:
        """The solver fills in what the facts leave unsaid. It fails where surplus firings were of use."""
        if self._reader is None:
            self._reader = self.new_solver(0)
            self._reader.most_pairs = 0
        self._reader.begin(self._greatest_objective, facts)
        status = self._reader.solve(_WORK_TO_READ_A_TASK * (100 + len(self.model.tasks)))
        is_better = self._best is None or self._reader.guide.objective < self._best.objective
        return self._reader.guide.clone() if status == Status.FOUND and is_better else None


def shared_model(problem: Problem) -> SharedModel | None:
    """For `Problem.shared`."""
    net = problem.net
    if (project := problem.shared(project_of)) and len(net.transitions) <= _MOST_MODES_UNASKED:
        order = sorted(project.order, key=problem.shared(shared_project).prepared.position.__getitem__)
        if found := project_tasks(net, project, order):
            return SharedModel(problem, found, True)
    return in_background(partial(_recognised, problem), problem.control)


def _recognised(problem: Problem) -> SharedModel | None:
    net, checkpoint, is_asked = problem.net, problem.control.checkpoint, problem.algorithm == "learning"
    try:
        found = recognise(net, checkpoint, MOST_MODES if is_asked else _MOST_MODES_UNASKED)
    except NoTaskModel as obstacle:
        if is_asked:
            raise InputError(
                f"the algorithm learning needs an exact task model, and this net has none: {obstacle}",
                net.source,
            ) from None
        relaxed = recognise_relaxed(net, obstacle, checkpoint, _MOST_MODES_UNASKED)
        return None if relaxed is None else SharedModel(problem, relaxed, False)
    return SharedModel(problem, found, True)
