"""The answer to a search, and its JSON form."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from petrisched.model.display import Displayable
from petrisched.model.net import Net, Param

FORMAT = 1
"""The version of the result JSON."""

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy: TypeAlias = Literal["time", "memory", "interrupt"]


class Firing(NamedTuple):
    """One firing of a transition, from `start` to `end`."""

    transition: str
    start: int
    end: int


class _ProgressFields(NamedTuple):
    makespan: int | None
    lower_bound: int
    expanded: int
    seconds: float


class Progress(_ProgressFields):
    """Where a running search stands. It unpacks into its four fields, and has two attributes more."""

    objective: int | None = None
    """The best schedule's value under the net's objective, which `lower_bound` speaks of."""
    _firings: Callable[[], tuple[Firing, ...]] | None = None

    @property
    def schedule(self) -> tuple[Firing, ...] | None:
        """The best schedule so far, if the solver shows it. It is put together when it is asked for."""
        return None if self._firings is None else self._firings()

    def with_best(self, objective: int | None, firings: Callable[[], tuple[Firing, ...]] | None) -> Progress:
        self.objective, self._firings = objective, firings
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Progress, tuple(self), {"objective": self.objective}


class Outcome(NamedTuple):
    """What a search or a solver hands back. `search` replays it and makes the `Result`.

    A method proves its sequence best by a `lower_bound` equal to its objective value, and proves that
    there is no schedule by `infeasible`.
    """

    method: str
    sequence: list[int] | None
    """Positions of transitions, in an order in which they can fire."""
    lower_bound: int = 0
    expanded: int = 0
    infeasible: bool = False
    reason: str | None = None
    user_heuristic: bool = False
    starts: list[int] | None = None
    """When each firing starts. Without them, each starts as soon as it can."""


@dataclass(frozen=True, kw_only=True)
class Result(Displayable):
    """The best schedule found, and what is proved about it."""

    status: Status
    makespan: int | None
    lower_bound: int | None
    schedule: tuple[Firing, ...] | None = field(repr=False)
    stopped_by: StoppedBy | None
    method: str
    expanded: int
    seconds: float
    user_heuristic: bool = False
    reason: str | None = None
    """Why no schedule exists, where that is known."""
    net: Net = field(repr=False)
    objective: int | None = None
    """The schedule's value under the net's objective. `status` and `lower_bound` speak of it."""
    warnings: tuple[str, ...] = ()

    @property
    def params(self) -> Mapping[str, Param]:
        """The parameter values that overrode the model's own."""
        return self.net.params

    def to_json(self) -> str:
        """One line of JSON, which `verify` reads."""
        schedule = None if self.schedule is None else [firing._asdict() for firing in self.schedule]
        return json.dumps(
            {
                "model": self.net.source or self.net.name,
                "status": self.status,
                "makespan": self.makespan,
                "lower_bound": self.lower_bound,
                "stopped_by": self.stopped_by,
                "format": FORMAT,
                "params": dict(self.params),
                "method": self.method,
                "user_heuristic": self.user_heuristic,
                "reason": self.reason,
                "expanded": self.expanded,
                "seconds": round(self.seconds, 6),
                "objective": self.objective,
                "warnings": list(self.warnings),
                **({"model_format": self.net.given_format} if self.net.given_format else {}),
                **({"table": self.net.table.as_json()} if self.net.table else {}),
                "schedule": schedule,
            }
        )
