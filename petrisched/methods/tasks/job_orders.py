"""Searches over orders of whole jobs, as methods. The solver checks each schedule that they hand in."""

from __future__ import annotations

from petrisched.learning.iterated_greedy import IteratedGreedy
from petrisched.learning.timetabling import Timetabling
from petrisched.methods.method import Problem
from petrisched.methods.tasks.learning import TaskMethod
from petrisched.methods.tasks.local_search import graph_of
from petrisched.methods.tasks.shared import shared_model
from petrisched.methods.tasks.shares import shares_for
from petrisched.structure.jobs import Shop, as_shop


def shop_of(problem: Problem) -> Shop | None:
    shared = problem.shared(shared_model)
    return as_shop(shared.found) if shared else None


class JobOrderSearch(TaskMethod):
    complete = False
    patience = 100_000_000
    search_class: type[IteratedGreedy | Timetabling]

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        shop = problem.shared(shop_of)
        assert shop is not None
        self._shop, self.search = shop, self.search_class(shop, index)

    def take_turn(self, work: int) -> int:
        search, before, known = self.search, self.search.effort, self.search.best
        search.run(work)
        if search.best < known and search.best <= self.shared.limit:
            self.shared.offer_facts(self._shop.to_literals(search.schedule()))
        self.expanded = search.rounds
        return search.effort - before

    def is_overdue(self, total_work: int) -> bool:
        """Its first schedule comes far sooner than the solver's."""
        return not self.search.rounds and self.incumbent.value is None


class FlowLineSearch(JobOrderSearch):
    label = "iterated greedy"
    search_class = IteratedGreedy

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        shop = problem.shared(shop_of)
        return [problem.shared(shares_for).job_order] if shop and shop.is_flow_line else []


class TimetablingSearch(JobOrderSearch):
    label = "timetabling"
    search_class = Timetabling
    search: Timetabling

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        """Where jobs may wait freely, tabu search does better."""
        shop = problem.shared(shop_of)
        if not shop or shop.is_flow_line or problem.shared(graph_of):
            return []
        return [problem.shared(shares_for).job_order / 2]

    def take_turn(self, work: int) -> int:
        self.finished = self.search.is_stuck
        return super().take_turn(work)
