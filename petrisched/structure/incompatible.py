"""Incompatible pairs: two activities that together need more of some cumulative resource than it has."""

from __future__ import annotations

from bisect import bisect_right

from petrisched.structure.ordering import topological_order
from petrisched.structure.tasks import TRUE, Activity, TaskModel

_MOST_ACTIVITIES = 500


def incompatible_pairs(model: TaskModel) -> list[tuple[int, int]]:
    """By position, without those that the precedences keep apart anyway. A large model gets none."""
    activities = model.activities
    if len(activities) > _MOST_ACTIVITIES:
        return []
    clashes = [0] * len(activities)
    for resource, capacity in enumerate(model.capacities):
        rising = sorted(
            (x.demands[resource].least, k)
            for k, x in enumerate(activities)
            if x.length and resource in x.demands
        )
        from_here = [0] * (len(rising) + 1)
        for k in reversed(range(len(rising))):
            from_here[k] = from_here[k + 1] | 1 << rising[k][1]
        for demand, k in rising:
            if demand:
                clashes[k] |= from_here[bisect_right(rising, (max(0, capacity - demand), len(activities)))]
    later = _later(model, activities) if any(clashes) else []
    return [
        (a, b)
        for a, others in enumerate(clashes)
        for b in range(a + 1, others.bit_length())
        if others >> b & 1 and not (later[a] >> b | later[b] >> a) & 1
    ]


def _later(model: TaskModel, activities: list[Activity]) -> list[int]:
    """For each activity, a bit set of some that start only after its end."""
    gaps: list[dict[int, int]] = [{} for _ in model.lower]
    for before, after, gap, when, ordered in model.precedences:
        if when == TRUE and (gap > 0 or ordered):
            gaps[before][after] = gap
    from_here = [0] * len(gaps)
    for k, activity in enumerate(activities):
        from_here[activity.start.variable] |= 1 << k
    for variable in reversed(topological_order(gaps)):
        for after in gaps[variable]:
            from_here[variable] |= from_here[after]
    later = [0] * len(activities)
    for k, activity in enumerate(activities):
        for after, gap in gaps[activity.end.variable].items():
            if gap >= activity.end.offset:
                later[k] |= from_here[after]
    return later
