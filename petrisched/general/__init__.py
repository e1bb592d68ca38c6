"""The searches that work on any net."""

from petrisched.general.improving import anytime
from petrisched.general.paper import Trace, TraceNode, astar, trace_astar
from petrisched.general.reasons import why_infeasible

__all__ = ["Trace", "TraceNode", "anytime", "astar", "trace_astar", "why_infeasible"]
