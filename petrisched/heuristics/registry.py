"""From what a caller gives as `heuristic` to one compiled `Heuristic`."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from petrisched.engine.states import State
from petrisched.heuristics.base import Heuristic, Maximum, Zero
from petrisched.heuristics.critical_path import CriticalPath
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.resource import full_pool, resource_pool
from petrisched.model.errors import InputError
from petrisched.runtime.control import Control

BUILT_IN: dict[str, Callable[[Flow, State, Control], Heuristic]] = {
    "auto": lambda flow, start, control: Maximum(CriticalPath(flow), full_pool(flow, start, control)),
    "zero": lambda flow, start, control: Zero(),
    "critical-path": lambda flow, start, control: CriticalPath(flow),
    "resource": resource_pool,
    "max": lambda flow, start, control: Maximum(CriticalPath(flow), resource_pool(flow, start, control)),
}
"""Each is admissible and consistent on every net."""


class Choice(NamedTuple):
    """The heuristics that a caller asked for: names of built-in ones, and plug-ins not yet built."""

    names: tuple[str, ...]
    plugins: tuple[object, ...]
    label: str

    def build(self, flow: Flow, start: State, control: Control) -> Heuristic:
        """Their maximum. If `control` stops the linear programs, it is weaker, and still a bound."""
        parts = [BUILT_IN[name](flow, start, control) for name in self.names]
        if self.plugins:
            from petrisched.heuristics.plugins import build_plugin

            parts += [build_plugin(plugin, flow.net) for plugin in self.plugins]
        return reduce(Maximum, parts) if parts else Zero()


def choose(heuristic: object, default: str) -> Choice:
    """Look up a heuristic, or each in a list. Raises `InputError` if one cannot be found."""
    given = (
        heuristic if isinstance(heuristic, list | tuple) else [default if heuristic is None else heuristic]
    )
    if not given:
        raise InputError("the list of heuristics is empty")
    names, plugins, labels = [], [], []
    for item in given:
        if isinstance(item, str) and item in BUILT_IN:
            names.append(item)
            labels.append(item)
            continue
        from petrisched.heuristics.plugins import find_plugin, name_of

        plugins.append(find_plugin(item, tuple(BUILT_IN)) if isinstance(item, str) else item)
        labels.append(item.rpartition(":")[2] if isinstance(item, str) else name_of(item))
    return Choice(tuple(names), tuple(plugins), ", ".join(labels))
