"""Untimed verdicts and invariants by brute force, and seeded nets to try them on."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import gcd, lcm

import oracle
from petrisched.model.builder import NetBuilder
from petrisched.model.limits import Capacity, GoalAtMost, Inhibitor
from random_limits import with_limits
from random_nets import KINDS, random_net


def circulating_net(seed):
    """Tokens mostly go round and seldom vanish, so many of these never deadlock and some are live."""
    rng, net = random.Random(seed), NetBuilder(f"circulating_{seed}")
    places = [net.place(f"p{p}", rng.choice([0, 1, 1, 2])) for p in range(rng.randint(2, 5))]
    for t in range(rng.randint(3, 9)):
        inputs = rng.choices(places, k=rng.choice([1, 1, 1, 2, 3]))
        net.transition(f"t{t}", inputs=inputs, outputs=rng.choices(places, k=len(inputs)))
    return net.build()


def wide_net(seed, places, transitions):
    """A few tokens among many places and transitions: markings and sets that take several words."""
    rng, net = random.Random(seed), NetBuilder(f"wide_{seed}")
    names = [net.place(f"p{p}", 2 * (p == 0)) for p in range(places)]
    busy = [names[0], *rng.sample(names, 11)]
    for t in range(transitions):
        pool, weight = (busy if rng.random() < 40 / transitions else names), rng.choice([1, 1, 1, 2])
        net.transition(f"t{t}", inputs=rng.choices(pool, k=weight), outputs=rng.choices(busy, k=weight))
    return net.build()


def tangled_net(seed):
    """Many joins and forks, so that there are many siphons and traps."""
    rng, net = random.Random(seed), NetBuilder(f"tangled_{seed}")
    places = [net.place(f"p{p}", rng.choice([0, 1])) for p in range(rng.randint(5, 9))]
    for t in range(rng.randint(4, 9)):
        net.transition(f"t{t}", inputs=rng.sample(places, rng.randint(2, 3)), outputs=rng.sample(places, 2))
    return net.build()


@cache
def sample_nets():
    """Each net with its graph, or with None if that is large or endless."""
    nets = [random_net(kind, seed) for kind in KINDS for seed in range(150 if kind == "growing" else 30)]
    found = []
    for net in nets + [circulating_net(seed) for seed in range(150)]:
        try:
            found.append((net, oracle.untimed_graph(net, 400)))
        except oracle.TooLarge:
            found.append((net, None))
    return found


@cache
def guarded_nets():
    """As `sample_nets`, with inhibitor arcs, capacities and upper goals. Half were endless without them."""
    endless = [net for net, graph in sample_nets() if not graph]
    plain = (endless * 2)[:100] + [net for net, graph in sample_nets() if graph][::5][:60]
    features = [["inhibitor"], ["capacity"], ["inhibitor", "capacity", "at_most"]]
    nets = [with_limits(net, features[seed % 3], seed) for seed, net in enumerate(plain)]
    return [(net, _graph(net)) for net in nets]


def _graph(net):
    states, edges = [play(net, [])], []
    numbers = {states[0]: 0}
    for source, marking in enumerate(states):
        for t, jump, after in successors(net, marking):
            if numbers.setdefault(after, len(states)) == len(states):
                states.append(after)
            edges.append((source, t, jump, numbers[after]))
        if len(states) > 200:
            return None
    return states, edges


def successors(net, marking):
    for t, jump, after in oracle.untimed_successors(net, marking):
        if not any(_forbids(limit, net, t, marking, after) for limit in net.limits):
            yield t, jump, after


def _forbids(limit, net, t, before, after):
    if isinstance(limit, Inhibitor):
        return (
            limit.transition == net.transitions[t].name
            and before[net.place_index[limit.place]] >= limit.weight
        )
    return isinstance(limit, Capacity) and after[net.place_index[limit.place]] > limit.tokens


def play(net, names, marking=None):
    """The marking after some firings. Raises KeyError if one of them is not enabled."""
    marking = tuple(place.tokens for place in net.places) if marking is None else marking
    for name in names:
        marking = {t: after for t, _, after in successors(net, marking)}[net.transition_index[name]]
    return marking


def is_goal(net, marking):
    few_enough = all(
        marking[net.place_index[most.place]] <= most.tokens for most in net.limits_of(GoalAtMost)
    )
    return bool(net.goal) and few_enough and oracle.meets_goal(net, marking)


def is_deadlock(net, marking):
    return not is_goal(net, marking) and not list(successors(net, marking))


def verdicts(net, states, edges):
    """What a complete report must say, by the name of its attribute."""
    ahead = [set() for _ in states]  # the transitions that can still fire from each state
    for _ in states:
        before = sum(map(len, ahead))
        for source, t, _, target in reversed(edges):
            ahead[source] |= {t} | ahead[target]
        if sum(map(len, ahead)) == before:
            break
    names = [transition.name for transition in net.transitions]
    live = tuple(names[t] for t in sorted(set.intersection(*ahead)))
    bounds = {place.name: max(state[p] for state in states) for p, place in enumerate(net.places)}
    return {
        "bounded": True,
        "bounds": bounds,
        "max_tokens": max(bounds.values()),
        "dead_transitions": tuple(name for t, name in enumerate(names) if t not in ahead[0]),
        "live_transitions": live,
        "live": len(live) == len(names),
        "deadlock": any(is_deadlock(net, state) for state in states),
        "goal_reachable": any(is_goal(net, state) for state in states) if net.goal else None,
    }


def distance(net, states, edges, wanted):
    """The fewest firings to a marking for which `wanted(net, marking)` holds."""
    depth = {0: 0}
    for source, _, _, target in edges:
        depth.setdefault(target, depth[source] + 1)
    return min(depth[s] for s, state in enumerate(states) if wanted(net, state))


def minimal_semiflows(matrix):
    """Try every set of rows: it is minimal if its sums to zero form one line, with all weights positive."""
    found = []
    for size in range(1, len(matrix) + 1):
        for rows in combinations(range(len(matrix)), size):
            kernel = kernel_of([matrix[i] for i in rows])
            if len(kernel) == 1 and all(weight > 0 for weight in kernel[0]):
                whole = [int(weight * lcm(*(w.denominator for w in kernel[0]))) for weight in kernel[0]]
                found.append({i: weight // gcd(*whole) for i, weight in zip(rows, whole, strict=True)})
    return found


def kernel_of(rows):
    """A basis of the weights under which the rows sum to zero, by Gauss's elimination."""
    width, pivots, kernel = len(rows[0]), [], []
    for i, entries in enumerate(rows):
        row = [*map(Fraction, entries), *(Fraction(i == j) for j in range(len(rows)))]
        for column, pivot in pivots:
            row = [a - b * row[column] / pivot[column] for a, b in zip(row, pivot, strict=True)]
        if any(row[:width]):
            pivots.append((next(j for j in range(width) if row[j]), row))
        else:
            kernel.append(row[width:])
    return kernel
