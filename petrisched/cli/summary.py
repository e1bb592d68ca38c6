"""A search result as text for people."""

from __future__ import annotations

from collections.abc import Sequence

from petrisched.model.result import Firing, Result
from petrisched.render.text import text_gantt
from petrisched.render.words import shown

_MEANINGS = {
    "optimal": "proved shortest",
    "feasible": "not proved shortest",
    "infeasible": "proved: no schedule exists",
    "unknown": "no schedule found",
}
_STOPS = {"time": "the time limit", "memory": "the memory limit", "interrupt": "Ctrl-C"}


def summary(result: Result, *, width: int, ascii_only: bool) -> str:
    """The verdict, the table of firings and, for a small schedule, its chart."""
    meaning = _MEANINGS[result.status]
    if result.stopped_by:
        meaning += f"; stopped by {_STOPS[result.stopped_by]}"
    facts = {
        "model": result.net.source,
        "status": f"{result.status} ({meaning})",
        "reason": result.reason,
        "makespan": result.makespan,
        "lower bound": result.lower_bound,
        "method": result.method,
        "effort": f"{result.expanded:,} expanded in {result.seconds:.3f} s",
        "note": "the bound and any proof hold only if your heuristic is admissible"
        if result.user_heuristic
        else None,
    }
    parts = ["\n".join(f"{key:<13}{shown(str(value))}" for key, value in facts.items() if value is not None)]
    if result.schedule:
        parts.append(_table(result.schedule))
        if chart := text_gantt(result, width, ascii_only):
            parts.append(chart)
    return "\n\n".join(parts)


def _table(schedule: Sequence[Firing]) -> str:
    digits = max(len("start"), len(str(max(firing.end for firing in schedule))))
    rows = [("start", "end", "transition"), *((start, end, shown(name)) for name, start, end in schedule)]
    return "\n".join(f"{start:>{digits}}  {end:>{digits}}  {name}" for start, end, name in rows)
