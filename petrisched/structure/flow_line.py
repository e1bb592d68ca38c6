"""Flow lines: task models whose jobs all pass the machines in one direction.

Blocking, longest stays, release dates, setups and lots may all be there. Given when each machine is free, the
earliest times of the next job are then longest paths in a small graph of its own.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from petrisched.structure.ordering import topological_order
from petrisched.structure.recognition import Recognised
from petrisched.structure.tasks import MAKESPAN, TRUE, ZERO, Literal, Setups, Time

_FEWEST_JOBS, _MOST_JOBS = 3, 1000


class Visit(NamedTuple):
    """A job's interval on a machine, between two of its times."""

    machine: int
    start: Time
    end: Time
    needs: int
    leaves: int


class Job(NamedTuple):
    variables: list[int]
    """Its times, as variables of the model. The other fields number them from 2, after ZERO and MAKESPAN."""
    edges: list[tuple[int, int, int]]
    """Each as source, target and gap: first those that lead forward, then the others from the far end."""
    visits: list[Visit]
    lot: int


class FlowLine(NamedTuple):
    jobs: list[Job]
    setups: list[Setups]
    """By machine."""

    def to_literals(self, timed_jobs: list[tuple[int, list[int]]]) -> list[Literal]:
        """Fix each job's times. The parts of a lot are alike, so they are renumbered as they come."""
        parts = defaultdict(list)
        for job in reversed(self.jobs):
            parts[job.lot].append(job)
        return [
            literal
            for k, times in timed_jobs
            for variable, time in zip(parts[self.jobs[k].lot].pop().variables, times[2:], strict=True)
            for literal in (Time(variable).at_least(time), Time(variable).at_most(time))
        ]


def as_flow_line(found: Recognised) -> FlowLine | None:
    model = found.model
    if model.activities or model.reservoirs or model.linears or model.clauses or model.booleans:
        return None
    lots = [number for number, lot in enumerate(found.lots) for _ in lot.parts]
    if not model.unaries or model.objective != MAKESPAN or not _FEWEST_JOBS <= len(lots) <= _MOST_JOBS:
        return None
    jobs, owner, local = [Job([], [], [], lot) for lot in lots], {}, {ZERO: ZERO, MAKESPAN: MAKESPAN}
    eliminated = {variable for variable, _ in model.derived}
    for task in model.tasks:
        if (variable := task.start.variable) not in owner and variable not in eliminated:
            owner[variable], local[variable] = task.job, 2 + len(jobs[task.job].variables)
            jobs[task.job].variables.append(variable)
    for before, after, gap, when, _ in model.precedences:
        concerned = {owner[variable] for variable in (before, after) if variable in owner}
        if when != TRUE or before not in local or after not in local or len({lots[j] for j in concerned}) > 1:
            return None
        if len(concerned) == 1 and after != ZERO and before != MAKESPAN:
            jobs[concerned.pop()].edges.append((local[before], local[after], gap))
    for machine, unary in enumerate(model.unaries):
        for x in unary.intervals:
            job = model.tasks[x.task].job
            if not owner.get(x.start.variable) == owner.get(x.end.variable) == job:
                return None
            start, end = (Time(local[time.variable], time.offset) for time in (x.start, x.end))
            jobs[job].visits.append(Visit(machine, start, end, x.needs[0].state, x.leaves))
    for each in jobs:
        each.edges.sort(key=_position)
    is_line = _has_one_direction(jobs, len(model.unaries))
    return FlowLine(jobs, [unary.setups for unary in model.unaries]) if is_line else None


def _position(edge: tuple[int, int, int]) -> tuple[int, int]:
    source, target, _ = edge
    return (2, 0) if target == MAKESPAN else (0, source) if source < target else (1, -source)


def _has_one_direction(jobs: list[Job], machines: int) -> bool:
    later: list[set[int]] = [set() for _ in range(machines)]
    for job in jobs:
        for one, other in pairwise(sorted(job.visits, key=lambda visit: visit.start)):
            later[one.machine].add(other.machine)
    return len(topological_order(later)) == machines
