"""Which limits clash in a net that has no schedule: a deletion filter, with a bounded effort.

Taking a limit away only adds schedules. So limits are taken away, in halves and at last one by one, for as
long as a search proves that there is still no schedule. What is left is a proved clash whenever this stops.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from petrisched.methods import scheduler
from petrisched.methods.method import Problem
from petrisched.model.errors import InputError
from petrisched.model.limits import MAKESPAN, Limit
from petrisched.model.net import Net
from petrisched.runtime.control import Control

_FEWEST_SECONDS, _MOST_SECONDS = 2, 10
_SHORTEST_TRY = 0.01
_SECONDS_TO_COPY = 1e-5
"""For each place, transition and limit. Copying a net cannot be stopped."""
_LONGEST_TRY = 1
"""A try does not see the Ctrl-C of the run, so it must be short."""
_NAMED = 12


class Clash(NamedTuple):
    """Limits that no schedule keeps together. None at all, if the net has no schedule even without."""

    limits: tuple[Limit, ...]
    minimal: bool
    """Whether a schedule was found for each way of leaving one out."""


def why_limits_clash(net: Net, control: Control, spelled: Callable[[Net, Limit], str]) -> str:
    """The reason of a result, for a net that is proved to have no schedule."""
    seconds = min(max(_FEWEST_SECONDS, control.seconds), _MOST_SECONDS, control.seconds_left / 2)
    budget = Control(seconds)
    shortest_try = _SHORTEST_TRY + _SECONDS_TO_COPY * (
        len(net.places) + len(net.transitions) + len(net.limits)
    )

    def has_schedule(limits: Sequence[Limit]) -> bool | None:
        time_limit = min(budget.seconds_left / 4, _LONGEST_TRY)
        if time_limit < shortest_try or control.should_stop():
            raise TimeoutError
        attempt = Control(time_limit, control.memory_limit, lambda seen: _stop_if(seen.makespan, attempt))
        try:
            relaxed = replace(net, limits=tuple(limits), objective=MAKESPAN)
            outcome = scheduler.run(Problem(relaxed, attempt))
        except InputError:  # its makespan is too large
            return None
        if attempt.stopped_by == "interrupt":
            control.stop("interrupt")
        return False if outcome.infeasible else None if outcome.sequence is None else True

    limits, minimal = find_clash(net.limits, has_schedule)
    if not limits:
        return "there is none even without the limits"
    named = "; ".join(spelled(net, limit) for limit in limits[:_NAMED])
    if len(limits) > _NAMED:
        named += f"; and {len(limits) - _NAMED:,} more"
    if len(limits) == 1:
        return f"no schedule keeps this limit: {named}"
    return f"these limits clash{', and each is needed for that' * minimal}: {named}"


def find_clash(limits: Sequence[Limit], has_schedule: Callable[[Sequence[Limit]], bool | None]) -> Clash:
    """Narrow down limits that clash. `has_schedule` gives None if unsure, and may raise TimeoutError."""
    kept, size = list(limits), len(limits)
    try:
        while kept:
            first, minimal = 0, True
            while first < len(kept):
                rest = kept[:first] + kept[first + size :]
                if (found := has_schedule(rest)) is False:
                    kept = rest
                else:
                    first, minimal = first + size, minimal and found is True
            if size == 1:
                return Clash(tuple(kept), minimal)
            size = (min(size, len(kept)) + 1) // 2
    except TimeoutError:
        return Clash(tuple(kept), False)
    return Clash((), True)


def _stop_if(makespan: int | None, attempt: Control) -> None:
    if makespan is not None:
        attempt.stop("time")
