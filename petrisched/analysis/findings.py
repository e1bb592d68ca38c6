"""The facts that `check` finds, in the model's names."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from petrisched.dsl.printer import spelled
from petrisched.engine.untimed import stopping_cleanly
from petrisched.model.net import Net
from petrisched.model.result import StoppedBy
from petrisched.runtime.control import Control, Stopped

_RECOGNITION_SECONDS = 1


class Invariant(NamedTuple):
    """Weighted places whose tokens always add up to `total`, or firings whose effects add up to 0."""

    weights: Mapping[str, int]
    total: int

    def __str__(self) -> str:
        return f"{weighted_sum(self.weights)} = {self.total}"


def weighted_sum(weights: Mapping[str, int]) -> str:
    """Such as `a - 2 * b`."""
    terms = (
        f"{'-' if n < 0 else '+'} {'' if abs(n) == 1 else f'{abs(n)} * '}{spelled(name)}"
        for name, n in weights.items()
    )
    return " ".join(terms).removeprefix("+ ")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Findings:
    """A verdict that could not be decided is None."""

    net: Net
    states: int
    """The markings found: all of them, if `complete`."""
    edges: int
    """The pairs of a marking that was looked at and a transition enabled in it."""
    complete: bool
    stopped_by: StoppedBy | Literal["states"] | None
    bounded: bool | None
    max_tokens: int | None
    """The most tokens that any one place can hold."""
    deadlock: bool | None
    """Whether the net can reach a marking that enables nothing and is not a goal."""
    deadlock_trace: tuple[str, ...] | None
    """A shortest sequence of firings to a deadlock."""
    deadlock_marking: Mapping[str, int] | None
    deadlock_siphon: tuple[str, ...] | None
    """A minimal siphon that is empty in that deadlock. An ordinary net without limits always has one."""
    goal_reachable: bool | None
    """None too for a net with no goal."""
    goal_trace: tuple[str, ...] | None
    live: bool | None
    """Whether every transition can fire again, whatever has happened."""
    live_transitions: tuple[str, ...] | None
    dead_transitions: tuple[str, ...] | None
    """The transitions that can never fire."""
    bounds: Mapping[str, int | None]
    """The most tokens of each place; None if that is undecided or the place is unbounded."""
    unbounded_places: tuple[str, ...]
    pump_prefix: tuple[str, ...] | None
    """The firings after which `pump` can start."""
    pump: tuple[str, ...] | None
    """Firings that can repeat for ever, and add tokens each time."""
    caveat: str | None
    """What the verdicts mean for a net whose time limits were left out; None if it has none."""
    classes: tuple[str, ...]
    incidence: Mapping[str, Mapping[str, int]]
    """For each place, by how much each transition changes its tokens. Zeros are left out."""
    place_invariants: tuple[Invariant, ...]
    place_invariants_complete: bool
    transition_invariants: tuple[Invariant, ...]
    transition_invariants_complete: bool
    signed_place_invariants: tuple[Invariant, ...]
    """With `place_invariants`, these span all the place invariants. Each has weights of both signs."""
    signed_place_invariants_complete: bool
    signed_transition_invariants: tuple[Invariant, ...]
    signed_transition_invariants_complete: bool
    siphons: tuple[tuple[str, ...], ...]
    """The minimal sets of places that stay empty once they are."""
    siphons_complete: bool
    traps: tuple[tuple[str, ...], ...]
    """The minimal sets of places that keep a token once they have one."""
    traps_complete: bool
    mistakes: tuple[str, ...]
    seconds: float

    @cached_property
    def task_model(self) -> str | None:
        """The tasks and resources that `search` recognises in the net, or what stands in the way.

        It is worked out when first asked for, and is None if that takes too long or is interrupted.
        """
        if not self.net.goal:
            return "none: the net has no goal"
        from petrisched.structure.recognition import describe

        hurried = self.stopped_by in ("time", "memory", "interrupt")
        control = Control(0 if hurried else _RECOGNITION_SECONDS)
        with suppress(Stopped), stopping_cleanly(control):
            return describe(self.net, control.checkpoint)
        return None
