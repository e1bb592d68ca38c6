"""The search methods. Each is imported only when it joins a run, so a small net answers at once."""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

from petrisched.methods.method import Method


class Entry(NamedTuple):
    """A method, the values of `--algorithm` that run it, and when it joins."""

    name: str
    path: str
    """`module:Class`, within this package."""
    algorithms: tuple[str, ...]
    after: int = 0
    """The work that the others do first, unless they finish sooner."""

    def load(self) -> type[Method]:
        module, _, name = self.path.partition(":")
        method: type[Method] = getattr(import_module(f"petrisched.methods.{module}"), name)
        return method


# Methods that join together take their first turns in this order.
METHODS: tuple[Entry, ...] = (
    # Projects.
    #
    # The state space of a plain net.
    #
    # The state space of a net with limits or an objective.
    Entry("limited dive", "limited.searches:LimitedDive", ("auto", "beam")),
    Entry("limited beam", "limited.searches:LimitedBeam", ("auto", "beam")),
    Entry("limited astar", "limited.searches:LimitedAStar", ("auto", "astar", "beam")),
    #
    # The task model.
)
