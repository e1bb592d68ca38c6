"""Local search on the task model, as methods. Each takes over any incumbent that beats its own."""

from __future__ import annotations

from functools import partial

from petrisched.learning.neighbourhoods import NeighbourhoodSearch
from petrisched.learning.tabu_search import TabuSearch
from petrisched.methods.method import Problem
from petrisched.methods.tasks.learning import TaskMethod
from petrisched.methods.tasks.shared import shared_model
from petrisched.methods.tasks.shares import shares_for
from petrisched.runtime.background import in_background
from petrisched.structure.disjunctive_graph import DisjunctiveGraph, as_disjunctive_graph
from petrisched.structure.schedules import assign_tasks, schedule_of_tasks

_WORK_TO_HAND_IN_A_TASK = 2000
"""A turn is never shorter than it takes to hand in its schedule."""


class Neighbourhoods(TaskMethod):
    label = "neighbourhood search"
    complete = False
    patience = 200_000_000

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        share, copies = problem.shared(shares_for).neighbourhoods, max(1, problem.threads // 2)
        return [share / copies] * copies if share else []

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._solver = self.shared.new_solver(-1 - index)
        self._search = NeighbourhoodSearch(self.shared.model, self._solver, index)

    def take_turn(self, work: int) -> int:
        search, before, best = self._search, self._solver.trail.effort, self.shared.best()
        if best is None:
            return 0
        if not search.best.values or best.objective < search.best.objective:
            search.follow(best)
        search.run(work, self.shared.lower_bound)
        self.shared.offer(search.best)
        self.expanded = self._solver.conflicts
        self.finished = search.best.objective <= self.shared.lower_bound
        return self._solver.trail.effort - before


def graph_of(problem: Problem) -> DisjunctiveGraph | None:
    shared = problem.shared(shared_model)
    if not shared or not problem.shared(shares_for).tabu:
        return None
    return in_background(partial(as_disjunctive_graph, shared.found), problem.control)


class Tabu(TaskMethod):
    label = "tabu search"
    complete = False
    patience = 200_000_000

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        copies = max(1, problem.threads // 4)
        return [problem.shared(shares_for).tabu / copies] * copies if problem.shared(graph_of) else []

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        graph = problem.shared(graph_of)
        assert graph is not None
        self._search = TabuSearch(graph, index)
        self._known: int | None = None
        """The value of the incumbent that it has tried to follow last."""

    def take_turn(self, work: int) -> int:
        search, found, before = self._search, self.shared.found, self._search.effort
        is_better = (value := self.incumbent.value) is not None and value < search.best * found.scale
        if is_better and value != self._known and (best := self.incumbent.schedule()):
            self._known = best.value
            firings = list(assign_tasks(found, best.sequence, best.starts))
            if len(firings) == len(found.model.tasks):
                search.follow([firing.task for firing in firings], {x.task: x.mode for x in firings})
        search.run(max(work, _WORK_TO_HAND_IN_A_TASK * len(found.model.tasks)), self.shared.lower_bound)
        if search.best <= self.shared.limit:
            self.shared.offer_schedule(schedule_of_tasks(found, search.schedule()))
        self.expanded = search.iterations
        return search.effort - before
