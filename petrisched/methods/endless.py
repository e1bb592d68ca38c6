"""A warning, with the cause, where a search that has gone on for a while may never end."""

from __future__ import annotations

from math import inf

from petrisched.methods.beam.generators import Generators
from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of
from petrisched.methods.state_space import StateSpace
from petrisched.methods.tasks.shared import shared_model
from petrisched.model.limits import Closed, GoalAtMost, LongestStay, Release
from petrisched.model.net import Net
from petrisched.structure.coverability import EFFORT, covers


class Endless(Method):
    honours = (LongestStay, Release, Closed, GoalAtMost)  # the other limits may bound a net
    any_objective = True
    complete = False

    def take_turn(self, work: int) -> int:
        self.finished = True
        if cause := why_endless(self.problem):
            self.problem.control.warn(f"the search may never end, since {cause}")
        return work


def why_endless(problem: Problem) -> str | None:
    net, by_astar = problem.net, problem.algorithm == "astar"
    if problem.shared(project_of) or problem.shared(StateSpace).flow.terminates:
        return None
    if problem.algorithm == "auto" and (tasks := problem.shared(shared_model)) and tasks.exact:
        return None
    on_demand = problem.shared(Generators).transitions if problem.is_plain else []
    for t, transition in enumerate(net.transitions):
        if not transition.inputs and transition.outputs and (by_astar or t not in on_demand):
            advice = "the default algorithm fires it only on demand" if t in on_demand else "give it a stock"
            return (
                f"'{transition.name}' has no input and can fire any number of times at one instant; {advice}"
            )
    exact = {goal.place for goal in net.goal if not goal.at_least}
    for node in covers(net, problem.control, EFFORT // 4) or ():
        for name in (place.name for place, tokens in zip(net.places, node, strict=True) if tokens == inf):
            if problem.incumbent.value is None:
                return f"'{name}' can gain tokens without end, and no schedule is known yet; set a time limit"
            if name in exact and _has_free_moves(net):
                return (
                    f"'{name}' can gain tokens without end, and its goal is an exact count; set a time limit"
                )
    return None


def _has_free_moves(net: Net) -> bool:
    return any(
        not transition.duration and not any(net.place(arc.place).delay for arc in transition.outputs)
        for transition in net.transitions
    )
