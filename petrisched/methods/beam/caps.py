"""For each place, the most tokens that a shortest schedule could still need of it, from any state.

Tokens beyond that cap tell no states apart, so a cycle that only adds to them adds no states. The caps
come from upper bounds on how often each transition fires. Two bounds hold for any run to the goal: it
takes no more from a place than the place gets, and gives no more than the goal and the takers leave room
for. The third is that of the surplus rule, and holds for a way to the goal with the fewest firings.
"""

from __future__ import annotations

from math import inf

from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.model.net import indexed
from petrisched.runtime.control import Control

_SWEEPS = 6
_LARGEST = 2**38
_MOST_ARCS = 20_000


def token_caps(flow: Flow, start: State, control: Control) -> dict[int, int]:
    """By position, for the places that have a cap and may end with spare tokens."""
    net, goal, effects = flow.net.net, flow.net.goal(), flow.net.effects()
    held = [start.tokens(place.name) for place in control.checked(net.places)]
    makers: list[list[tuple[int, int]]] = [[] for _ in held]
    takers: list[list[tuple[int, int]]] = [[] for _ in held]
    readers: list[list[tuple[int, int]]] = [[] for _ in held]
    for t, transition in enumerate(control.checked(net.transitions)):
        for p, change in effects[t]:
            (makers if change > 0 else takers)[p].append((t, abs(change)))
        for p, weight in indexed(net, transition.inputs):
            readers[p].append((t, weight))
    most: list[float] = [inf] * len(effects)

    def total(arcs: list[tuple[int, int]]) -> float:
        tokens = sum(most[t] * weight for t, weight in arcs)
        return tokens if tokens < _LARGEST else inf

    def limit(arcs: list[tuple[int, int]], tokens: float) -> None:
        for t, weight in arcs if tokens < inf else ():
            most[t] = min(most[t], max(0, tokens // weight))

    places = list(dict.fromkeys(p for t in flow.transitions for p, _ in effects[t]))
    sweeps = _SWEEPS if sum(map(len, effects)) <= _MOST_ARCS else 0
    for sweep in range(sweeps):
        for p in places if sweep % 2 else reversed(places):
            tokens, may_hold_more = goal[p]
            limit(takers[p], held[p] + total(makers[p]) - tokens)
            if not may_hold_more:
                limit(makers[p], tokens - held[p] + total(takers[p]))

    optional = [t for t in reversed(flow.transitions) if all(n > 0 or goal[p][1] for p, n in effects[t])]
    for _ in range(sweeps):
        wanted = [tokens + total(arcs) for (tokens, _), arcs in zip(goal, readers, strict=True)]
        for t in optional:
            useful = [-(-wanted[p] // n) if wanted[p] < inf else inf for p, n in effects[t] if n > 0]
            most[t] = min(most[t], max(useful, default=0))
    caps = {p: tokens + total(readers[p]) for p, (tokens, may_hold_more) in enumerate(goal) if may_hold_more}
    return {p: int(cap) for p, cap in caps.items() if cap < inf and makers[p]}
