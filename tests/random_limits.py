"""Small seeded nets with limits and objectives: each feature alone, and mixed."""

import random
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise

import clock_oracle
import oracle
from petrisched.model.builder import NetBuilder
from petrisched.model.errors import ScheduleError
from petrisched.model.limits import (
    MAKESPAN,
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    LongestStay,
    Release,
    Term,
)
from petrisched.model.replay import verify
from random_nets import KINDS, random_net


def _some(rng, items, most=3):
    items = list(items)
    return rng.sample(items, min(len(items), rng.randint(1, most)))


def _filled(net):
    """The places, other than resources, that some firing puts tokens into."""
    names = {arc.place for transition in net.transitions for arc in transition.outputs}
    return [place for place in net.places if place.name in names and not place.resource]


def stay(rng, net, span):
    taken = {arc.place for transition in net.transitions for arc in transition.inputs}
    places = [place for place in _filled(net) if place.name in taken or rng.random() < 0.4]
    places += [place for place in net.places if place.tokens and not place.resource and rng.random() < 0.1]
    return [
        LongestStay(p.name, p.delay + rng.choice([0, 0, 0, 1, 2, 4, span])) for p in _some(rng, places, 5)
    ]


def capacity(rng, net, span):
    return [Capacity(p.name, max(p.tokens, rng.choice([1, 1, 1, 2, 3]))) for p in _some(rng, _filled(net), 5)]


def inhibitor(rng, net, span):
    return [
        Inhibitor(t.name, rng.choice(net.places).name, rng.choice([1, 1, 1, 2, 3]))
        for t in _some(rng, net.transitions)
    ]


def release(rng, net, span):
    return [Release(t.name, rng.randint(1, span)) for t in _some(rng, net.transitions)]


def deadline(rng, net, span):
    return [Deadline(t.name, max(0, t.duration + rng.randint(-1, span))) for t in _some(rng, net.transitions)]


def closed(rng, net, span):
    taken = [arc.place for transition in net.transitions for arc in transition.inputs]
    periods = [(place, rng.randint(0, span)) for place in _some(rng, taken, 4)]
    return [Closed(place, start, start + rng.randint(1, 5)) for place, start in periods]


def at_most(rng, net, span):
    named = {goal.place for goal in net.goal if not goal.at_least}
    places = [place for place in net.places if not place.resource and place.name not in named]
    return [GoalAtMost(place.name, rng.choice([0, 0, 1, 2])) for place in _some(rng, places)]


def _makespan(rng):
    return rng.choice([[], [Term("makespan")], [Term("makespan", rng.randint(0, 3))]])


def count(rng, net, span):
    return _makespan(rng) + [Term("count", rng.randint(0, 6), t.name) for t in _some(rng, net.transitions, 4)]


def late(rng, net, span):
    return _makespan(rng) + [
        Term("late", rng.randint(1, 4), t.name, rng.choice([0, rng.randint(0, span)]))
        for t in _some(rng, net.transitions, 4)
    ]


FEATURES = {
    f.__name__: f for f in (stay, capacity, inhibitor, release, deadline, closed, at_most, count, late)
}
ALL_KINDS = ("line", *KINDS)
CASES = (*FEATURES, "mixed")


def with_limits(net, features="mixed", seed=0, span=10):
    """The net with random limits and terms added. Dates lie between 0 and about `span`.

    `features` is a name from `FEATURES`, a list of them, or "mixed" for a random few.
    """
    rng = random.Random(f"{features} {seed}")
    if isinstance(features, str):
        features = rng.sample(list(FEATURES), rng.randint(2, 5)) if features == "mixed" else [features]
    added = [item for feature in features for item in FEATURES[feature](rng, net, span)]
    terms = tuple(item for item in added if isinstance(item, Term))
    # The language gives a place or a transition each clause once.
    limits = {_clause(item): item for item in (*added, *net.limits) if not isinstance(item, Term)}
    return replace(net, limits=tuple(limits.values()), objective=terms or net.objective)


def _clause(limit):
    if isinstance(limit, Closed):
        return limit
    return type(limit), getattr(limit, "transition", None), getattr(limit, "place", None)


def line(rng, net):
    """Lots that share machines and buffers, so that tokens made by unequal firings wait side by side."""
    machines = [net.resource(f"m{m}", rng.choice([1, 1, 2])) for m in range(2)]
    buffers = [net.place(f"b{b}", delay=rng.choice([0, 0, 1, 3])) for b in range(rng.randint(1, 2))]
    lots = [rng.randint(1, 2), 1, rng.randint(0, 1)]
    for j, lot in enumerate(lots):
        stock, into = net.place(f"in{j}", lot), rng.choice(buffers)
        net.transition(
            f"load{j}", takes=rng.randint(0, 6), uses=rng.choice(machines), inputs=stock, outputs=into
        )
    for b, (before, after) in enumerate(pairwise([*buffers, net.place("out")])):
        for k in range(rng.randint(1, 2)):
            uses = rng.sample(machines, rng.randint(1, 2))
            net.transition(f"step{b}_{k}", takes=rng.randint(0, 5), uses=uses, inputs=before, outputs=after)
    net.goal("out", sum(lots) - (rng.random() < 0.2), at_least=True)


def _plain_net(kind, seed):
    if kind != "line":
        return random_net(kind, seed)
    builder = NetBuilder(f"line_{seed}")
    line(random.Random(f"line {seed}"), builder)
    return builder.build()


def random_limited_net(case, seed, kinds=ALL_KINDS):
    """A `line` or a net from `random_nets`, with the feature of that name or with "mixed" ones."""
    net = with_limits(_plain_net(kinds[seed % len(kinds)], seed // len(kinds)), case, seed)
    return replace(net, name=f"{case}_{net.name}")


@cache
def _plain_schedule(kind, seed, max_states):
    """A net with few markings, and a shortest schedule of it or None. Both are None if it is too large."""
    net = _plain_net(kind, seed)
    try:
        oracle.untimed_graph(net, max(40, max_states // 30))
        best = clock_oracle.best_schedule(net, max_states // 2)
    except oracle.TooLarge:
        return None, None
    return net, best and best[1]


def _breaks(net, schedule):
    try:
        verify(net, schedule)
    except ScheduleError:
        return True
    return net.objective != MAKESPAN


@cache
def _drawn_net(case, seed, max_states, kinds):
    """Of several draws of limits, the first that the plain net's best schedule breaks, or else the last."""
    plain, schedule = _plain_schedule(kinds[seed % len(kinds)], seed // len(kinds), max_states)
    net = None
    for draw in range(8 if schedule else 0):
        net = replace(with_limits(plain, case, f"{seed} {draw}"), name=f"{case}_{plain.name}")
        if _breaks(net, schedule):
            return net, True
    return net, False


@cache
def _solved(net, max_states):
    with suppress(oracle.TooLarge):
        return net, clock_oracle.optimum(net, max_states)


def solved_nets(case, count, max_states=1500, kinds=ALL_KINDS):
    """The first `count` small nets of a case, each with its least objective or None.

    Their markings are finite even without the limits, and at most a quarter of them have no schedule.
    Limits that change nothing are passed over, unless others are too rare.
    """
    found, seed = [], 0
    while len(found) < count:
        net, matters = _drawn_net(case, seed, max_states, tuple(kinds))
        seed += 1
        solved = net and (matters or seed > 8 * len(found) + 16) and _solved(net, max_states)
        if solved and (solved[1] is not None or 4 * sum(best is None for _, best in found) + 3 <= len(found)):
            found.append(solved)
    return found
