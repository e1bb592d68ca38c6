"""Relaxations, for a net that has no exact task model: nets with fewer arcs, so with more schedules."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from petrisched.model.limits import Deadline, Inhibitor, Release, Term
from petrisched.model.net import Net
from petrisched.structure.recognition import Recognised, recognise
from petrisched.structure.tasks import NoTaskModel


def recognise_relaxed(
    net: Net, obstacle: NoTaskModel, checkpoint: Callable[[], object], most_modes: int
) -> Recognised | None:
    """The task model of a relaxation, whose transitions are the net's. Its bounds hold for the net."""
    if not obstacle.transitions:
        return None
    try:
        return recognise(freed(net, obstacle.transitions), checkpoint, most_modes)
    except NoTaskModel:
        return None


def freed(net: Net, transitions: Collection[int]) -> Net:
    """The net in which these transitions use no resource, keep no limit and cost nothing.

    A changeover that needs an operator then becomes a free move. Using a place whose tokens may stay only so
    long makes them fresh again, so those stays go too.
    """
    names = {net.transitions[t].name for t in transitions}
    changed, spared = list(net.transitions), set()
    for t in transitions:
        _, _, inputs, outputs = transition = net.transitions[t]
        used = set(inputs) & set(outputs)
        spared |= {arc.place for arc in used}
        inputs, outputs = (tuple(arc for arc in arcs if arc not in used) for arcs in (inputs, outputs))
        changed[t] = transition._replace(inputs=inputs, outputs=outputs)
    limits = [
        limit
        for limit in net.limits
        if (
            limit.transition not in names
            if isinstance(limit, Inhibitor | Release | Deadline)
            else limit.place not in spared
        )
    ]
    terms = [term for term in net.objective if term.transition not in names]
    return replace(
        net,
        transitions=tuple(changed),
        limits=tuple(limits),
        objective=tuple(terms) or (Term("makespan", 0),),
    )
