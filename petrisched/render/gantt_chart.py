"""A schedule over time, with the rows that were asked for or that suit the net."""

from __future__ import annotations

import math
import warnings

from petrisched.model.errors import PetrischedWarning
from petrisched.model.net import Net
from petrisched.model.result import Result
from petrisched.render import scene
from petrisched.render.activities import Activities
from petrisched.render.gantt_activities import MOST_PARTS, add_machines, add_parts
from petrisched.render.gantt_canvas import Canvas
from petrisched.render.gantt_firings import MOST_ROWS, add_tasks, add_transitions
from petrisched.render.labels import shown
from petrisched.render.net_labels import objective_text
from petrisched.render.scene import Key, Scene, framed, untitled
from petrisched.render.suffixes import GanttRows
from petrisched.render.timeline import bars_of, load_of, verdict

MOST_FIRINGS = 3000

_FEW_PARTS = 24
_COMPACT_WIDTH = 640


def gantt_scene(
    result: Result,
    by: GanttRows | None = None,
    *,
    width: float | None = None,
    height: float = math.inf,
    titled: bool = True,
    compact: bool = False,
) -> Scene:
    """The chart, with a plot of that `width`, and with rows that shrink towards that `height` in all.

    A firing's bars have the key f0, f1, ... by its position in the schedule. The box in the group with the
    key axis:SPAN covers the plot from time 0 to SPAN.
    """
    net = result.net
    title, notes = shown(net.name), [verdict(result), *filter(None, [objective_text(net)])]
    if not result.schedule:
        return framed(Scene([], 0, 0), title, notes, [])
    schedule = result.schedule[:MOST_FIRINGS]
    if width is None:
        width = min(max(560, 520 + 24 * len(schedule)), _COMPACT_WIDTH if compact else 1400)
    canvas = Canvas(result, schedule, max(bar.ready for bar in bars_of(net, schedule)), width, height)
    remarks = _add_rows(canvas, by, with_loads=not compact)
    if len(result.schedule) > MOST_FIRINGS:
        remarks.append(f"only the first {MOST_FIRINGS:,} of {len(result.schedule):,} firings are shown")
    for remark in remarks:
        warnings.warn(f"in the Gantt chart {remark}", PetrischedWarning, stacklevel=3)
    body = canvas.finished()
    legend = [*canvas.legend.values(), *(Key([], f"{n}: {name}") for name, n in canvas.footnotes.items())]
    if titled:
        return framed(body, title, notes + remarks, legend)
    return untitled(body, title, legend + [Key([], remark) for remark in remarks])


def suited_rows(activities: Activities) -> GanttRows:
    """Transitions for a project, parts for a few lots, and machines for a shop or for many parts."""
    flow, schedule = activities.flow, activities.schedule
    steps = len({firing.transition for firing in schedule})
    single = bool(activities.machines) and all(machine.capacity == 1 for machine in activities.machines)
    if flow.branches or len(flow.names) < 2:
        many = steps > MOST_ROWS if single else activities.machines and len(flow.names) > _FEW_PARTS
        return "machine" if many else "transition"
    is_shop = steps == len(schedule) and single and len(activities.machines) > 1
    is_shop &= len(activities.machines) <= 2 * len(flow.names)
    # Rows of machines would hide the work that needs none, and whose due date is whose.
    is_shop &= all(
        step.machine
        for row in activities.of_parts()
        for step in row
        if step.kind == "firing" and step.end > step.start
    )
    is_shop &= not any(term.due for term in activities.net.objective)
    if activities.machines and (is_shop or len(flow.names) > _FEW_PARTS):
        return "machine"
    return "part" if len(flow.names) <= MOST_PARTS else "transition"


def _add_rows(canvas: Canvas, by: GanttRows | None, *, with_loads: bool) -> list[str]:
    """Fill the chart, and return remarks on what it cannot show."""
    net, remarks = canvas.net, []
    if by != "transition" and (by or not net.table):
        activities = Activities(net, canvas.schedule)
        by = by or suited_rows(activities)
        machines = [
            machine
            for machine in activities.machines
            if activities.holds.get(machine.name, True)
            and (by == "machine" or (not machine.has_states and net.place(machine.name).resource))
        ]
        if by in ("machine", "resource") and machines:
            add_machines(canvas, activities, machines)
            return []
        if by == "part" and (parts := len(activities.flow.names)) and not net.table:
            add_parts(canvas, activities)
            return [f"only the first {MOST_PARTS} of {parts:,} parts are shown"] * (parts > MOST_PARTS)
        if by != "transition":
            lack = "no part moves" if by == "part" else f"no {by} is used"
            remarks.append(f"{lack}, so the rows are {'tasks' if net.table else 'transitions'}")
    if net.table:
        add_tasks(canvas)
    else:
        add_transitions(canvas, fills_of(net))
    resources = [
        place for place in net.places if place.resource and load_of(net, canvas.schedule, place.name)
    ]
    for resource in resources * with_loads:
        canvas.add_load(resource, len(resources))
    return remarks


def fills_of(net: Net) -> dict[str, str]:
    """A colour for each transition. Those that tokens of one job flow through get the same."""
    leader = list(range(len(net.transitions)))

    def find(t: int) -> int:
        while leader[t] != t:
            leader[t] = leader[leader[t]]
            t = leader[t]
        return t

    neighbour: dict[str, int] = {}
    for t, transition in enumerate(net.transitions):
        for place, _ in transition.inputs + transition.outputs:
            if not net.place(place).resource:
                leader[find(t)] = find(neighbour.setdefault(place, t))
    jobs: dict[int, int] = {}
    return {
        transition.name: scene.FILLS[jobs.setdefault(find(t), len(jobs)) % len(scene.FILLS)]
        for t, transition in enumerate(net.transitions)
    }
