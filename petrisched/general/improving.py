"""The general search."""

from __future__ import annotations

from petrisched.engine.control import Control
from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.general.best_first import BestFirst
from petrisched.general.paper import astar
from petrisched.general.stops import clean_stop
from petrisched.heuristics.critical_path import CriticalPath
from petrisched.heuristics.flow import Flow
from petrisched.net import Net
from petrisched.result import Outcome


def anytime(net: Net, control: Control, heuristic: object = None, start: State | None = None) -> Outcome:
    """A shortest schedule from `start`, by A*."""
    if start is None:
        return astar(net, control, heuristic)
    flow = Flow(CompiledNet(net))
    search = BestFirst(flow, CriticalPath(flow), control)
    with clean_stop(control):
        search.run(start)
    sequence = search.sequence()
    return Outcome("astar", sequence, search.lower_bound, search.expanded, search.proved and sequence is None)
