"""The figures that a report shows, worked out from rows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from petrisched.bench.expected import best_known, fault
from petrisched.bench.plan import natural_order
from petrisched.bench.rows import Row

PARAMETERS = {"rs": "Resource strength", "rf": "Resource factor", "nc": "Network complexity"}


class Figures(NamedTuple):
    """What a group of runs came to. Distances are in percent of the best objective known."""

    runs: int
    proved: int
    scheduled: int
    total_seconds: float
    mean_seconds: float | None
    mean_seconds_proved: float | None
    objective_over: float | None
    bound_under: float | None
    expanded: int
    peak_memory: int

    @property
    def success_rate(self) -> float:
        return 100 * self.proved / self.runs


class Study:
    """Rows by set and configuration."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self._best = best_known(rows)
        self.measure = "makespan" if all(row.objective == row.makespan for row in rows) else "objective"
        """The word for what the runs minimised."""
        verdicts = {row.key: fault(row, self._best.get(row.model_id), self.measure) for row in rows}
        self.faults = {key: why for key, why in verdicts.items() if why}
        self.labels = _labels(rows)
        """A distinct name for each `Row.contestant`, in the order of their first runs."""
        grouped = defaultdict(list)
        for row in rows:
            grouped[row.set, row.contestant].append(row)
        self.sets: dict[str, dict[str, list[Row]]] = {
            name: {label: grouped[name, key] for key, label in self.labels.items() if (name, key) in grouped}
            for name in sorted({row.set for row in rows}, key=natural_order)
        }

    def proved(self, row: Row) -> bool:
        return row.status in ("optimal", "infeasible") and row.key not in self.faults

    def figures(self, rows: Sequence[Row]) -> Figures:
        seconds = [row.seconds for row in rows if row.seconds is not None]
        known = [(row, best) for row in rows if (best := self._best.get(row.model_id))]
        return Figures(
            runs=len(rows),
            proved=sum(map(self.proved, rows)),
            scheduled=sum(row.makespan is not None for row in rows),
            total_seconds=sum(seconds),
            mean_seconds=_mean(seconds),
            mean_seconds_proved=_mean(row.seconds or 0 for row in rows if self.proved(row)),
            objective_over=_mean(
                100 * (r.objective / best - 1) for r, best in known if r.objective is not None
            ),
            bound_under=_mean(
                100 * (1 - r.lower_bound / best) for r, best in known if r.lower_bound is not None
            ),
            expanded=sum(row.expanded or 0 for row in rows),
            peak_memory=max((row.peak_memory or 0 for row in rows), default=0),
        )

    def by_parameter(self, name: str, parameter: str) -> dict[float, dict[str, Figures]]:
        """For each value of `rs`, `rf` or `nc` in a set, from high to low, each configuration's figures."""
        groups: defaultdict[float, dict[str, list[Row]]] = defaultdict(dict)
        for label, rows in self.sets[name].items():
            for row in rows:
                if (value := getattr(row, parameter)) is not None:
                    groups[value].setdefault(label, []).append(row)
        return {
            value: {label: self.figures(rows) for label, rows in groups[value].items()}
            for value in sorted(groups, reverse=True)
        }


def size_text(size: int) -> str:
    return f"{size / 2**30:.1f} GB" if size >= 2**30 else f"{size / 2**20:.0f} MB"


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


_DETAILS: tuple[Callable[[Row], str], ...] = (
    lambda row: "no time limit" if row.time_limit is None else f"{row.time_limit:g} s",
    lambda row: "default memory" if row.memory_limit is None else size_text(row.memory_limit),
    lambda row: f"{row.threads} thread{'s' * (row.threads != 1)}",
    lambda row: "preprocessed" if row.preprocess else "not preprocessed",
    lambda row: f"version {row.version}",
)


def _labels(rows: Sequence[Row]) -> dict[str, str]:
    """Configurations of one name are told apart by the settings that differ, or else by number."""
    samples = {row.contestant: row for row in rows}
    labels, seen = {}, Counter[str]()
    for key, row in samples.items():
        namesakes = [other for other in samples.values() if other.config == row.config]
        details = [detail(row) for detail in _DETAILS if len(set(map(detail, namesakes))) > 1]
        label = f"{row.config} ({', '.join(details)})" if details else row.config
        seen[label] += 1
        labels[key] = label if seen[label] == 1 else f"{label} #{seen[label]}"
    return labels
