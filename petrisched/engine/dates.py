"""`from`, `until` and `closed` in one form: the windows of time in which a transition may start."""

from __future__ import annotations

from collections import defaultdict

from petrisched.model.limits import Closed, Deadline, Release
from petrisched.model.net import Net

Window = tuple[int, int | None]
"""The first and the last start, or None where there is no last."""


def has_dates(net: Net) -> bool:
    """Whether what can fire depends on the clock."""
    return any(isinstance(limit, Release | Deadline | Closed) for limit in net.limits)


def start_windows(net: Net) -> dict[int, list[Window]]:
    """The windows, in order of time, of each transition that a date applies to, by its position."""
    if not has_dates(net):
        return {}
    barred: dict[int, list[Window]] = defaultdict(list)
    for release in net.limits_of(Release):
        barred[net.transition_index[release.transition]].append((0, release.time - 1))
    for deadline in net.limits_of(Deadline):
        t = net.transition_index[deadline.transition]
        barred[t].append((deadline.time - net.transitions[t].duration + 1, None))
    periods = defaultdict(list)
    for closed in net.limits_of(Closed):
        periods[closed.place].append(closed)
    for t, transition in enumerate(net.transitions):
        for place, _ in transition.inputs:
            for closed in periods.get(place, ()):
                barred[t].append((closed.start - transition.duration + 1, closed.end - 1))
    return {t: _between(spans) for t, spans in barred.items()}


def _between(barred: list[Window]) -> list[Window]:
    windows: list[Window] = []
    free_from = 0
    for first, last in sorted(barred, key=lambda span: span[0]):
        if last is not None and last < first:
            continue
        if first > free_from:
            windows.append((free_from, first - 1))
        if last is None:
            return windows
        free_from = max(free_from, last + 1)
    return [*windows, (free_from, None)]
