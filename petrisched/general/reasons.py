"""Cheap proofs that a net has no schedule, each with its reason in the model's names."""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd

from petrisched.engine.states import State
from petrisched.heuristics.pairs import Pair
from petrisched.model.net import Goal, Net, full_goal

_NAMED = 4


def why_infeasible(net: Net) -> str | None:
    """Why no schedule exists, or None if these tests cannot tell. It takes time linear in the net."""
    changes = _changes(net)
    blocked, fillable = _relaxed_run(net, changes)
    for goal in full_goal(net):
        held = net.places[net.place_index[goal.place]].tokens
        if held < goal.tokens and goal.place not in fillable:
            return _why_unfilled(net, changes, blocked, goal.place)
        if held != goal.tokens:
            live = [n for t, n in changes[goal.place].items() if not blocked[t]]
            if reason := _why_miscounted(goal, held, live):
                return reason
    return None


def why_unbalanced(start: State, pairs: Iterable[Pair]) -> str | None:
    """A weighted count of tokens that no firing lowers and that is already above the goal's, in words."""
    names = [place.name for place in start.net.places]
    for pair in pairs:
        total = sum(value * start.tokens(names[p]) for p, value in pair.potentials.items())
        if not pair.capacity and total > pair.at_goal:
            terms = [
                f"{'-' if value > 0 else '+'} {f'{abs(value)} * ' if abs(value) > 1 else ''}{names[p]}"
                for p, value in sorted(pair.potentials.items(), key=lambda term: term[1] > 0)
            ]
            shown = " ".join(terms[: 2 * _NAMED]).removeprefix("+ ") + " ..." * (len(terms) > 2 * _NAMED)
            return (
                f"the token counts cannot add up: no firing raises {shown}, which starts at {-total}, "
                f"and the goal needs at least {-pair.at_goal}"
            )
    return None


def _changes(net: Net) -> dict[str, dict[int, int]]:
    """For each place, by how much each transition changes its tokens, where it does."""
    changes: dict[str, dict[int, int]] = {place[0]: {} for place in net.places}
    for t, (_, _, inputs, outputs) in enumerate(net.transitions):
        taken = dict(inputs)
        for place, weight in outputs:
            if change := weight - taken.pop(place, 0):
                changes[place][t] = change
        for place, weight in taken.items():
            changes[place][t] = -weight
    return changes


def _relaxed_run(net: Net, changes: dict[str, dict[int, int]]) -> tuple[list[int], set[str]]:
    """Fire as if no token were used up and a place that gains any had plenty.

    No real run does more. Return how many inputs each transition still lacks, and the places that gain.
    """
    held = {place[0]: place[1] for place in net.places}
    blocked = [0] * len(net.transitions)
    waiting: dict[str, list[int]] = {}
    for t, transition in enumerate(net.transitions):
        for place, weight in transition[2]:
            if held[place] < weight:
                blocked[t] += 1
                waiting.setdefault(place, []).append(t)
    fillable: set[str] = set()
    firing = [t for t, lacking in enumerate(blocked) if not lacking]
    for t in firing:
        for place, _ in net.transitions[t][3]:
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
                _, held, _, is_resource = net.place(place)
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
