"""Whether the goal can be reached at all, with time left out: what `check` knows, put to use in a search.

Time limits only take firing sequences away, so a goal that is out of reach without them stays so.
"""

from __future__ import annotations

from petrisched.engine.untimed.layout import Layout
from petrisched.engine.untimed.search import Search
from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of
from petrisched.methods.state_space import StateSpace
from petrisched.model.limits import LIMIT_KINDS
from petrisched.model.net import Net
from petrisched.runtime.control import Control
from petrisched.structure.coverability import EFFORT, covers, may_reach_goal

_OUT_OF_REACH = "no marking that the net can reach meets the goal, however long it runs"
_WORK_FOR_EFFORT = 100
_MOST_ARCS = 100_000
_LEAST_MEMORY = 2**20


def why_unreachable(net: Net, control: Control) -> str | None:
    """A reason if the coverability graph shows that there is no schedule."""
    nodes = covers(net, control)
    return None if nodes is None or may_reach_goal(net, nodes) else _OUT_OF_REACH


def _reason(net: Net) -> str | None:
    """None if a limit may be to blame, since the limits that clash are then named."""
    return None if net.limits else _OUT_OF_REACH


class _WhileNoSchedule(Method):
    honours = LIMIT_KINDS
    any_objective = True
    complete = False

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        if problem.incumbent.value is not None or problem.shared(project_of):
            return []
        if sum(len(t.inputs) + len(t.outputs) for t in problem.net.transitions) > _MOST_ARCS:
            return []
        return [1]


class Coverability(_WhileNoSchedule):
    """Tries to build the coverability graph, with four times the effort each turn."""

    label = "coverability graph"

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        shares = super().shares(problem)
        return shares if shares and not problem.shared(StateSpace).flow.terminates else []

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._effort = EFFORT // 4**4

    def take_turn(self, work: int) -> int:
        net, effort = self.problem.net, self._effort
        self.finished = effort >= EFFORT or self.incumbent.value is not None
        self._effort *= 4
        if self.incumbent.value is None and (nodes := covers(net, self.problem.control, effort)):
            self.finished = True
            if not may_reach_goal(net, nodes):
                self.incumbent.exhaust(_reason(net))
        return _WORK_FOR_EFFORT * effort


class Markings(_WhileNoSchedule):
    """Searches the markings alone, breadth first. They are far fewer than the timed states."""

    label = "untimed search"

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._layout = Layout(problem.net)
        self._memory = max(_LEAST_MEMORY, problem.control.memory_limit // 16)
        self._control = Control(memory_limit=self._memory)  # running out of it must not end the whole run
        self._search = Search(self._layout, self._memory, self._control)

    def take_turn(self, work: int) -> int:
        problem, search = self.problem, self._search
        each = 100 + len(problem.net.places) + 2 * len(problem.net.transitions)
        goes_on = search.run(search.visited + 1 + work // each)
        self.finished = not goes_on or search.first_goal >= 0 or self.incumbent.value is not None
        if self._control.stopped_by == "interrupt":
            problem.control.stop("interrupt")
        elif search.first_goal >= 0:
            if problem.is_plain:
                problem.shared(StateSpace).submit(search.markings.trace(search.first_goal))
        elif search.overflowed:
            self._layout, self.finished = self._layout.widened(), False
            self._search = Search(self._layout, self._memory, self._control)
        elif search.complete:
            self.incumbent.exhaust(_reason(problem.net))
        return work
