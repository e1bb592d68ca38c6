"""What a net that was compiled from a planner's table remembers of that table."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class TaskTable:
    """For showing a schedule in the planner's terms. No search reads it."""

    tasks: tuple[tuple[str, str], ...]
    """Each task's label and the transition that does its work. The other transitions are helpers."""
    unit: str | None = None
    """The planner's unit of time, such as "hours", if the file names one."""
    tick: Fraction = Fraction(1)
    """One unit of the net's time, in the planner's unit."""
