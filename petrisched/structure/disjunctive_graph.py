"""The disjunctive graph of a task model: operations on at most one machine each, and their arcs."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.structure.recognition import Recognised
from petrisched.structure.tasks import MAKESPAN, TRUE, ZERO, Setups


class Option(NamedTuple):
    """One way to carry out an operation."""

    transition: int
    duration: int
    span: int
    """From its start until all that it makes is available."""
    machine: int = -1
    hold: int = 0
    """For how long it keeps the machine."""
    needs: int = 0
    leaves: int = 0


class Link(NamedTuple):
    """`after` starts at least `lag` after the end of `before`, or after its start."""

    before: int
    after: int
    lag: int
    from_end: bool


class DisjunctiveGraph(NamedTuple):
    options: list[list[Option]]
    """By task."""
    links: list[Link]
    setups: list[Setups]
    """By machine."""


def as_disjunctive_graph(found: Recognised) -> DisjunctiveGraph | None:
    """The graph, if any acyclic order on each machine is a schedule, as in job shops and flexible ones."""
    model, folded = found.model, found.folded
    if model.ordered or model.activities or model.reservoirs or model.linears or folded.net.limits:
        return None
    if not model.unaries or [] in model.clauses or any(task.present != TRUE for task in model.tasks):
        return None
    options = [
        [Option(t, folded.transitions[t].duration, folded.span(t)) for t, _ in task.modes]
        for task in model.tasks
    ]
    for machine, (p, unary) in enumerate(found.unaries.items()):
        for interval in unary.intervals:
            for k, option in enumerate(options[interval.task]):
                transition = folded.transitions[option.transition]
                if transition.effect(p) or (p in transition.takes and option.machine not in (-1, machine)):
                    return None
                if p in transition.takes:
                    states = transition.needs.get(p, 0), transition.leaves.get(p, 0)
                    options[interval.task][k] = Option(
                        *option[:3], machine, folded.arrival(option.transition, p), *states
                    )
    starts = {task.start.variable: k for k, task in enumerate(model.tasks)}
    ends = {variable: k for k, variable in found.ends.items()}
    lags: dict[tuple[int, int, bool], int] = {}
    for before, after, gap, when, _ in model.precedences:
        if after in starts and before != ZERO:
            if when != TRUE or not (before in starts or before in ends):
                return None
            key = starts[before] if before in starts else ends[before], starts[after], before in ends
            lags[key] = max(gap, lags.get(key, gap))
    if any(unary.needs_succession for unary in model.unaries) or _forbids_modes(found):
        return None
    links = [Link(before, after, lag, from_end) for (before, after, from_end), lag in lags.items()]
    return DisjunctiveGraph(options, links, [unary.setups for unary in model.unaries])


def _forbids_modes(found: Recognised) -> bool:
    """Whether some mode is ruled out, or some setup is impossible."""
    model = found.model
    return any(len(clause) == 1 for clause in model.clauses) or any(
        gap > model.upper[MAKESPAN] for unary in model.unaries for row in unary.setups.direct for gap in row
    )
