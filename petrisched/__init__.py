"""Timed Petri nets: write a model, get a schedule that is proved shortest.

The names below are the whole public API. Each is imported when it is first used, to start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from petrisched._version import VERSION
from petrisched.model.display import Displayable as _Displayable

__version__ = VERSION
_Displayable.renderer = lambda subject: import_module("petrisched.render.notebook").mime_bundle(subject)

_HOMES = {
    "model.builder": ["NetBuilder"],
    "model.errors": ["InputError", "PetrischedError", "PetrischedWarning", "ScheduleError"],
    "formats": ["dumps", "load", "loads", "save"],
    "model.net": ["Arc", "Goal", "Net", "Place", "Transition"],
    "model.replay": ["verify"],
    "model.result": ["Firing", "Progress", "Result"],
    "solve": ["search"],
    "heuristics.audit": ["Audit", "audit"],
    "engine.states": ["State"],
    "analysis.reachability": ["Graph", "graph"],
    "analysis.coverability": ["CoverabilityGraph", "coverability_graph"],
    "analysis.report": ["Report", "check"],
    "render.pictures": ["Picture", "draw", "gantt", "search_tree"],
    "render.convert": ["to_networkx"],
    "render.networkx_nets": ["from_networkx"],
    "render.page": ["play_page"],
}

if TYPE_CHECKING:
    from petrisched import limits as limits
    from petrisched.analysis.coverability import (
        CoverabilityGraph as CoverabilityGraph,
        coverability_graph as coverability_graph,
    )
    from petrisched.analysis.reachability import Graph as Graph, graph as graph
    from petrisched.analysis.report import Report as Report, check as check
    from petrisched.engine.states import State as State
    from petrisched.formats import dumps as dumps, load as load, loads as loads, save as save
    from petrisched.heuristics.audit import Audit as Audit, audit as audit
    from petrisched.model.builder import NetBuilder as NetBuilder
    from petrisched.model.errors import (
        InputError as InputError,
        PetrischedError as PetrischedError,
        PetrischedWarning as PetrischedWarning,
        ScheduleError as ScheduleError,
    )
    from petrisched.model.net import (
        Arc as Arc,
        Goal as Goal,
        Net as Net,
        Place as Place,
        Transition as Transition,
    )
    from petrisched.model.replay import verify as verify
    from petrisched.model.result import Firing as Firing, Progress as Progress, Result as Result
    from petrisched.render.convert import to_networkx as to_networkx
    from petrisched.render.networkx_nets import from_networkx as from_networkx
    from petrisched.render.page import play_page as play_page
    from petrisched.render.pictures import (
        Picture as Picture,
        draw as draw,
        gantt as gantt,
        search_tree as search_tree,
    )
    from petrisched.solve import search as search
else:
    __all__ = sorted(["limits", *(name for names in _HOMES.values() for name in names)])

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    def __getattr__(name: str) -> object:
        if name == "limits":
            return import_module("petrisched.limits")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = value = getattr(import_module(f"petrisched.{home}"), name)
                return value
        raise AttributeError(f"module 'petrisched' has no attribute '{name}'")
