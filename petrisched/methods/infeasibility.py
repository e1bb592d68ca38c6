"""Cheap proofs that a net has no schedule, each with its reason in the model's names."""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd

from petrisched.engine.states import State
from petrisched.heuristics.potential_functions import PotentialFunction
from petrisched.methods.method import Method, Problem
from petrisched.methods.project.shared import project_of
from petrisched.model.limits import LIMIT_KINDS
from petrisched.model.net import Goal, Net, full_goal
from petrisched.runtime.control import Control

_NAMED = 4


class StructuralCheck(Method):
    """Limits only take schedules away, so what rules out all schedules without them does so with them."""

    honours = LIMIT_KINDS
    any_objective = True
    complete = False

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return [] if problem.shared(project_of) else [1]

    def take_turn(self, work: int) -> int:
        self.finished = True
        if reason := why_infeasible(self.problem.net, self.problem.control):
            self.incumbent.exhaust(reason)
        return 1


def why_infeasible(net: Net, control: Control) -> str | None:
    """Why no schedule exists, or None if these tests cannot tell. It takes time linear in the net."""
    changes = _changes(net, control)
    blocked, fillable = _relaxed_run(net, changes, control)
    for goal in control.checked(full_goal(net)):
        held = net.places[net.place_index[goal.place]].tokens
        if held < goal.tokens and goal.place not in fillable:
            return _why_unfilled(net, changes, blocked, goal.place)
        if held != goal.tokens:
            live = [n for t, n in changes[goal.place].items() if not blocked[t]]
            if reason := _why_miscounted(goal, held, live):
                return reason
    return None


def why_unbalanced(start: State, functions: Iterable[PotentialFunction]) -> str | None:
    """A weighted count of tokens that no firing lowers and that is already above the goal's, in words."""
    names = [place.name for place in start.net.places]
    for function in functions:
        total = sum(value * start.tokens(names[p]) for p, value in function.potentials.items())
        if not function.capacity and total > function.at_goal:
            terms = [
                f"{'-' if value > 0 else '+'} {f'{abs(value)} * ' if abs(value) > 1 else ''}{names[p]}"
                for p, value in sorted(function.potentials.items(), key=lambda term: term[1] > 0)
            ]
            shown = " ".join(terms[: 2 * _NAMED]).removeprefix("+ ") + " ..." * (len(terms) > 2 * _NAMED)
            return (
                f"the token counts cannot add up: no firing raises {shown}, which starts at {-total}, "
                f"and the goal needs at least {-function.at_goal}"
            )
    return None


def _changes(net: Net, control: Control) -> dict[str, dict[int, int]]:
    """For each place, by how much each transition changes its tokens, where it does."""
    changes: dict[str, dict[int, int]] = {place.name: {} for place in control.checked(net.places)}
    for t, transition in enumerate(control.checked(net.transitions)):
        taken = dict(transition.inputs)
        for place, weight in transition.outputs:
            if change := weight - taken.pop(place, 0):
                changes[place][t] = change
        for place, weight in taken.items():
            changes[place][t] = -weight
    return changes


def _relaxed_run(
    net: Net, changes: dict[str, dict[int, int]], control: Control
) -> tuple[list[int], set[str]]:
    """Fire as if no token were used up and a place that gains any had plenty.

    No real run does more. Return how many inputs each transition still lacks, and the places that gain.
    """
    held = {place.name: place.tokens for place in net.places}
    blocked = [0] * len(net.transitions)
    waiting: dict[str, list[int]] = {}
    for t, transition in enumerate(control.checked(net.transitions)):
        for place, weight in transition.inputs:
            if held[place] < weight:
                blocked[t] += 1
                waiting.setdefault(place, []).append(t)
    fillable: set[str] = set()
    firing = [t for t, lacking in enumerate(blocked) if not lacking]
    for t in control.checked(firing):
        for place, _ in net.transitions[t].outputs:
            if changes[place].get(t, 0) > 0 and place not in fillable:
                fillable.add(place)
                for taker in waiting.get(place, ()):
                    blocked[taker] -= 1
                    if not blocked[taker]:
                        firing.append(taker)
    return blocked, fillable


def _why_unfilled(net: Net, changes: dict[str, dict[int, int]], blocked: list[int], goal: str) -> str:
    """Walk back from the goal place through empty places, to the first cause."""
    head = f"nothing can fill the goal place '{goal}'"
    givers = {place: [t for t, n in changed.items() if n > 0] for place, changed in changes.items()}
    unfilled = {place for place, ts in givers.items() if all(blocked[t] for t in ts)}
    if not givers[goal]:
        return f"{head}: no transition adds a token to it"
    queue, seen = [goal], {goal}
    for name in queue:
        for t in givers[name]:
            transition = net.transitions[t]
            for place, weight in transition.inputs:
                held, is_resource = net.place(place).tokens, net.place(place).resource
                if place not in unfilled or held >= weight:
                    continue
                needs = f"'{transition.name}' needs {weight}"
                if is_resource:
                    return f"{needs} of the resource '{place}', whose capacity is {held}, so {head}"
                if not givers[place]:
                    return f"{needs} from '{place}', which holds {held} and gains no tokens, so {head}"
                if place not in seen:
                    seen.add(place)
                    queue.append(place)
    names = ", ".join(f"'{place}'" for place in queue[:_NAMED]) + (", ..." if len(queue) > _NAMED else "")
    return f"{head}: what would add tokens to {names} first needs more tokens from there"


def _why_miscounted(goal: Goal, held: int, changes: list[int]) -> str | None:
    if goal.at_least:
        return None
    head = f"the token counts cannot add up: '{goal.place}' must go from {held} to {goal.tokens}"
    if held > goal.tokens and min(changes, default=0) >= 0:
        return f"{head}, and nothing that can fire takes tokens from it"
    step = gcd(*changes)
    return f"{head}, and changes only in steps of {step}" if (goal.tokens - held) % step else None
