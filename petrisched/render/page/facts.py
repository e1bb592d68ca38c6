"""A net and its result as the plain data that a page's scripts read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from petrisched.model.limits import (
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    LongestStay,
    Release,
)
from petrisched.model.net import Net, full_goal, indexed
from petrisched.model.result import Firing, Result
from petrisched.render.game import measure_of
from petrisched.render.gantt_chart import fills_of
from petrisched.render.labels import shown


def net_facts(net: Net) -> dict[str, object]:
    """What rules.js reads. Places and transitions are known by their positions."""
    stays = {limit.place: limit.time for limit in net.limits_of(LongestStay)}
    capacities = {limit.place: limit.tokens for limit in net.limits_of(Capacity)}
    moments = [limit.end for limit in net.limits_of(Closed)]
    moments += [limit.time + 1 for limit in net.limits if isinstance(limit, Release | Deadline)]
    has_due_dates = any(term.kind == "late" for term in net.objective)
    return {
        "places": [
            place._replace(name=shown(place.name))._asdict()
            | {"stay": stays.get(place.name), "capacity": capacities.get(place.name)}
            for place in net.places
        ],
        "transitions": _transitions(net),
        "stays": sorted(net.place_index[name] for name in stays),
        "goal": _goal(net) if net.goal else None,
        "measure": measure_of(net),
        "makespanWeight": sum(term.weight for term in net.objective if term.kind == "makespan"),
        "timed": bool(stays or moments or has_due_dates),
        "horizon": None if has_due_dates else max(moments, default=0),
    }


def result_facts(result: Result) -> dict[str, object]:
    return {
        "status": result.status,
        "value": result.objective,
        "makespan": result.makespan,
        "bound": result.lower_bound or 0,
        "moves": moves_of(result.net, result.schedule or ()),
    }


def moves_of(net: Net, schedule: Iterable[Firing]) -> list[tuple[int, int]]:
    return [(net.transition_index[name], start) for name, start, _ in schedule]


def _transitions(net: Net) -> list[dict[str, object]]:
    fills = fills_of(net)
    releases = {limit.transition: limit.time for limit in net.limits_of(Release)}
    deadlines = {limit.transition: limit.time for limit in net.limits_of(Deadline)}
    inhibitors, closed, terms = defaultdict(list), defaultdict(list), defaultdict(list)
    for arc in net.limits_of(Inhibitor):
        inhibitors[arc.transition].append((net.place_index[arc.place], arc.weight))
    for period in net.limits_of(Closed):
        closed[period.place].append((period.start, period.end))
    for term in net.objective:
        terms[term.transition].append((term.weight, term.due if term.kind == "late" else None))
    return [
        {
            "name": shown(name),
            "duration": duration,
            "inputs": indexed(net, inputs),
            "outputs": indexed(net, outputs),
            "unless": inhibitors[name],
            "from": releases.get(name, 0),
            "until": deadlines.get(name),
            "closed": sorted(period for place, _ in inputs for period in closed[place]),
            "terms": terms[name],
            "fill": fills[name],
        }
        for name, duration, inputs, outputs in net.transitions
    ]


def _goal(net: Net) -> list[tuple[int, int, int | None]]:
    """The least and the most tokens of each place that the goal names."""
    index = net.place_index
    wanted = [
        (index[place], tokens, None if at_least else tokens) for place, tokens, at_least in full_goal(net)
    ]
    return wanted + [(index[limit.place], 0, limit.tokens) for limit in net.limits_of(GoalAtMost)]
