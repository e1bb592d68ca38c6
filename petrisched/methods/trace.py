"""A record of the steps of A*, for the pictures of its search tree."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from petrisched.engine.firing import CompiledNet
from petrisched.engine.limited import LimitedNet
from petrisched.engine.states import State
from petrisched.engine.store import Ledger
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.registry import Choice, choose
from petrisched.methods.best_first import BestFirst
from petrisched.methods.incumbent import Incumbent
from petrisched.methods.limited.best_first import BestFirst as LimitedBestFirst
from petrisched.model.limits import MAKESPAN
from petrisched.model.net import Net
from petrisched.runtime.control import Control

_ENDLESS_WORK = 2**59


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
        plain = not net.limits and net.objective == MAKESPAN
        recorder.trace.complete = (_run_plain if plain else _run_limited)(net, choice, control, recorder)
    except MemoryError:
        control.stop("memory")
    except KeyboardInterrupt:
        control.stop("interrupt")
    return recorder.trace


def _run_plain(net: Net, choice: Choice, control: Control, recorder: _Recorder) -> bool:
    flow, start = Flow(CompiledNet(net)), State.initial(net)
    search = BestFirst(flow, choice.build(flow, start, control), control, control.memory_limit, recorder)
    search.begin(start)
    search.advance()
    return search.proved


def _run_limited(net: Net, choice: Choice, control: Control, recorder: _Recorder) -> bool:
    flow = Flow(LimitedNet(net))
    heuristic = choice.build(flow, State.initial(net), control)
    incumbent, ledger = Incumbent(control, of_makespan=False), Ledger(control.memory_limit)
    search = LimitedBestFirst(flow, heuristic, incumbent, ledger, recorder)
    search.advance(_ENDLESS_WORK)
    return search.finished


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
