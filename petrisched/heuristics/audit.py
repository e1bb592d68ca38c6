"""Testing a heuristic against the exact time to go from every state of a small net."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from petrisched.engine.explorer import explore
from petrisched.engine.limited import compile_net
from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.registry import choose
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.runtime.control import Control

DEFAULT_MAX_STATES = 100_000

_Edge = tuple[int, int, int, int]


class Counterexample(NamedTuple):
    """A state, the firings that lead to it from the start, and what is wrong with its estimate."""

    state: State
    firings: tuple[str, ...]
    estimate: float
    fault: str


@dataclass(frozen=True, kw_only=True)
class Audit:
    """What `audit` found. A verdict is None if no fault was met but the graph was too large to see whole."""

    heuristic: str
    states: int
    complete: bool
    admissible: bool | None
    """The estimate is never above the exact time to go."""
    consistent: bool | None
    """No firing lowers the estimate by more than its time jump, and no goal state is overestimated."""
    overestimate: Counterexample | None
    inconsistency: Counterexample | None
    false_claim: Counterexample | None
    """Where the heuristic breaks its own `consistent` or `same_after_zero_jump`, which A* relies on."""
    start_estimate: float
    start_cost: float | None
    """The least makespan; `math.inf` if there is none. This and the rest are None unless `complete`."""
    closeness: float | None
    """The mean of estimate / exact time, over the states that can reach the goal and have time to go."""
    exact_share: float | None
    """The share of those states whose estimate is exact."""
    dead_ends: int | None
    dead_ends_found: int | None

    def __str__(self) -> str:
        seen = "the whole graph" if self.complete else "a partial audit: the graph has more"
        verdict = {True: "yes", False: "no", None: "no fault among these states"}
        lines = [
            f"heuristic   {self.heuristic}",
            f"states      {self.states:,} ({seen})",
            f"admissible  {verdict[self.admissible]}",
            f"consistent  {verdict[self.consistent]}",
            f"at start    {self.start_estimate}" + (f" of {self.start_cost}" if self.complete else ""),
        ]
        if self.closeness is not None:
            lines.append(
                f"closeness   {self.closeness:.0%} of the exact time on average; "
                f"exact in {self.exact_share:.0%} of the states"
            )
        if self.dead_ends:
            lines.append(f"dead ends   {self.dead_ends_found:,} of {self.dead_ends:,} recognised")
        for title, example in (
            ("not admissible", self.overestimate),
            ("not consistent", None if self.overestimate or self.false_claim else self.inconsistency),
            ("not as it declares", None if self.false_claim == self.overestimate else self.false_claim),
        ):
            if example is not None:
                lines += ["", f"{title}: {example.fault}", f"  state    {example.state}"]
                lines.append(f"  firings  {', '.join(example.firings) or '(none: this is the start)'}")
        return "\n".join(lines)


def audit(net: Net, heuristic: object, *, max_states: int = DEFAULT_MAX_STATES) -> Audit:
    """Compare a heuristic, given as for `search`, with the exact time to go from each state.

    The time to go honours the net's limits. A heuristic bounds time whatever the objective is.
    Past `max_states` states the audit is partial: a fault that it finds is real, but it may miss one.
    """
    if not net.goal:
        raise InputError("the model has no goal, so there is no time to go to estimate", net.source)
    if not isinstance(max_states, int) or max_states < 1:
        raise InputError(f"the number of states must be a whole number, 1 or more, not {max_states!r}")
    choice, control = choose(heuristic, "max"), Control()
    built = choice.build(Flow(compile_net(net)), State.initial(net), control)
    graph = explore(net, max_states, control)
    control.finish()
    if control.stopped_by == "interrupt":
        raise KeyboardInterrupt
    judge = _Judge(net, graph.states, list(graph.edges), [built(state) for state in graph.states])
    overestimate, inconsistency = judge.overestimate(), judge.inconsistency()
    false_claim = inconsistency if built.consistent else None
    if built.same_after_zero_jump:
        false_claim = false_claim or judge.change_in_no_time()

    whole = graph.complete
    known = list(zip(judge.estimates, judge.costs, strict=True)) if whole else []
    ratios = [estimate / cost for estimate, cost in known if 0 < cost < math.inf]
    dead_ends = [estimate for estimate, cost in known if cost == math.inf]
    return Audit(
        heuristic=choice.label,
        states=graph.state_count,
        complete=whole,
        admissible=False if overestimate else whole or None,
        consistent=False if inconsistency or overestimate else whole or None,
        overestimate=overestimate,
        inconsistency=inconsistency or overestimate,
        false_claim=false_claim,
        start_estimate=judge.estimates[0],
        start_cost=judge.costs[0] if whole else None,
        closeness=sum(ratios) / len(ratios) if ratios and not overestimate else None,
        exact_share=ratios.count(1) / len(ratios) if ratios and not overestimate else None,
        dead_ends=len(dead_ends) if whole else None,
        dead_ends_found=dead_ends.count(math.inf) if whole else None,
    )


class _Judge:
    """Finds the first fault of each kind. States come breadth first, so it is one with few firings."""

    def __init__(self, net: Net, states: Sequence[State], edges: list[_Edge], estimates: list[float]) -> None:
        self._net, self._states, self._edges = net, states, edges
        self._into: list[list[_Edge]] = [[] for _ in estimates]
        for edge in edges:
            self._into[edge[3]].append(edge)
        self.estimates = estimates
        self.costs = self._least_costs()

    def overestimate(self) -> Counterexample | None:
        for s, (estimate, cost) in enumerate(zip(self.estimates, self.costs, strict=True)):
            if estimate > cost:
                return self._example(s, f"the estimate is {estimate}, but the goal can be reached in {cost}")
        return None

    def inconsistency(self) -> Counterexample | None:
        return self._first([e for e in self._edges if self.estimates[e[0]] > e[2] + self.estimates[e[3]]])

    def change_in_no_time(self) -> Counterexample | None:
        return self._first(
            [e for e in self._edges if not e[2] and self.estimates[e[0]] != self.estimates[e[3]]]
        )

    def _first(self, faulty: list[_Edge]) -> Counterexample | None:
        if not faulty:
            return None
        source, t, jump, target = faulty[0]
        return self._example(
            source,
            f"firing '{self._net.transitions[t].name}', with a time jump of {jump}, takes the estimate "
            f"from {self.estimates[source]} to {self.estimates[target]}",
        )

    def _example(self, s: int, fault: str) -> Counterexample:
        firings, on_path = [], s
        while on_path:
            on_path, t, _, _ = self._into[on_path][0]
            firings.append(self._net.transitions[t].name)
        return Counterexample(self._states[s], tuple(reversed(firings)), self.estimates[s], fault)

    def _least_costs(self) -> list[float]:
        """Dijkstra back from the goal states. In a partial graph these are upper bounds."""
        costs = [math.inf] * len(self._into)
        queue = sorted((state.remaining, s) for s, state in enumerate(self._states) if state.is_goal)
        while queue:
            cost, s = heappop(queue)
            if cost < costs[s]:
                costs[s] = cost
                for source, _, jump, _ in self._into[s]:
                    if cost + jump < costs[source]:
                        heappush(queue, (cost + jump, source))
        return costs
