"""What the outline and the finish-to-start links alone say of the order of a plan's tasks."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from petrisched.formats.plans.amounts import Number
from petrisched.formats.plans.plan import Link, Task


class Order:
    """Event 2t is the start of task t, and 2t + 1 its end. A cycle leaves no events, and is refused later."""

    def __init__(self, tasks: list[Task], links: list[Link]) -> None:
        self.summaries = {task.parent for task in tasks}
        self._gaps: dict[int, list[tuple[int, Number]]] = {event: [] for event in range(2 * len(tasks))}
        for t, task in enumerate(tasks):
            self._gaps[2 * t + 1].append((2 * t, 0 if t in self.summaries else task.duration))
            if task.parent is not None:
                self._gaps[2 * t].append((2 * task.parent, 0))
                self._gaps[2 * task.parent + 1].append((2 * t + 1, 0))
        for link in links:
            if link.kind == "FS" and link.lag >= 0:
                self._gaps[2 * link.then].append((2 * link.first + 1, link.lag))
        sorter = TopologicalSorter({event: [e for e, _ in gaps] for event, gaps in self._gaps.items()})
        try:
            self._events = [*sorter.static_order()]
        except CycleError:
            self._events = []

    def earliest_ends(self) -> dict[int, Number]:
        times: dict[int, Number] = {}
        for event in self._events:
            times[event] = max((times[other] + gap for other, gap in self._gaps[event]), default=0)
        return {event // 2: time for event, time in times.items() if event % 2}

    def earlier_tasks(self) -> dict[int, int]:
        """For each task, in an order in which they can start, a bit for each that ends before it starts."""
        ended: dict[int, int] = {}
        for event in self._events:
            ended[event] = 1 << event // 2 if event % 2 else 0
            for other, _ in self._gaps[event]:
                ended[event] |= ended[other]
        return {event // 2: bits for event, bits in ended.items() if not event % 2}
