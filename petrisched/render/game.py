"""The token game: fire transitions by hand, take them back, and compare with the best schedule."""

from __future__ import annotations

from functools import cached_property

from petrisched.engine.states import State
from petrisched.general import anytime
from petrisched.model.net import Net
from petrisched.model.result import Firing, Result
from petrisched.render.words import shown
from petrisched.runtime.control import Control
from petrisched.solve import search

TIME_LIMIT = 5.0
"""The seconds that a hint, or the search for the optimum, may take."""


class Game:
    """A run of a net from its start, with no idle time."""

    def __init__(self, net: Net, time_limit: float = TIME_LIMIT) -> None:
        self.net = net
        self.time_limit = time_limit
        self.firings: list[Firing] = []
        self._states = [State.initial(net)]

    @property
    def state(self) -> State:
        return self._states[-1]

    @property
    def clock(self) -> int:
        return self.firings[-1].start if self.firings else 0

    @property
    def makespan(self) -> int:
        """When all that has been fired will be over."""
        return self.clock + self.state.remaining

    @property
    def at_goal(self) -> bool:
        return bool(self.net.goal) and self.state.is_goal

    @cached_property
    def best(self) -> Result:
        return search(self.net, time_limit=self.time_limit)

    def fire(self, name: str) -> None:
        after = self.state.fire(name)
        start = self.clock + self.state.enabled()[name]
        self.firings.append(Firing(name, start, start + self.net.transition(name).duration))
        self._states.append(after)

    def undo(self) -> Firing:
        self._states.pop()
        return self.firings.pop()

    def score(self) -> str:
        """The player's makespan beside the optimum, claiming no more than is proved."""
        mine, best, bound = self.makespan, self.best.makespan, self.best.lower_bound or 0
        if mine == bound:
            return f"Your makespan is {mine}, and the optimum is {mine}. No schedule is shorter."
        if self.best.status == "optimal":
            return f"Your makespan is {mine}, and the optimum is {best}."
        known = f"between {bound} and {mine if best is None else min(mine, best)}"
        return f"Your makespan is {mine}. The optimum lies {known}; the search stopped before it proved more."

    def hint(self) -> str:
        """The next move of the best way on that can be found within the time limit."""
        if not self.net.goal:
            return "This model has no goal, so no move is better than another."
        if self.at_goal:
            return "The goal is reached already."
        if self.best.status == "infeasible":
            return "No schedule reaches the goal, whatever you fire."
        played = [firing.transition for firing in self.firings]
        plan = [firing.transition for firing in self.best.schedule or ()]
        bound = self.best.lower_bound or 0
        if len(plan) <= len(played) or plan[: len(played)] != played:
            control = Control(self.time_limit)
            outcome = anytime(self.net, control, start=self.state)
            control.finish()
            if outcome.infeasible:
                return "The goal cannot be reached from here. Undo a move."
            if not outcome.sequence:
                return "The search stopped before it found a way to the goal from here."
            plan = played + [self.net.transitions[t].name for t in outcome.sequence]
            bound = max(bound, self.clock + outcome.lower_bound)
        makespan = self._makespan_of(plan)
        claim = "the best from here" if makespan <= bound else "not proved the best from here"
        return f"Hint: fire {shown(plan[len(played)])}. It leads to makespan {makespan}, {claim}."

    def _makespan_of(self, plan: list[str]) -> int:
        trial = Game(self.net)
        for name in plan:
            trial.fire(name)
        return trial.makespan
