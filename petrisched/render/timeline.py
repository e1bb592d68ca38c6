"""What a Gantt chart shows of a schedule: bars in lanes, and each resource's load."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import accumulate, count
from typing import NamedTuple

from petrisched.model.limits import MAKESPAN
from petrisched.model.net import Net, Transition
from petrisched.model.result import Firing, Result


class Bar(NamedTuple):
    """A firing. After its `end`, place delays keep its last token back until `ready`."""

    transition: str
    start: int
    end: int
    ready: int


def verdict(result: Result) -> str:
    """The makespan, the objective if the net has another, and what is proved."""
    if result.makespan is None:
        return (
            "no schedule exists"
            if result.status == "infeasible"
            else "the search stopped before it found a schedule"
        )
    net, bound = result.net, result.lower_bound or 0
    makespan = f"makespan {net.table.with_unit(result.makespan) if net.table else f'{result.makespan:,}'}"
    trust = " if the heuristic is admissible" if result.user_heuristic else ""
    if net.objective != MAKESPAN and result.objective is not None:
        proof = f"proved least{trust}" if result.status == "optimal" else f"lower bound {bound:,}"
        return f"{makespan} and objective {result.objective:,} ({proof})"
    if result.status != "optimal":
        return f"{makespan}, not proved shortest (lower bound {time_text(net, bound)})"
    return f"{makespan}, proved shortest{trust}"


def time_text(net: Net, moment: int) -> str:
    """A moment as a number, in the planner's unit if the net is a task table."""
    return net.table.time(moment) if net.table else f"{moment:,}"


def bars_of(net: Net, schedule: Iterable[Firing]) -> list[Bar]:
    def lag(name: str) -> int:
        return max((net.place(arc.place).delay for arc in net.transition(name).outputs), default=0)

    return [Bar(name, start, end, end + lag(name)) for name, start, end in schedule]


def lanes_of(spans: Iterable[tuple[float, float]]) -> list[int]:
    """For spans by rising start, the first lane in which each overlaps no other."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    lanes = []
    for start, end in spans:
        while busy and busy[0][0] <= start:
            heappush(free, heappop(busy)[1])
        lanes.append(heappop(free) if free else len(busy))
        heappush(busy, (end, lanes[-1]))
    return lanes


def rows_of(bars: Iterable[Bar]) -> dict[str, list[list[Bar]]]:
    """The lanes of each transition, in the order of first firings."""
    by_name: dict[str, list[Bar]] = {}
    for bar in bars:
        by_name.setdefault(bar.transition, []).append(bar)
    rows: dict[str, list[list[Bar]]] = {}
    for name, own in by_name.items():
        # A firing that takes no time still needs a spot of its own.
        lanes = lanes_of((bar.start, max(bar.ready, bar.start + 0.5)) for bar in own)
        rows[name] = [[] for _ in range(max(lanes) + 1)]
        for bar, lane in zip(own, lanes, strict=True):
            rows[name][lane].append(bar)
    return rows


def load_of(net: Net, schedule: Iterable[Firing], resource: str) -> list[tuple[int, int]]:
    """Each moment at which the units in use change, with how many are in use from then on."""
    changes: Counter[int] = Counter()
    for name, start, end in schedule:
        taken, given = _exchange(net.transition(name), resource)
        changes[start] += taken
        changes[end] -= given
    moments = sorted(moment for moment, change in changes.items() if change)
    return list(zip(moments, accumulate(changes[moment] for moment in moments), strict=True))


def ticks(net: Net, span: int, most: float) -> Sequence[int]:
    """Round moments from 0 to `span`, about `most` of them at most."""
    whole = net.table.tick.denominator if net.table and span * net.table.tick >= 2 else 1
    steps = (whole * step * 10**power for power in count() for step in (1, 2, 5))
    return range(0, span + 1, next(step for step in steps if step * max(most, 1) >= span))


def _exchange(transition: Transition, resource: str) -> tuple[int, int]:
    return dict(transition.inputs).get(resource, 0), dict(transition.outputs).get(resource, 0)
