"""Brute force in plain Python, written from the semantics and sharing no code with the engines.

A timed state is (delays, pending): for each place a rising tuple with one delay a token, and the time
until the last firing that has no output ends.
"""

import math
from heapq import heappop, heappush

from petrisched.model.net import full_goal, indexed


class TooLarge(Exception):
    """The graph has more states than the caller allowed."""


def initial(net):
    return tuple((0,) * place.tokens for place in net.places), 0


def remaining(state):
    delays, pending = state
    return max([pending, *(tokens[-1] for tokens in delays if tokens)])


def meets_goal(net, counts):
    held = {place.name: count for place, count in zip(net.places, counts, strict=True)}
    return all(held[p] >= n if at_least else held[p] == n for p, n, at_least in full_goal(net))


def is_goal(net, state):
    return meets_goal(net, [len(tokens) for tokens in state[0]])


def successors(net, state):
    """Yield (transition position, jump, next state)."""
    for t, transition in enumerate(net.transitions):
        delays, inputs = list(state[0]), indexed(net, transition.inputs)
        if any(len(delays[p]) < weight for p, weight in inputs):
            continue
        jump = max((delays[p][weight - 1] for p, weight in inputs), default=0)
        for p, weight in inputs:
            delays[p] = delays[p][weight:]
        if jump:
            delays = [tuple(max(0, delay - jump) for delay in tokens) for tokens in delays]
        for p, weight in indexed(net, transition.outputs):
            delays[p] = tuple(sorted(delays[p] + (transition.duration + net.places[p].delay,) * weight))
        pending = max(state[1] - jump, 0 if transition.outputs else transition.duration)
        yield t, jump, (tuple(delays), pending)


def untimed_successors(net, marking):
    for t, transition in enumerate(net.transitions):
        counts = list(marking)
        for p, weight in indexed(net, transition.inputs):
            counts[p] -= weight
        if min(counts, default=0) >= 0:
            for p, weight in indexed(net, transition.outputs):
                counts[p] += weight
            yield t, 0, tuple(counts)


def _breadth_first(net, start, step, max_states):
    states, position, edges = [start], {start: 0}, []
    for source, state in enumerate(states):
        for t, jump, after in step(net, state):
            if after not in position:
                if len(states) >= max_states:
                    raise TooLarge
                position[after] = len(states)
                states.append(after)
            edges.append((source, t, jump, position[after]))
    return states, edges


def timed_graph(net, max_states=20_000):
    """The states, breadth first, and the edges (source, transition position, jump, target)."""
    return _breadth_first(net, initial(net), successors, max_states)


def untimed_graph(net, max_states=20_000):
    """The same, with each state a tuple of token counts."""
    return _breadth_first(net, tuple(place.tokens for place in net.places), untimed_successors, max_states)


def exact_costs(net, states, edges):
    """Each state's least time to go, or math.inf."""
    into = [[] for _ in states]
    for source, _, jump, target in edges:
        into[target].append((source, jump))
    costs = [math.inf] * len(states)
    queue = sorted((remaining(state), s) for s, state in enumerate(states) if is_goal(net, state))
    while queue:
        cost, s = heappop(queue)
        if cost < costs[s]:
            costs[s] = cost
            for source, jump in into[s]:
                heappush(queue, (cost + jump, source))
    return costs


def optimum(net, max_states=20_000):
    """The least makespan, or None if there is no schedule."""
    cost = exact_costs(net, *timed_graph(net, max_states))[0]
    return None if cost == math.inf else cost


def plain(state):
    """An engine's `State` in the oracle's form."""
    return tuple(state.delays(place.name) for place in state.net.places), state.pending
