"""The token game: fire transitions by hand, let time pass, take moves back, and compare with the best."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from petrisched.engine.states import State
from petrisched.methods import scheduler
from petrisched.methods.method import Problem
from petrisched.model.limits import MAKESPAN, Term
from petrisched.model.net import Net
from petrisched.model.replay import objective_value
from petrisched.model.result import Firing, Outcome, Result
from petrisched.render.labels import shown
from petrisched.render.timeline import bars_of
from petrisched.runtime.control import Control
from petrisched.solve import search

TIME_LIMIT = 5.0
"""The seconds that a hint, or the search for the optimum, may take."""


class Advice(NamedTuple):
    text: str
    transition: str | None = None


class _Step(NamedTuple):
    """Where a move has led. A wait has no firing."""

    state: State
    clock: int
    firing: Firing | None = None


def measure_of(net: Net) -> str:
    """What a player tries to keep low."""
    return "makespan" if net.objective == MAKESPAN else "objective"


class Game:
    """A run of a net from its start."""

    def __init__(self, net: Net, time_limit: float = TIME_LIMIT) -> None:
        self.net = net
        self.time_limit = time_limit
        self._steps = [_Step(State.initial(net), 0)]

    @property
    def state(self) -> State:
        return self._steps[-1].state

    @property
    def clock(self) -> int:
        return self._steps[-1].clock

    @property
    def moves(self) -> int:
        """How many firings and waits there have been."""
        return len(self._steps) - 1

    @property
    def firings(self) -> list[Firing]:
        return [step.firing for step in self._steps if step.firing]

    @property
    def makespan(self) -> int:
        """When all that has been fired will be over."""
        return max((bar.ready for bar in bars_of(self.net, self.firings)), default=0)

    @property
    def value(self) -> int:
        """The objective's value, if the schedule ends here."""
        return objective_value(self.net, self.firings, self.makespan)

    @property
    def at_goal(self) -> bool:
        return bool(self.net.goal) and self.state.is_goal

    @cached_property
    def best(self) -> Result:
        return search(self.net, time_limit=self.time_limit)

    def fire(self, name: str, start: int | None = None) -> None:
        """Fire as early as possible, or at `start`. Raises `ScheduleError` with the reason if it cannot."""
        after = self.state.fire(name, None if start is None else start - self.clock)
        if start is None:
            start = self.clock + self.state.enabled()[name]
        self._steps.append(
            _Step(after, start, Firing(name, start, start + self.net.transition(name).duration))
        )

    def wait(self, time: int) -> None:
        """Let time pass. Raises `ScheduleError` if a token would stay too long."""
        self._steps.append(_Step(self.state.wait(time), self.clock + time))

    def undo(self) -> Firing | None:
        """Take back the last move, and return it unless it was a wait."""
        return self._steps.pop().firing

    def score(self) -> str:
        """The player's result beside the optimum, claiming no more than is proved."""
        mine, best, bound = self.value, self.best.objective, self.best.lower_bound or 0
        yours = f"Your {measure_of(self.net)} is {mine}"
        if mine == bound:
            better = "shorter" if self.net.objective == MAKESPAN else "better"
            return f"{yours}, and the optimum is {mine}. No schedule is {better}."
        if self.best.status == "optimal":
            return f"{yours}, and the optimum is {best}."
        known = f"between {bound} and {mine if best is None else min(mine, best)}"
        return f"{yours}. The optimum lies {known}; the search stopped before it proved more."

    def hint(self) -> Advice:
        """The next move of the best way on that can be found within the time limit."""
        if not self.net.goal:
            return Advice("This model has no goal, so no move is better than another.")
        if self.at_goal:
            return Advice("The goal is reached already.")
        if self.best.status == "infeasible":
            return Advice("No schedule reaches the goal, whatever you fire.")
        played, plan, bound = self.firings, self.best.schedule or (), self.best.lower_bound or 0
        rest: Sequence[tuple[str, int | None]] = [firing[:2] for firing in plan[len(played) :]]
        if not rest or list(plan[: len(played)]) != played or plan[len(played)].start < self.clock:
            outcome = self._search_from_here()
            if outcome.infeasible:
                return Advice("The goal cannot be reached from here. Undo a move.")
            if not outcome.sequence:
                return Advice("The search stopped before it found a way to the goal from here.")
            starts = outcome.starts if self.net.limits else None
            rest = [
                (self.net.transitions[t].name, None if starts is None else self.clock + starts[n])
                for n, t in enumerate(outcome.sequence)
            ]
            bound = max(bound, objective_value(self.net, played, self.clock) + outcome.lower_bound)
        return self._advice(rest, bound)

    def _advice(self, rest: Sequence[tuple[str, int | None]], bound: int) -> Advice:
        trial = Game(self.net)
        trial._steps = list(self._steps)
        for name, start in rest:
            trial.fire(name, start)
        name, jump = rest[0][0], trial._steps[len(self._steps)].clock - self.clock
        wait = f"wait {jump}, then " if jump > self.state.enabled()[name] else ""
        claim = "the best from here" if trial.value <= bound else "not proved the best from here"
        leads = f"It leads to {measure_of(self.net)} {trial.value}, {claim}."
        return Advice(f"Hint: {wait}fire {shown(name)}. {leads}", name)

    def _search_from_here(self) -> Outcome:
        """A search counts time from its start, so the due dates move, and past ones cost each firing."""
        terms = [replace(term, due=max(0, term.due - self.clock)) for term in self.net.objective]
        terms += [
            Term("count", term.weight * (self.clock - term.due), term.transition)
            for term in self.net.objective
            if term.kind == "late" and term.due < self.clock
        ]
        here = Game(replace(self.net, objective=tuple(terms)))
        for name, start, _ in self.firings:
            here.fire(name, start)
        here.wait(self.clock - here.clock)
        control = Control(self.time_limit)
        outcome = scheduler.run(Problem(here.net, control, start=here.state))
        control.finish()
        return outcome
