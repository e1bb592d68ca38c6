"""The paper's time-indexed MIP: variable `j * moments + t` is 1 when activity `j` starts at time `t`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import gcd
from typing import NamedTuple

from petrisched.model.errors import InputError
from petrisched.solvers.task import horizon, last_activities
from petrisched.structure.project import Project

MAX_COEFFICIENTS = 10_000_000
MAX_VARIABLES = 1_000_000
MAX_CAPACITY = 100_000
"""MIP solvers take numbers a millionth apart for equal, so larger capacities could spoil a proof."""


class Row(NamedTuple):
    """A constraint: the weighted sum of the variables is at most `limit`, or exactly that."""

    variables: list[int]
    weights: list[int]
    limit: int
    exact: bool = False


class TimeIndexed:
    """The model of a project. Making this object is cheap, and refuses what is too large to build."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._moments = horizon(project) + 1
        durations = project.durations
        self._gaps = [
            (j, later, durations[j] + lag)
            for j, lags in enumerate(project.successors)
            for later, lag in lags.items()
        ]
        last = last_activities(project)
        if len(last) == 1 and not durations[last[0]] + project.cooling[last[0]]:
            self._finish = last[0]
        else:  # the project has no dummy finish of its own
            self._finish = len(durations)
            self._gaps += [(j, self._finish, durations[j] + project.cooling[j]) for j in last]
        self._activities = max(len(durations), self._finish + 1)
        self.variables = self._activities * self._moments
        self._resources = list(_resources_in_lowest_terms(project))
        self._refuse_too_large()

    def costs(self) -> list[int]:
        """The objective, which is the start of the dummy finish."""
        costs = [0] * self.variables
        costs[self._finish * self._moments : (self._finish + 1) * self._moments] = range(self._moments)
        return costs

    def rows(self) -> Iterator[Row]:
        moments = self._moments
        columns = [list(range(j * moments, (j + 1) * moments)) for j in range(self._activities)]
        for column in columns:
            yield Row(column, [1] * moments, 1, exact=True)
        start_less_start = [*range(1, moments), *range(-1, -moments, -1)]
        for j, later, gap in self._gaps:
            yield Row(columns[j][1:] + columns[later][1:], start_less_start, -gap)
        for capacity, demands in self._resources:
            for t in range(moments):
                row = Row([], [], capacity)
                for j, demand in demands.items():
                    running = columns[j][max(0, t - self._project.durations[j] + 1) : t + 1]
                    row.variables.extend(running)
                    row.weights.extend([demand] * len(running))
                yield row

    def starts(self, values: Sequence[float]) -> list[int]:
        """The start times that the values of the variables stand for."""
        firsts = range(0, len(self._project.durations) * self._moments, self._moments)
        columns = (values[first : first + self._moments] for first in firsts)
        return [column.index(max(column)) for column in columns]

    def _refuse_too_large(self) -> None:
        busy = sum(self._project.durations[j] for _, demands in self._resources for j in demands)
        coefficients = self._moments * (self._activities + 2 * len(self._gaps) + busy)
        for what, count, limit in (
            ("variables", self.variables, MAX_VARIABLES),
            ("coefficients", coefficients, MAX_COEFFICIENTS),
        ):
            if count > limit:
                raise InputError(
                    f"the time-indexed MIP is too large to build: about {count:,} {what}, and the limit "
                    f"is {limit:,}; use a coarser unit of time, or the solver search or cpsat"
                )
        if any(capacity > MAX_CAPACITY for capacity, _ in self._resources):
            raise InputError(
                f"a capacity above {MAX_CAPACITY:,} is too large for the arithmetic of a MIP solver; "
                "use a coarser unit, or the solver search or cpsat"
            )


def _resources_in_lowest_terms(project: Project) -> Iterator[tuple[int, dict[int, int]]]:
    users: list[dict[int, int]] = [{} for _ in project.capacities]
    for j, demands in enumerate(project.demands):
        for r, demand in demands.items():
            users[r][j] = demand
    for capacity, demands in zip(project.capacities, users, strict=True):
        unit = gcd(capacity, *demands.values())
        yield capacity // unit, {j: demand // unit for j, demand in demands.items()}
