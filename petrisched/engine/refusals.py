"""Why a transition cannot fire from a state, in the model's words."""

from __future__ import annotations

from collections.abc import Mapping

from petrisched.model.limits import Capacity, Closed, Deadline, Inhibitor, Release
from petrisched.model.net import Net, Transition


def why_disabled(net: Net, transition: Transition, marking: Mapping[str, int]) -> str | None:
    """What in the token counts forbids the firing, if anything does."""
    for place, weight in transition.inputs:
        if (held := marking.get(place, 0)) < weight:
            return f"it needs {weight} from '{place}', which holds {held}"
    taken, given = dict(transition.inputs), dict(transition.outputs)
    for limit in net.limits:
        match limit:
            case Inhibitor(transition.name, place, weight) if (held := marking.get(place, 0)) >= weight:
                guard = place if weight == 1 else f"{weight} * {place}"
                return f"it fires 'unless {guard}', and '{place}' holds {held}"
            case Capacity(place, most):
                if (left := marking.get(place, 0) - taken.get(place, 0) + given.get(place, 0)) > most:
                    return f"it would leave {left} in '{place}', above its 'capacity {most}'"
    return None


def why_untimely(net: Net, transition: Transition, start: int) -> str | None:
    """Which date forbids a start at that time, if any does."""
    end, inputs = start + transition.duration, dict(transition.inputs)
    for limit in net.limits:
        match limit:
            case Release(transition.name, time) if start < time:
                return f"it would start before its 'from {time}'"
            case Deadline(transition.name, time) if end > time:
                return f"it would end after its 'until {time}'"
            case Closed(place, first, last) if place in inputs and end > first and start < last:
                return f"it would meet 'closed {place} from {first} until {last}'"
    return None
