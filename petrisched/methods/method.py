"""The frame of a search method, and the problem that all methods work on."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection
from typing import Any, ClassVar, TypeVar

from petrisched.engine.states import State
from petrisched.methods.incumbent import Incumbent
from petrisched.model.limits import (
    MAKESPAN,
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    Limit,
    LongestStay,
    Release,
)
from petrisched.model.net import Net
from petrisched.runtime.control import Control

_Fact = TypeVar("_Fact")

_SPELLINGS: dict[type[Limit], str] = {
    LongestStay: "delay a..b",
    Capacity: "capacity",
    Inhibitor: "unless",
    Release: "from",
    Deadline: "until",
    Closed: "closed",
    GoalAtMost: "goal <=",
}


class Problem:
    """A net to schedule, what the caller asked for, and all that its methods share."""

    def __init__(
        self,
        net: Net,
        control: Control,
        *,
        algorithm: str = "auto",
        heuristic: object = None,
        threads: int = 1,
        start: State | None = None,
        without: Collection[str] = (),
    ) -> None:
        self.net, self.control = net, control
        self.algorithm, self.heuristic, self.threads = algorithm, heuristic, threads
        self.start = start
        """Where to search from, if not from the initial marking. Times then count from this state."""
        self.without = frozenset(without)
        """The methods and rules to leave out, by name, to test or measure the others."""
        self.limit_kinds = frozenset(map(type, net.limits))
        self.is_plain = not net.limits and net.objective == MAKESPAN
        self.incumbent = Incumbent(control, net.objective == MAKESPAN)
        self._facts: dict[object, Any] = {}
        self._locks: dict[object, threading.Lock] = {}

    def shared(self, find: Callable[[Problem], _Fact]) -> _Fact:
        """What `find` gives for this problem. It is worked out once, for the first method that asks."""
        with self._locks.setdefault(find, threading.Lock()):
            if find not in self._facts:
                self._facts[find] = find(self)
        fact: _Fact = self._facts[find]
        return fact


class Method:
    """One way to improve the incumbent or its bound. It works in turns, and goes on where it left off.

    It is made just before its first turn. With several threads, a turn may run on any of them, beside
    the turns of other methods. `MemoryError` ends the method, and the others go on.
    """

    label: str | None = None
    """What a result calls it. A method that only gives bounds has none."""
    honours: ClassVar[Collection[type[Limit]]] = ()
    """The kinds of `net.limits` under which it stays right. It never runs on a net with another."""
    any_objective: ClassVar[bool] = False
    """Whether it stays right under an objective other than the makespan."""
    any_start: ClassVar[bool] = False
    """Whether it honours `problem.start`."""
    complete: ClassVar[bool] = True
    """Whether it ends with a proof, given time. The run ends when no such method is left."""
    work_unit: ClassVar[int] = 1
    """About how many nanoseconds one unit of its counted work takes."""
    patience = 50_000_000
    """The nanoseconds of work for which it may fail to improve anything before its share falls."""
    promise = 1.0
    """Lower it to take less than its share, while it sees that it is unlikely to pay."""
    user_heuristic = False
    """Set it if its proofs rest on a user's heuristic."""
    finished = False
    """Set it when further turns would add nothing."""
    expanded = 0
    """The states, conflicts or schedules that it has looked at so far."""

    @classmethod
    def unhonoured(cls, problem: Problem) -> list[str]:
        """The features of the net that rule it out, as a model spells them."""
        kinds = problem.limit_kinds.difference(cls.honours)
        words = [word for kind, word in _SPELLINGS.items() if kind in kinds]
        return words if cls.any_objective or problem.net.objective == MAKESPAN else [*words, "minimize"]

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        """Its prior share of the time, for each copy that should run; none if the net does not suit it.

        Shares are relative, and those of the state searches add up to about 10. A method that the caller
        named may raise `InputError` here, to say why it cannot run.
        """
        return [1]

    def __init__(self, problem: Problem, index: int) -> None:
        """Set up the copy of that index. Long loops call `problem.control.checkpoint`."""
        self.problem, self.incumbent = problem, problem.incumbent

    def take_turn(self, work: int) -> int:
        """Do about that much work, and return how much it was.

        Work is counted and not timed, so that a run on one thread is repeatable. Compiled code releases
        the GIL, and returns early once `incumbent.over()`.
        """
        raise NotImplementedError

    def is_overdue(self, total_work: int) -> bool:
        """Whether it claims the next turn whatever the shares, given the work of all methods so far."""
        return False
