"""Implied resources: sets of activities of which no two can overlap."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

from petrisched.methods.project.prepare import reverse
from petrisched.structure.project import Project

_MOST_ADDED = 8
_EFFORT = 20_000
"""Seeds times activities. Projects with more activities than this get no implied resources."""


def with_implied_resources(project: Project) -> Project:
    """The project with a resource of capacity 1 for each of a few long sets that never overlap.

    Two activities never overlap when one precedes the other, or when together they exceed a capacity.
    So every schedule already respects these resources; they only make the work bounds sharper.
    """
    seeds = _EFFORT // len(project.durations)
    if not seeds:
        return project
    durations = project.durations
    apart = _never_together(project)
    busy = [t for t in project.order if project.demands[t]]
    by_length = sorted(busy, key=lambda t: -durations[t])
    by_conflict = sorted(busy, key=lambda t: -durations[t] * apart[t].bit_count() ** 2)
    found = {_grow(seed, ranking, apart) for ranking in (by_length, by_conflict) for seed in ranking[:seeds]}
    lengths = {members: sum(durations[t] for t in _bits(members)) for members in sorted(found)}

    demands = [needs.copy() for needs in project.demands]
    capacities = project.capacities.copy()
    covered = 0
    for _ in range(min(len(lengths), _MOST_ADDED + -len(capacities) % 4)):
        # Favour sets that bring in activities which no earlier set holds.
        members = max(lengths, key=lambda m: 2 * lengths[m] + sum(durations[t] for t in _bits(m & ~covered)))
        del lengths[members]
        covered |= members
        for t in _bits(members):
            demands[t][len(capacities)] = 1
        capacities.append(1)
    return project._replace(demands=demands, capacities=capacities)


def width(project: Project) -> float:
    """How many others an activity is in no order with, on average."""
    count = len(project.durations)
    if count > _EFFORT:
        return count
    return count - 1 - 2 * sum(below.bit_count() for below in _descendants(project)) / count


def _never_together(project: Project) -> list[int]:
    """For each activity, the bit set of those that it cannot overlap."""
    apart = [a | b for a, b in zip(_descendants(project), _descendants(reverse(project)), strict=True)]
    users: list[list[tuple[int, int]]] = [[] for _ in project.capacities]
    for t, needs in enumerate(project.demands):
        for resource, demand in needs.items():
            users[resource].append((demand, t))
    for capacity, rising in zip(project.capacities, map(sorted, users), strict=True):
        from_here = [0] * (len(rising) + 1)
        for k in reversed(range(len(rising))):
            from_here[k] = from_here[k + 1] | 1 << rising[k][1]
        for demand, t in rising:
            apart[t] |= from_here[bisect_right(rising, (capacity - demand, len(apart)))] & ~(1 << t)
    return apart


def _descendants(project: Project) -> list[int]:
    below = [0] * len(project.durations)
    for t in reversed(project.order):
        for u in project.successors[t]:
            below[t] |= below[u] | 1 << u
    return below


def _grow(seed: int, ranking: list[int], apart: list[int]) -> int:
    members, candidates = 1 << seed, apart[seed]
    for t in ranking:
        if candidates >> t & 1:
            members |= 1 << t
            candidates &= apart[t]
    return members


def _bits(members: int) -> Iterator[int]:
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest
