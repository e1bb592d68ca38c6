"""Shops: task models with no choice of modes, whose jobs meet only on unary resources.

Blocking, longest stays, release dates, setups and lots may all be there. Given when each machine is free, the
earliest times of the next job are then longest paths in a small graph of its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from petrisched.structure.ordering import topological_order
from petrisched.structure.recognition import Recognised
from petrisched.structure.tasks import LARGEST, MAKESPAN, TRUE, ZERO, Literal, Setups, Time

_FEWEST_JOBS, _MOST_JOBS = 3, 1000


class Visit(NamedTuple):
    """A job's interval on a machine, between two of its times."""

    machine: int
    start: Time
    end: Time
    needs: int
    leaves: int
    length: int
    """The least."""
    instant: bool


class Job(NamedTuple):
    variables: list[int]
    """Its times, as variables of the model. The other fields number them from 2, after ZERO and MAKESPAN."""
    edges: list[tuple[int, int, int]]
    """Each as source, target and gap: first those that lead forward, then the others from the far end."""
    visits: list[Visit]
    """In the order of the route."""
    lot: int


class Shop(NamedTuple):
    jobs: list[Job]
    setups: list[Setups]
    """By machine."""

    @property
    def is_flow_line(self) -> bool:
        """Whether all jobs pass the machines in one direction."""
        later: list[set[int]] = [set() for _ in self.setups]
        for job in self.jobs:
            for one, other in pairwise(job.visits):
                later[one.machine].add(other.machine)
        return len(topological_order(later)) == len(later)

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


def as_shop(found: Recognised) -> Shop | None:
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
            jobs[job].visits.append(
                Visit(machine, start, end, x.needs[0].state, x.leaves, x.length, x.instant)
            )
    shop = Shop(jobs, [unary.setups for unary in model.unaries])
    for each in jobs:
        each.visits.sort(key=lambda visit: visit.start)
        each.edges.extend(_returns(each, shop.setups))
        each.edges.sort(key=_position)
    return shop


def _returns(job: Job, setups: list[Setups]) -> Iterator[tuple[int, int, int]]:
    """The edges between a job's own visits to one machine."""
    latest: dict[int, Visit] = {}
    for visit in job.visits:
        if last := latest.get(visit.machine):
            gap = (
                last.end.offset + setups[visit.machine].direct[last.leaves][visit.needs] - visit.start.offset
            )
            yield last.end.variable, visit.start.variable, max(-LARGEST, min(gap, LARGEST))
        latest[visit.machine] = visit


def _position(edge: tuple[int, int, int]) -> tuple[int, int]:
    source, target, _ = edge
    return (2, 0) if target == MAKESPAN else (0, source) if source < target else (1, -source)
