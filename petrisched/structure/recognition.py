"""From a net to its task model, by the arcs alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from petrisched.model.limits import Closed, Release
from petrisched.model.net import MAX_NUMBER, Net
from petrisched.structure.counts import Lot, count_lots
from petrisched.structure.folding import FoldedNet, fold, shortest_paths
from petrisched.structure.limits import add_complements, add_objective, add_windows, closed_periods
from petrisched.structure.ordering import topological_order
from petrisched.structure.places import Places, UnpairedMachine
from petrisched.structure.presolve import presolve
from petrisched.structure.surrogates import add_surrogates
from petrisched.structure.tasks import LONGEST, MAKESPAN, TRUE, NoTaskModel, TaskModel, Unary
from petrisched.structure.unfolding import UnfoldedLot, Unfolding

MOST_MODES = 200_000
"""The most pairs of a possible firing and a transition that a task model may have."""


@dataclass
class Recognised:
    """An exact task model: each solution is a schedule of the net, and some best schedule is a solution."""

    folded: FoldedNet
    model: TaskModel
    lots: list[UnfoldedLot]
    unaries: dict[int, Unary]
    """By place."""
    ends: dict[int, int]
    """By task, the variable of its end, where its modes differ in duration."""
    ranks: list[int]
    """A rank for each task, which serves every solution unless the model is `ordered`."""
    scale: int
    """The net's objective is the model's times this."""
    ceiling: int | None = None
    """If the variables have no room for all schedules, the least objective that they leave out."""


def recognise(
    net: Net, checkpoint: Callable[[], object] = lambda: None, most_modes: int = MOST_MODES
) -> Recognised:
    """Raises `NoTaskModel` with what stands in the way. `checkpoint` is called often, and may raise."""
    if sum(len(transition.inputs) > 1 for transition in net.transitions) > 2 * most_modes:
        raise _too_large(most_modes)
    try:
        return _build(fold(net), checkpoint, most_modes)
    except UnpairedMachine:
        return _build(fold(net, with_busy_states=True), checkpoint, most_modes)


def describe(net: Net, checkpoint: Callable[[], object] = lambda: None) -> str:
    """What the net's task model holds, or why it has none."""
    try:
        found = recognise(net, checkpoint)
    except NoTaskModel as obstacle:
        return f"none: {obstacle}"
    model = found.model
    if [] in model.clauses and not model.tasks:
        return "none is needed: no numbers of firings meet the goal"
    machines = sum(place.machine is not None for place in found.folded.places)
    kinds = {
        "optional": sum(task.present != TRUE for task in model.tasks),
        "with alternatives": sum(len(task.modes) > 1 for task in model.tasks),
    }
    details = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    parts = [_counted(len(model.tasks), "task") + (f" ({details})" if details else "")]
    for count, noun in (
        (sum(len(lot.parts) > 1 for lot in found.lots), "lot"),
        (len(model.unaries) - machines, "unary resource"),
        (machines, "one-token machine"),
        (len(model.capacities), "cumulative resource"),
        (
            sum(
                model.objective not in linear.weights and MAKESPAN not in linear.weights
                for linear in model.linears
            ),
            "budget",
        ),
        (sum(not reservoir.implied for reservoir in model.reservoirs), "reservoir"),
    ):
        parts += [_counted(count, noun)] * bool(count)
    return ", ".join(parts)


def _too_large(most_modes: int) -> NoTaskModel:
    return NoTaskModel(f"it allows more than {most_modes:,} firings and alternatives")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _build(folded: FoldedNet, checkpoint: Callable[[], object], most_modes: int) -> Recognised:
    checkpoint()
    lots = count_lots(folded, checkpoint)
    if lots is None:
        model = TaskModel.within(0)
        model.require()
        return Recognised(folded, model, [], {}, {}, [], folded.unit)
    if sum(lot.most * len(lot.route.leads_to) for lot in lots) > most_modes:
        raise _too_large(most_modes)
    add_complements(folded, lots)
    horizon, room = _horizon(folded, lots), min(LONGEST, MAX_NUMBER // folded.unit)
    if horizon > room and max(_last_limit(folded), *map(folded.span, folded.transitions), 0) > LONGEST:
        raise NoTaskModel(f"its times are above {LONGEST:,}")
    model = TaskModel.within(min(horizon, room))
    for place in folded.places:
        if place.slack is not None and place.slack >= model.upper[MAKESPAN]:
            place.slack = None
    unfolding, closed = Unfolding(folded, model, checkpoint), closed_periods(folded)
    for lot in lots:
        unfolding.add(lot)
    places, on_route = Places(unfolding, closed), {p for lot in lots for p in lot.route.places}
    for p in range(len(folded.places)):
        checkpoint()
        if p not in on_route:
            places.add(p)
    add_surrogates(unfolding, places.budgets, places.resources.workloads)
    add_windows(unfolding, closed)
    scale, has_room = add_objective(unfolding)
    if horizon > room and model.objective != MAKESPAN:
        raise NoTaskModel(f"its schedules may be longer than {room * folded.unit:,}")
    ceiling = None if horizon <= room and has_room else scale * (model.upper[model.objective] + 1)
    ranks = _ranks(model)
    if not model.ordered and any(place.slack is not None for place in folded.places):
        presolve(model)
    return Recognised(
        folded, model, unfolding.lots, places.resources.unaries, unfolding.ends, ranks, scale, ceiling
    )


def _last_limit(folded: FoldedNet) -> int:
    times = [x.time for x in folded.net.limits_of(Release)] + [x.end for x in folded.net.limits_of(Closed)]
    return max(times, default=0) // folded.unit


def _horizon(folded: FoldedNet, lots: list[Lot]) -> int:
    """Time enough for all firings one by one. Shifting a schedule left loses nothing, and fits it in."""
    setup = {
        p: max(
            time for paths in shortest_paths(len(machine.delays), machine.moves) for time, _ in paths.values()
        )
        for p, place in enumerate(folded.places)
        if (machine := place.machine)
    }

    def longest(t: int) -> int:
        return folded.span(t) + max((setup[p] for p in folded.transitions[t].leaves), default=0)

    work = sum(lot.most * max(map(longest, step)) for lot in lots for step in lot.route.steps)
    return max([_last_limit(folded), *setup.values()]) + work


def _ranks(model: TaskModel) -> list[int]:
    later: list[list[int]] = [[] for _ in model.lower]
    for precedence in model.precedences:
        if precedence.ordered:
            later[precedence.before].append(precedence.after)
    order, ranks = topological_order(later), [0] * len(later)
    model.ordered |= len(order) < len(later)
    for rank, variable in enumerate(order):
        ranks[variable] = rank
    return [ranks[task.start.variable] for task in model.tasks]
