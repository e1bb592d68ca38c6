"""For each place, the most tokens that a shortest schedule could still have a use for, from any state.

Where the goal allows spare tokens, those beyond the cap tell no states apart. Where it does not, a state
that holds more is a dead end. Either way, firings that only pile up tokens add few states.
"""

from __future__ import annotations

from math import inf
from typing import TypeAlias

from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.model.net import indexed
from petrisched.runtime.control import Control

_SWEEPS = 6
_LARGEST = 2**38
_MOST_ARCS = 20_000

_Arcs: TypeAlias = list[tuple[int, int]]
"""Of one place: transitions and weights."""


class TokenCaps:
    """The caps come from upper bounds on how often each transition fires."""

    def __init__(self, flow: Flow, start: State, control: Control) -> None:
        self._net = net = flow.net.net
        self._goal, self._effects, self._order = flow.net.goal(), flow.net.effects(), flow.transitions
        self._held = [start.tokens(place.name) for place in control.checked(net.places)]
        self._makers: list[_Arcs] = [[] for _ in net.places]
        self._takers: list[_Arcs] = [[] for _ in net.places]
        self._readers: list[_Arcs] = [[] for _ in net.places]
        for t, transition in enumerate(control.checked(net.transitions)):
            for p, change in self._effects[t]:
                (self._makers if change > 0 else self._takers)[p].append((t, abs(change)))
            for p, weight in indexed(net, transition.inputs):
                self._readers[p].append((t, weight))
        arcs = sum(map(len, self._effects))
        self._sweeps = _SWEEPS if arcs <= _MOST_ARCS else 0
        self._most: list[float] = []
        self.work = 500 * arcs * (1 + self._sweeps)
        """About what `below` costs, in nanoseconds."""

    def below(self, makespan: int | None) -> dict[int, int]:
        """By position, the caps that hold for schedules shorter than that."""
        self._most = [inf] * len(self._effects)
        if makespan is not None and self._sweeps:
            self._bound_by_time(makespan - 1)
        self._bound_by_tokens()
        self._bound_by_use()
        caps = {
            p: tokens + self._total(self._readers[p] if may_hold_more else self._takers[p])
            for p, (tokens, may_hold_more) in enumerate(self._goal)
            if self._makers[p]
        }
        return {p: int(cap) for p, cap in caps.items() if cap < inf}

    def _bound_by_time(self, deadline: int) -> None:
        """A firing must end by the deadline, and those that borrow the same token take turns."""
        net = self._net
        for t, transition in enumerate(net.transitions):
            if (
                transition.duration + max((net.place(a.place).delay for a in transition.outputs), default=0)
                > deadline
            ):
                self._most[t] = 0
        for p, place in enumerate(net.places):
            for t, weight in () if self._makers[p] or self._takers[p] else self._readers[p]:
                if length := net.transitions[t].duration + place.delay:
                    self._most[t] = min(self._most[t], self._held[p] * (deadline // length) // weight)

    def _bound_by_tokens(self) -> None:
        """A run takes no more from a place than it gets, and gives no more than there is room for."""
        places = list(dict.fromkeys(p for t in self._order for p, _ in self._effects[t]))
        for sweep in range(self._sweeps):
            for p in places if sweep % 2 else reversed(places):
                tokens, may_hold_more = self._goal[p]
                self._limit(self._takers[p], self._held[p] + self._total(self._makers[p]) - tokens)
                if not may_hold_more:
                    self._limit(self._makers[p], tokens - self._held[p] + self._total(self._takers[p]))

    def _bound_by_use(self) -> None:
        """The bound of the surplus rule, which holds for a way to the goal with the fewest firings."""
        goal, effects = self._goal, self._effects
        optional = [t for t in self._order if all(change > 0 or goal[p][1] for p, change in effects[t])]
        for _ in range(self._sweeps):
            wanted = [
                tokens + self._total(arcs) for (tokens, _), arcs in zip(goal, self._readers, strict=True)
            ]
            for t in optional:
                useful = [-(-wanted[p] // n) if wanted[p] < inf else inf for p, n in effects[t] if n > 0]
                self._most[t] = min(self._most[t], max(useful, default=0))

    def _total(self, arcs: _Arcs) -> float:
        tokens = sum(self._most[t] * weight for t, weight in arcs)
        return tokens if tokens < _LARGEST else inf

    def _limit(self, arcs: _Arcs, tokens: float) -> None:
        for t, weight in arcs if tokens < inf else ():
            self._most[t] = min(self._most[t], max(0, tokens // weight))
