"""Scheduling problems as the literature states them, and readers for the files that they are published in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

LOT_SIZE = 5
COLOURS = 3
CHANGEOVER = {(0, 1): 20, (0, 2): 35, (1, 0): 30, (1, 2): 20, (2, 0): 45, (2, 1): 25}
"""The time that a machine needs to go from one colour to another. No detour is quicker."""
LOADED_STEP, EMPTY_STEP = 6, 3
"""The time that the robot needs from one machine to the next in the row."""


class Operation(NamedTuple):
    machine: int
    duration: int


@dataclass(frozen=True)
class Shop:
    """Each job's route, which visits each machine once."""

    routes: list[list[Operation]]

    @property
    def machines(self) -> range:
        return range(len(self.routes[0]))

    @property
    def work(self) -> int:
        return sum(map(length, self.routes))

    @property
    def operations(self) -> int:
        return sum(map(len, self.routes))


@dataclass(frozen=True)
class Mode:
    """One way to do an activity. It consumes from stocks when it starts, and produces when it ends."""

    duration: int
    demands: dict[str, int]
    consumes: dict[str, int] = field(default_factory=dict)
    produces: dict[str, int] = field(default_factory=dict)


class Break(NamedTuple):
    resource: str
    start: int
    end: int


class DueDate(NamedTuple):
    activity: int
    due: int
    weight: int


@dataclass(frozen=True)
class Project:
    """Each activity runs once, in one of its modes. Due dates make weighted tardiness the objective."""

    capacities: dict[str, int]
    activities: list[list[Mode]]
    precedences: list[tuple[int, int]]
    stocks: dict[str, int] = field(default_factory=dict)
    breaks: list[Break] = field(default_factory=list)
    due_dates: list[DueDate] = field(default_factory=list)


class Lag(NamedTuple):
    """`second` starts at least `time` after `first` starts. A negative time makes it a maximal lag."""

    first: int
    second: int
    time: int


@dataclass(frozen=True)
class LagProject:
    """RCPSP/max. Activity 0 is the dummy start."""

    capacities: dict[str, int]
    activities: list[Mode]
    lags: list[Lag]


def length(route: list[Operation]) -> int:
    return sum(operation.duration for operation in route)


def as_project(shop: Shop) -> Project:
    """The operations as activities, job by job."""
    jobs = [[[Mode(duration, {f"m{machine}": 1})] for machine, duration in route] for route in shop.routes]
    return _chains([f"m{operation.machine}" for operation in shop.routes[0]], jobs)


def with_lots(shop: Shop) -> Project:
    """Each part of a lot as a job. Equal parts keep their order, which removes their symmetry."""
    project = as_project(Shop([route for route in shop.routes for _ in range(LOT_SIZE)]))
    steps = len(shop.machines)
    in_order = [
        (part * steps + step, (part + 1) * steps + step)
        for part in range(LOT_SIZE * len(shop.routes))
        if (part + 1) % LOT_SIZE
        for step in range(steps)
    ]
    return replace(project, precedences=project.precedences + in_order)


def with_breaks(shop: Shop) -> Project:
    """Each machine has ten breaks of 20, one in every 170, and begins each 10 later than its neighbour."""
    begins = ((machine, 170 * shift + 10 * machine) for machine in shop.machines for shift in range(1, 11))
    return replace(as_project(shop), breaks=[Break(f"m{machine}", at, at + 20) for machine, at in begins])


def with_due_dates(shop: Shop) -> Project:
    """Singer and Pinedo's rule: a job is due at 1.3 times its work, and weighs 4, 2 or 1 by its fifth."""
    jobs, due_dates, last = len(shop.routes), [], -1
    for job, route in enumerate(shop.routes):
        last += len(route)
        weight = (4, 2, 2, 2, 1)[5 * job // jobs]
        due_dates.append(DueDate(last, length(route) * 13 // 10, weight))
    return replace(as_project(shop), due_dates=due_dates)


def read_job_shop(path: Path) -> Shop:
    """The OR-Library's layout: a row for each job, with a machine and a duration for each operation."""
    _, *rows = _rows(path)
    return Shop([list(map(Operation, row[::2], row[1::2])) for row in rows])


def read_flow_shop(path: Path) -> Shop:
    """Taillard's layout: a row of durations for each machine."""
    _, *rows = _rows(path)
    return Shop([[Operation(*step) for step in enumerate(column)] for column in zip(*rows, strict=True)])


def read_open_shop(path: Path) -> Project:
    """A row of durations for each job. A job is a resource too, as it is on one machine at a time."""
    (jobs, machines), *rows = _rows(path)
    resources = [*(f"job{job}" for job in range(jobs)), *(f"m{machine}" for machine in range(machines))]
    operations = [
        [Mode(duration, {f"job{job}": 1, f"m{machine}": 1})]
        for job, row in enumerate(rows)
        for machine, duration in enumerate(row)
    ]
    return Project(dict.fromkeys(resources, 1), operations, [])


def read_flexible_shop(path: Path) -> Project:
    """Brandimarte's layout, with the machines numbered from 1."""
    header, *lines = path.read_text().strip().splitlines()
    jobs, machines = (int(word) for word in header.split()[:2])
    numbers = (int(word) for line in lines for word in line.split())

    def alternatives() -> Iterator[Mode]:
        for _ in range(next(numbers)):
            machine, duration = next(numbers), next(numbers)
            yield Mode(duration, {f"m{machine}": 1})

    routes = [[list(alternatives()) for _ in range(next(numbers))] for _ in range(jobs)]
    return _chains([f"m{machine + 1}" for machine in range(machines)], routes)


def read_project(path: Path) -> Project:
    """A file of PSPLIB or MMLIB, or one in Patterson's format. Non-renewable resources become stocks."""
    import psplib

    parsed = psplib.parse(path, "patterson" if path.suffix.lower() == ".rcp" else "psplib")

    def named(amounts: list[int], renewable: bool) -> dict[str, int]:
        kinds = enumerate(zip(parsed.resources, amounts, strict=True))
        return {f"r{r}": amount for r, (resource, amount) in kinds if resource.renewable == renewable}

    levels = [resource.capacity for resource in parsed.resources]
    return Project(
        named(levels, True),
        [
            [Mode(mode.duration, named(mode.demands, True), named(mode.demands, False)) for mode in job.modes]
            for job in parsed.activities
        ],
        [(first, second) for first, job in enumerate(parsed.activities) for second in job.successors],
        named(levels, False),
    )


def read_stock_project(path: Path) -> Project:
    """The layout of Koné et al. As in their work, the dummy activities touch no stock."""
    (_, renewable, stored), levels, *rows = _rows(path)
    resources, stocks = [f"r{r}" for r in range(renewable)], [f"stock{s}" for s in range(stored)]
    activities, precedences = [], []
    for first, (duration, *row) in enumerate(rows):
        demands, flows = row[:renewable], row[renewable : renewable + 2 * stored]
        changes = [dict(zip(stocks, flows[side::2], strict=True)) for side in (0, 1) if duration]
        activities.append([Mode(duration, dict(zip(resources, demands, strict=True)), *changes)])
        precedences += [(first, second - 1) for second in row[renewable + 2 * stored + 1 :]]
    capacities = dict(zip(resources, levels[:renewable], strict=True))
    return Project(capacities, activities, precedences, dict(zip(stocks, levels[renewable:], strict=True)))


def read_lag_project(path: Path) -> LagProject:
    """The layout of ProGen/max: each activity's lags, then each one's demands, then the capacities."""
    _, *rows, capacities = _rows(path)
    resources, count, lags = [f"r{r}" for r in range(len(capacities))], len(rows) // 2, []
    for first, _, successors, *rest in rows[:count]:
        lags += [Lag(first, *pair) for pair in zip(rest[:successors], rest[successors:], strict=True)]
    activities = [Mode(row[2], dict(zip(resources, row[3:], strict=True))) for row in rows[count:]]
    return LagProject(dict(zip(resources, capacities, strict=True)), activities, lags)


def _rows(path: Path) -> list[list[int]]:
    lines = map(str.split, path.read_text().splitlines())
    return [[int(word.strip("[]")) for word in words] for words in lines if words]


def _chains(machines: list[str], jobs: list[list[list[Mode]]]) -> Project:
    activities: list[list[Mode]] = []
    precedences: list[tuple[int, int]] = []
    for job in jobs:
        precedences += pairwise(range(len(activities), len(activities) + len(job)))
        activities += job
    return Project(dict.fromkeys(machines, 1), activities, precedences)
