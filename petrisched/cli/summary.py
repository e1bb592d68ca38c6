"""A search result as text for people."""

from __future__ import annotations

from petrisched.model.limits import MAKESPAN
from petrisched.model.net import Net
from petrisched.model.result import Result
from petrisched.render.labels import shown
from petrisched.render.text import text_gantt

_MEANINGS = {
    "optimal": "proved {}",
    "feasible": "not proved {}",
    "infeasible": "proved: no schedule exists",
    "unknown": "no schedule found",
}
_STOPS = {"time": "the time limit", "memory": "the memory limit", "interrupt": "Ctrl-C"}


def summary(result: Result, *, width: int, ascii_only: bool) -> str:
    """The verdict, the table of firings and, for a small schedule, its chart."""
    net, of_makespan = result.net, result.net.objective == MAKESPAN
    meaning = _MEANINGS[result.status].format("shortest" if of_makespan else "best")
    if result.stopped_by:
        meaning += f"; stopped by {_STOPS[result.stopped_by]}"
    facts = {
        "model": net.source,
        "status": f"{result.status} ({meaning})",
        "reason": result.reason,
        "makespan": _time(net, result.makespan),
        "objective": None if of_makespan else result.objective,
        "lower bound": _time(net, result.lower_bound) if of_makespan else result.lower_bound,
        "method": result.method,
        "effort": f"{result.expanded:,} expanded in {result.seconds:.3f} s",
        "note": "the bound and any proof hold only if your heuristic is admissible"
        if result.user_heuristic
        else None,
    }
    parts = ["\n".join(f"{key:<13}{shown(str(value))}" for key, value in facts.items() if value is not None)]
    if result.schedule:
        parts.append(_table(result))
        if chart := text_gantt(result, width, ascii_only):
            parts.append(chart)
    return "\n\n".join(parts)


def _time(net: Net, time: int | None) -> str | int | None:
    """In the planner's unit, if the net came from a table. The JSON result counts steps."""
    if time is None or net.table is None:
        return time
    steps = "" if net.table.tick == 1 else f" ({time} steps of {net.table.with_unit(1)})"
    return net.table.with_unit(time) + steps


def _table(result: Result) -> str:
    table, firings = result.net.table, result.schedule or ()
    if table is None:
        rows = [("start", "end", "transition"), *((str(f.start), str(f.end), f.transition) for f in firings)]
    else:
        labels = {transition: label for label, transition in table.tasks}
        tasks = (firing for firing in firings if firing.transition in labels)
        rows = [("start", "end", "task")]
        rows += [(table.time(task.start), table.time(task.end), labels[task.transition]) for task in tasks]
    digits = max(max(len(start), len(end)) for start, end, _ in rows)
    return "\n".join(f"{start:>{digits}}  {end:>{digits}}  {shown(name)}" for start, end, name in rows)
