"""A net's limits and objective as constraints on its tasks."""

from __future__ import annotations

import math
from collections import defaultdict

from petrisched.model.limits import Closed, Deadline, Inhibitor, Release, Term
from petrisched.structure.counts import Lot
from petrisched.structure.folding import FoldedNet, FoldedPlace
from petrisched.structure.tasks import LARGEST, MAKESPAN, ZERO, Amount, Time
from petrisched.structure.unfolding import Unfolding


def add_complements(folded: FoldedNet, lots: list[Lot]) -> None:
    """Say capacities and inhibitor arcs by complementary places, which hold a place's spare room."""
    net, guards = folded.net, defaultdict(list)
    for arc in net.limits_of(Inhibitor):
        guards[net.place_index[arc.place]].append((net.transition_index[arc.transition], arc.weight))
    limited = {p for p, place in enumerate(folded.places) if place.inhibits or place.capacity is not None}
    touching, most = defaultdict(list), {p: folded.places[p].tokens for p in limited}
    for lot in lots if limited else ():
        for t in lot.route.leads_to:
            for p in limited.intersection(folded.transitions[t].places):
                touching[p].append(folded.transitions[t])
                most[p] += lot.most * max(0, folded.transitions[t].effect(p))
    for p in sorted(limited):
        place, complement = folded.places[p], len(folded.places)
        bound = most[p] if place.capacity is None else min(most[p], place.capacity)
        folded.places.append(FoldedPlace(bound - place.tokens, immediate=True))
        for transition in touching[p]:
            if change := transition.effect(p):
                (transition.takes if change > 0 else transition.gives)[complement] = abs(change)
        for t, weight in guards[p]:
            transition = folded.transitions[t]
            if (more := bound - weight + 1 - transition.takes.get(complement, 0)) > 0:
                transition.takes[complement] = transition.takes.get(complement, 0) + more
                transition.gives[complement] = transition.gives.get(complement, 0) + more


def closed_periods(folded: FoldedNet) -> dict[int, list[tuple[int, int]]]:
    """By place, in rising order, with overlapping periods joined."""
    periods: dict[int, list[tuple[int, int]]] = {}
    for limit in sorted(folded.net.limits_of(Closed)):
        own = periods.setdefault(folded.net.place_index[limit.place], [])
        start, end = limit.start // folded.unit, limit.end // folded.unit
        if own and start < own[-1][1]:
            start, end = own[-1][0], max(end, own.pop()[1])
        own.append((start, end))
    return periods


def add_windows(unfolding: Unfolding, closed: dict[int, list[tuple[int, int]]]) -> None:
    folded, model, net = unfolding.folded, unfolding.model, unfolding.folded.net
    releases = {net.transition_index[x.transition]: x.time // folded.unit for x in net.limits_of(Release)}
    deadlines = {net.transition_index[x.transition]: x.time // folded.unit for x in net.limits_of(Deadline)}
    for task in model.tasks if releases or deadlines or closed else ():
        unfolding.checkpoint()
        for t, chosen in task.modes:
            end = task.start.later(folded.transitions[t].duration)
            if t in releases:
                model.precede(Time(ZERO, releases[t]), task.start, chosen)
            if t in deadlines:
                model.precede(end, Time(ZERO, deadlines[t]), chosen, ordered=False)
            for p in folded.transitions[t].takes.keys() & closed.keys():
                for closes, opens in closed[p]:
                    model.require(~chosen, end.at_most(closes), task.start.at_least(opens))


def add_objective(unfolding: Unfolding) -> tuple[int, bool]:
    """Give the worth of one unit of the model's objective, and whether its variable holds every value."""
    folded, model = unfolding.folded, unfolding.model
    horizon = model.upper[MAKESPAN]
    by_transition: dict[int, list[Term]] = defaultdict(list)
    terms: list[tuple[int, Amount]] = []
    for term in folded.net.objective:
        if term.weight and term.transition is None:
            terms.append((term.weight * folded.unit, Amount(MAKESPAN, 0, horizon)))
        elif term.weight and term.transition is not None:
            by_transition[folded.net.transition_index[term.transition]].append(term)
    if terms and not by_transition:
        return terms[0][0], True
    for k, task in enumerate(model.tasks):
        costs: dict[int, int] = {}
        lates = defaultdict(list)
        for mode in task.modes:
            for term in by_transition.get(mode.transition, ()):
                if term.kind == "count":
                    costs[mode.transition] = term.weight
                else:
                    lates[term.weight, term.due // folded.unit].append(mode)
        if scale := math.gcd(*costs.values()):
            terms.append((scale, unfolding.amount(k, lambda t: costs.get(t, 0) // scale)))  # noqa: B023
        for (weight, due), modes in lates.items():
            if due < horizon:
                late = Amount(model.variable(0, horizon - due), 0, horizon - due)
                end = unfolding.after(k, {t: folded.transitions[t].duration for t, _ in modes})
                model.precede(end, Time(late.variable, due), unfolding.chosen(k, modes), ordered=False)
                terms.append((weight * folded.unit, late))
    scale = math.gcd(*(weight for weight, _ in terms)) or 1
    most = sum(weight // scale * amount.most for weight, amount in terms)
    total = Amount(model.variable(0, min(most, LARGEST)), 0, min(most, LARGEST))
    model.objective = total.variable
    model.at_most([(-1, total), *((weight // scale, amount) for weight, amount in terms)], 0)
    return scale, most <= LARGEST
