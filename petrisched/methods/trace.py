"""A record of the steps of A*, for the pictures of its search tree."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.registry import choose
from petrisched.methods.best_first import BestFirst
from petrisched.model.net import Net
from petrisched.runtime.control import Control


class TraceNode(NamedTuple):
    """One generated node. `h` is `math.inf` at a dead end; the root has no parent and no transition."""

    parent: int | None
    transition: str | None
    jump: int
    state: State
    g: int
    h: float
    duplicate_of: int | None
    """The node that already had this state, by a path as cheap."""
    replaces: int | None
    """The node that had this state by a dearer path."""

    @property
    def f(self) -> float:
        return self.g + self.h


@dataclass
class Trace:
    """The steps of A*. Nodes are known by their positions in `nodes`."""

    nodes: list[TraceNode] = field(default_factory=list)
    expansions: list[int] = field(default_factory=list)
    """The goal node that ends the search is taken from the queue but not expanded."""
    solution: list[int] | None = None
    complete: bool = False


def trace_astar(net: Net, control: Control, heuristic: object = None, max_nodes: int = 1000) -> Trace:
    """The first `max_nodes` nodes of the very search that `astar` runs."""
    choice, recorder = choose(heuristic, "max"), _Recorder(net, max_nodes)
    try:
        flow, start = Flow(CompiledNet(net)), State.initial(net)
        search = BestFirst(flow, choice.build(flow, start, control), control, control.memory_limit, recorder)
        search.begin(start)
        search.advance()
        recorder.trace.complete = search.proved
    except MemoryError:
        control.stop("memory")
    except KeyboardInterrupt:
        control.stop("interrupt")
    return recorder.trace


class _Recorder:
    """Builds a `Trace`. The search names nodes by their handles in its store, and 0 is none."""

    def __init__(self, net: Net, max_nodes: int) -> None:
        self.trace = Trace()
        self._net = net
        self._max_nodes = max(1, max_nodes)
        self._numbers: dict[int, int] = {}

    def generated(
        self, handle: int, parent: int, t: int, jump: int, state: State, g: int, h: int | None, known: int
    ) -> bool:
        nodes = self.trace.nodes
        if len(nodes) == self._max_nodes:
            return True
        name = self._net.transitions[t].name if parent else None
        rival = self._numbers.get(known)
        duplicate_of, replaces = (None, rival) if handle else (rival, None)
        estimate = math.inf if h is None else h
        if handle:
            self._numbers[handle] = len(nodes)
        nodes.append(
            TraceNode(self._numbers.get(parent), name, jump, state, g, estimate, duplicate_of, replaces)
        )
        return False

    def expanded(self, handle: int) -> None:
        self.trace.expansions.append(self._numbers[handle])

    def solved(self, handle: int) -> None:
        path = [self._numbers[handle]]
        while (parent := self.trace.nodes[path[-1]].parent) is not None:
            path.append(parent)
        self.trace.solution = path[::-1]
