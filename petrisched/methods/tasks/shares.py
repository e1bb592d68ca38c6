"""The prior shares of the time, from what the task model holds. The state searches have about 10 in all."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.methods.method import Problem
from petrisched.methods.project.methods import shares_for as project_shares
from petrisched.methods.project.shared import project_of
from petrisched.methods.tasks.shared import shared_model
from petrisched.structure.tasks import TRUE

_LONG_LOT = 5


class Shares(NamedTuple):
    learning: float = 0
    bound: float = 0
    neighbourhoods: float = 0
    tabu: float = 0
    job_order: float = 0


def shares_for(problem: Problem) -> Shares:
    shared = problem.shared(shared_model)
    if shared is None:
        return Shares()
    model = shared.model
    if not shared.exact:
        return Shares(2, 0.5, 1, 0, 1)
    if problem.shared(project_of) and model.activities:
        project = problem.shared(project_shares)
        return Shares(project.learner, project.learner_bound)
    # Order within an instant on a reservoir is found only by trial, and optional lots have many symmetries.
    vague = sum(
        len(reservoir.events) for reservoir in model.reservoirs if reservoir.ordered and not reservoir.implied
    )
    optional = sum(model.tasks[part[0]].present != TRUE for lot in shared.found.lots for part in lot.parts)
    if 2 * (vague + optional) > len(model.tasks):
        return Shares(3, 0.3, 2, 0, 1)
    # Long lots that hold resources pass through few states, which suits the beam.
    steps = sum(len(lot.lot.route.steps) for lot in shared.found.lots)
    if len(model.tasks) >= _LONG_LOT * steps and (model.ordered or model.activities):
        return Shares(8, 0.5, 5, 0, 5)
    return Shares(130, 6, 50, 40, 40)
