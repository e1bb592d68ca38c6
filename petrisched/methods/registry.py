"""The search methods. Each is imported only when it joins a run, so a small net answers at once."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of


class Entry(NamedTuple):
    """A method, the values of `--algorithm` that run it, and when it joins."""

    name: str
    path: str
    """`module:Class`, within this package."""
    algorithms: tuple[str, ...]
    after: int | Callable[[Problem], int] = 0
    """The work that the others do first, unless they finish sooner."""

    def due(self, problem: Problem) -> int:
        return self.after if isinstance(self.after, int) else self.after(problem)

    def load(self) -> type[Method]:
        module, _, name = self.path.partition(":")
        method: type[Method] = getattr(import_module(f"petrisched.methods.{module}"), name)
        return method


_ANYTIME = ("auto", "beam")
_ALL = (*_ANYTIME, "astar")
_TASKS = ("auto", "learning")


def _before_tasks(problem: Problem) -> int:
    """About half of what it takes to build the task model, and to load its methods."""
    size = len(problem.net.transitions)
    return max(6_000_000, 30_000 * size) if problem.shared(project_of) else max(15_000_000, 80_000 * size)


def _before_task_bound(problem: Problem) -> int:
    return _before_tasks(problem) + 10_000_000


# Methods that join together take their first turns in this order.
METHODS: tuple[Entry, ...] = (
    Entry("structure", "infeasibility:StructuralCheck", _ALL),
    # Projects.
    Entry("genetic", "project.methods:Genetic", ("auto",)),
    Entry("forward", "project.methods:Forward", ("auto",), after=1),
    Entry("backward", "project.methods:Backward", ("auto",), after=1),
    Entry("destructive bound", "project.methods:DestructiveBound", ("auto",), after=1),
    # The state space of a plain net.
    Entry("astar", "astar:AStar", ("astar",)),
    Entry("priority rules", "first_schedule:PriorityRules", _ANYTIME),
    Entry("root bound", "root_bound:RootBound", _ANYTIME),
    Entry("beam", "beam.search:BeamSearch", _ANYTIME, after=1),
    Entry("annealing", "local_search.methods:Annealing", _ANYTIME, after=1_000_000),
    Entry("ruin and recreate", "local_search.methods:Replanning", _ANYTIME, after=2_000_000),
    Entry("uniform cost", "uniform_cost:UniformCost", ("auto",), after=10_000_000),
    # Markings alone.
    Entry("coverability", "reachability:Coverability", _ALL, after=2_000_000),
    Entry("markings", "reachability:Markings", _ANYTIME, after=50_000_000),
    Entry("endless A*", "endless:Endless", ("astar",), after=5_000_000),
    Entry("endless", "endless:Endless", _ANYTIME, after=500_000_000),
    # The state space of a net with limits or an objective.
    Entry("limited astar", "limited.searches:LimitedAStar", _ALL),
    Entry("limited dive", "limited.searches:LimitedDive", _ANYTIME),
    Entry("limited beam", "limited.searches:LimitedBeam", _ANYTIME),
    Entry("limited fallback", "limited.searches:LimitedFallback", _ANYTIME, after=10_000_000),
    # The task model.
    Entry("iterated greedy", "tasks.job_orders:FlowLineSearch", _TASKS, after=_before_tasks),
    Entry("timetabling", "tasks.job_orders:TimetablingSearch", _TASKS, after=_before_tasks),
    Entry("tabu", "tasks.local_search:Tabu", _TASKS, after=_before_tasks),
    Entry("learning", "tasks.learning:Learning", _TASKS, after=_before_tasks),
    Entry("learning bound", "tasks.learning:DestructiveBound", _TASKS, after=_before_task_bound),
    Entry("neighbourhoods", "tasks.local_search:Neighbourhoods", _TASKS, after=_before_tasks),
)
