"""What a net that was compiled from a planner's table remembers of that table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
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
    reading: str = ""
    """One line on how the file was read, such as which column gave the links."""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The titles that `--column` gave to each role."""
    capacities: Mapping[str, int] = field(default_factory=dict)
    """What `--capacity` gave."""

    def time(self, ticks: int) -> str:
        """A time of the net as an exact number in the planner's unit: 13, 6.5 or 22/3."""
        value = ticks * self.tick
        decimal = Decimal(value.numerator) / value.denominator
        return f"{decimal:f}" if decimal == value else str(value)

    def with_unit(self, ticks: int) -> str:
        """The same with its unit, if there is one: 1 day, 6.5 days."""
        unit = self.unit or ""
        return f"{self.time(ticks)} {unit.removesuffix('s') if ticks * self.tick == 1 else unit}".rstrip()

    def as_json(self) -> dict[str, object]:
        """The "table" of a result: its unit, and what `verify` needs to read the file the same way."""
        return {
            "unit": self.unit,
            "ticks_per_unit": self.tick.denominator,
            "columns": {role: list(titles) for role, titles in self.columns.items()},
            "capacities": dict(self.capacities),
        }
