"""A* over the timed reachability graph as the paper has it, with no pruning added."""

from __future__ import annotations

from petrisched.engine.firing import CompiledNet
from petrisched.heuristics.flow import Flow
from petrisched.methods.best_first import BestFirst
from petrisched.methods.method import Method, Problem
from petrisched.methods.state_space import heuristic_of, start_of
from petrisched.model.net import MAX_NUMBER

PLAIN_EXPANSIONS = 10_000
"""A short search makes every successor at once, as a textbook does and as its tree shows."""


class AStar(Method):
    any_start = True

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return [20]

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        choice, control, start = problem.shared(heuristic_of), problem.control, problem.shared(start_of)
        self.label, self.user_heuristic = f"astar ({choice.label})", bool(choice.plugins)
        flow = Flow(CompiledNet(problem.net, control.checkpoint))
        self.search = BestFirst(flow, choice.build(flow, start, control), control, control.memory_limit)
        self.search.estimate_work = 3000 if choice.plugins else 5 * len(problem.net.transitions)
        if flow.choice_free and not choice.plugins:
            self.search.puts_off_after = PLAIN_EXPANSIONS
        self.search.begin(start)

    def take_turn(self, work: int) -> int:
        return advance(self, self.search, work)


def advance(method: Method, search: BestFirst, work: int) -> int:
    """Give the search a turn, and hand the incumbent what it has, even at the memory limit."""
    before, incumbent = search.work, method.incumbent
    try:
        search.advance(work)
    finally:
        method.expanded = search.expanded
        if search.makespan < incumbent.cutoff:
            incumbent.improve(*search.path(), search.makespan)
        if not search.proved:  # it goes on until it takes a goal from the queue
            incumbent.raise_bound(min(search.lower_bound, search.makespan - 1))
        elif search.too_long:
            incumbent.raise_bound(MAX_NUMBER + 1)
        else:
            incumbent.exhaust()
    return search.work - before
