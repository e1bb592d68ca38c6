"""Timed Petri nets: write a model, get a schedule that is proved shortest.

The names below are the whole public API. Each is imported when it is first used, to start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from petrisched._version import VERSION

__version__ = VERSION

_HOMES = {
    "builder": ["NetBuilder"],
    "errors": ["InputError", "PetrischedError", "PetrischedWarning", "ScheduleError"],
    "formats": ["dumps", "load", "loads", "save"],
    "net": ["Arc", "Goal", "Net", "Place", "Transition"],
    "replay": ["verify"],
    "result": ["Firing", "Progress", "Result"],
    "solve": ["search"],
    "heuristics.audit": ["Audit", "audit"],
    "engine.states": ["State"],
    "analysis.reachability": ["Graph", "graph"],
    "analysis.report": ["Report", "check"],
    "render.pictures": ["Picture", "draw", "gantt", "search_tree"],
    "render.convert": ["to_networkx"],
    "render.page": ["play_page"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = value = getattr(import_module(f"petrisched.{home}"), name)
                return value
        raise AttributeError(f"module 'petrisched' has no attribute '{name}'")
