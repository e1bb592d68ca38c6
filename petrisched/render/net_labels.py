"""What a net's limits and objective say about each place and transition, in the words of the language."""

from __future__ import annotations

from collections import defaultdict

from petrisched.model.limits import (
    MAKESPAN,
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    LongestStay,
    Release,
    Term,
)
from petrisched.model.net import Net
from petrisched.render.labels import shown

_MOST_PERIODS = 3
_MOST_TERMS = 4


def delays_of(net: Net) -> dict[str, str]:
    """Such as "4" or "10..14", for each place that has a delay or a longest stay."""
    delays = {place.name: str(place.delay) for place in net.places if place.delay}
    for stay in reversed(net.limits_of(LongestStay)):
        delays[stay.place] = f"{net.place(stay.place).delay}..{stay.time}"
    return delays


def goals_of(net: Net) -> dict[str, str]:
    """Such as "= 2", "≥ 1", "≤ 3" or "1..3", for each place of the goal."""
    goals = {goal.place: f"{'≥' if goal.at_least else '='} {goal.tokens}" for goal in net.goal}
    least = {goal.place: goal.tokens for goal in net.goal if goal.at_least}
    for limit in reversed(net.limits_of(GoalAtMost)):
        if limit.place in least:
            low = least[limit.place]
            goals[limit.place] = f"{low}..{limit.tokens}" if low else f"≤ {limit.tokens}"
    return goals


def place_limits(net: Net, *, short: bool = False) -> dict[str, list[str]]:
    """The capacity and the closed periods of each place that has any."""
    lines: dict[str, list[str]] = defaultdict(list)
    for capacity in net.limits_of(Capacity):
        lines[capacity.place].append(f"{'K =' if short else 'capacity'} {capacity.tokens}")
    periods: dict[str, list[str]] = defaultdict(list)
    for closed in net.limits_of(Closed):
        periods[closed.place].append(f"{closed.start}–{closed.end}")
    for place, own in periods.items():
        lines[place].append(f"closed {_first(own, _MOST_PERIODS, ', ')}")
    return lines


def transition_limits(net: Net) -> dict[str, list[str]]:
    """The window, the due dates and the cost of each transition that has any."""
    window: dict[str, list[str]] = defaultdict(list)
    for limit in net.limits:
        if isinstance(limit, Release | Deadline):
            window[limit.transition].append(
                f"{'from' if isinstance(limit, Release) else 'until'} {limit.time}"
            )
    lines = defaultdict(list, {name: [" ".join(words)] for name, words in window.items()})
    for term in net.objective:
        if term.transition is not None and term.weight:
            due = f"due {term.due}" + f", weight {term.weight}" * (term.weight > 1)
            lines[term.transition].append(due if term.kind == "late" else f"cost {term.weight}")
    return lines


def objective_text(net: Net) -> str | None:
    """The objective as a sum, unless it is the makespan."""
    if net.objective == MAKESPAN:
        return None
    return "minimize " + _first([_term(term) for term in net.objective], _MOST_TERMS, " + ")


def _term(term: Term) -> str:
    name = shown(term.transition or "")
    text = {"makespan": "makespan", "count": f"count({name})", "late": f"late({name}, {term.due})"}[term.kind]
    return text if term.weight == 1 else f"{term.weight} × {text}"


def _first(items: list[str], most: int, joint: str) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return joint.join(items)
