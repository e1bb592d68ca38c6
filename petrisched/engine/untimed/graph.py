"""The untimed reachability graph: the markings of a net when durations and delays are left out."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

from petrisched.engine.untimed.layout import Layout
from petrisched.engine.untimed.search import Search
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.runtime.control import Control

_FIRST_PAUSE = 16
_NO_CAP = 2**32 - 1

Item = TypeVar("Item")


@contextmanager
def stopping_cleanly(control: Control) -> Iterator[None]:
    """Turn Ctrl-C or a failed allocation in Python code into a stop of the run."""
    try:
        yield
    except KeyboardInterrupt:
        control.stop("interrupt")
    except MemoryError:
        control.stop("memory")


def search_markings(
    net: Net,
    max_states: int | None,
    control: Control,
    bounds: Sequence[int | None] | None = None,
    enough: Callable[[Search], bool] = lambda search: False,
) -> Search:
    """Search until all is seen, a limit comes, or `enough` says so; it is asked as the search doubles.

    `bounds` are proved limits on the tokens of places, which let markings be packed more tightly.
    """
    if max_states is not None and (not isinstance(max_states, int) or max_states < 1):
        raise InputError(f"the limit on states must be a whole number, 1 or more, not {max_states!r}")
    layout = Layout(net, bounds)
    while True:
        search = Search(layout, min(max_states or _NO_CAP, _NO_CAP), control)
        pause = _FIRST_PAUSE
        with stopping_cleanly(control):
            while search.run(pause) and not enough(search):
                pause *= 2
        if not search.overflowed or control.should_stop():
            return search
        del search
        layout = layout.widened()


def explore_untimed(net: Net, max_states: int | None, control: Control) -> UntimedGraph:
    """The first `max_states` markings in breadth-first order, and the edges among them."""
    return UntimedGraph(search_markings(net, max_states, control))


class UntimedGraph:
    """Markings as token counts by place position, and edges as (source, transition, 0, target).

    The markings before `expanded` have all their edges. Objects are made only on access.
    """

    def __init__(self, search: Search) -> None:
        self._markings = search.markings
        self.state_count = search.markings.count
        self.expanded = search.expanded
        self.complete = search.complete
        self._sources = self.expanded
        self.edge_count = search.expanded_edges
        if search.capped:
            self._sources, self.edge_count = search.count_kept_edges()
            self.expanded = min(self.expanded, self._sources)

    @property
    def states(self) -> Sequence[tuple[int, ...]]:
        return _OnAccess(self.state_count, self._markings.tokens)

    @property
    def edges(self) -> Sequence[tuple[int, int, int, int]]:
        return _OnAccess(self.edge_count, self._edge)

    def enabled(self, state: int) -> list[int]:
        """The transitions that can fire in a marking, wherever they lead."""
        return [t for t, _ in self._markings.edges_from(range(self.state_count)[state])]

    def _edge(self, position: int) -> tuple[int, int, int, int]:
        source, transition, target = self._edge_table[3 * position : 3 * position + 3]
        return source, transition, 0, target

    @cached_property
    def _edge_table(self) -> array[int]:
        table = array("I")
        for source in range(self._sources):
            for transition, target in self._markings.edges_from(source):
                if target >= 0:
                    table.extend((source, transition, target))
        return table


class _OnAccess(Sequence[Item]):
    def __init__(self, length: int, make: Callable[[int], Item]) -> None:
        self._positions = range(length)
        self._make = make

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return list(map(self._make, self._positions[index]))
        return self._make(self._positions[index])
