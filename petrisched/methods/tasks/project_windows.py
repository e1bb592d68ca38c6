"""Trading time windows between the learning solver and the state searches of a project."""

from __future__ import annotations

from collections.abc import Sequence

from petrisched.methods.method import Problem
from petrisched.methods.project.shared import project_of, shared_project, sharpened
from petrisched.structure.recognition import Recognised
from petrisched.structure.tasks import Literal


class ProjectWindows:
    """The windows and the solver's root bounds both hold for every schedule that beats the incumbent."""

    @classmethod
    def of(cls, problem: Problem, found: Recognised) -> ProjectWindows | None:
        if not found.model.activities or problem.shared(project_of) is None:
            return None
        same_unit = problem.shared(shared_project).prepared.unit == found.folded.unit
        return cls(problem, found) if same_unit and found.ceiling is None else None

    def __init__(self, problem: Problem, found: Recognised) -> None:
        problem.shared(sharpened)  # for the windows that it narrows
        shared = problem.shared(shared_project)
        self._windows, self._durations = shared.windows, shared.prepared.project.durations
        position = shared.prepared.position
        self._starts = [(position[task.modes[0].transition], task.start) for task in found.model.tasks]
        self._read: object = None
        self._written: object = None

    def read(self, limit: int) -> tuple[int, list[Literal]]:
        """The limit on the makespan, and what follows from it, if that is news."""
        deadline, earliest, latest = windows = self._windows.read()
        limit, self._read, is_news = min(limit, deadline), windows, windows != self._read
        starts = self._starts if is_news else []
        return limit, [
            x for k, start in starts for x in (start.at_least(earliest[k]), start.at_most(latest[k]))
        ]

    def write(self, limit: int, bounds: Sequence[int]) -> None:
        if bounds == self._written:
            return
        self._written, heads, tails = bounds, [0] * len(self._durations), [0] * len(self._durations)
        for k, start in self._starts:
            heads[k] = bounds[2 * start.variable]
            tails[k] = max(0, limit + bounds[2 * start.variable + 1] - self._durations[k])
        self._windows.add_heads(heads, tails)
