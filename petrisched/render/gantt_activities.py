"""Gantt rows of activities: one for each part, or for each machine."""

from __future__ import annotations

from collections.abc import Sequence

from petrisched.model.limits import LongestStay
from petrisched.render import scene
from petrisched.render.activities import Activities, Activity, lasting, stacked
from petrisched.render.gantt_canvas import EDGE, INSTANT, Canvas, fitted, tint
from petrisched.render.labels import counted, shown, without_words_of
from petrisched.render.machines import Machine
from petrisched.render.scene import FILLS, Box, Group, Item, Line, Style, Text, diamond, hatched, swatch
from petrisched.render.timeline import lanes_of

MOST_PARTS = 200

_FEW_FIRINGS = 60
_FEW_ROWS = 8
_MOST_CLOSED_ROWS = 20
_BLOCKING, _BLOCKING_LINES = Style(scene.WHITE, scene.RED, 0.9), "#e9a077"
_CHANGEOVER = Style(scene.GREY, EDGE, 0.7)
_WAITING = Style(stroke=scene.GREY, width=1.2)
_NO_COLOR = "#c3c9d0"

_Spot = tuple[float, float, str]
"""The top and the height of a row or a bar, and its colour."""


def add_parts(canvas: Canvas, activities: Activities) -> None:
    """A colour stands for a machine, or if those are too many, for the kind of part."""
    net, flow = canvas.net, activities.flow
    rows = activities.of_parts()
    order = sorted(range(min(len(rows), MOST_PARTS)), key=lambda part: net.place_index[flow.origins[part]])
    by_machine = 0 < len(activities.machines) <= len(FILLS)
    fills = dict(zip((machine.name for machine in activities.machines), FILLS, strict=False))
    kinds = {origin: FILLS[n % len(FILLS)] for n, origin in enumerate(dict.fromkeys(flow.origins))}
    longest = {stay.place: stay.time for stay in reversed(net.limits_of(LongestStay))}
    # Where most firings are mere moves between places, the edges of the bars show them well enough.
    with_instants = 2 * sum(start == end for _, start, end in canvas.schedule) < len(canvas.schedule)
    if not with_instants and not canvas.has_dates:
        rows = [lasting(row) or row for row in rows]
    work = [
        step for row in rows for step in row if step.end > step.start and step.kind in ("firing", "delay")
    ]
    working = {step.machine for step in work}
    for name, fill in fills.items():
        if by_machine and name in working:
            canvas.color_note(fill, shown(name))
    if by_machine and any(step.kind == "firing" and not step.machine for step in work):
        canvas.color_note(_NO_COLOR, "on no machine")
    height = min(42 if len(order) <= _FEW_ROWS else 34, max(12, 620 / len(order)))
    height = canvas.squeezed(height, len(order))
    for number, part in enumerate(order):
        bars = [step for step in rows[part] if step.end > step.start]
        lanes = dict(zip(bars, lanes_of(step[1:3] for step in bars), strict=True))
        depth = height * (max(lanes.values(), default=0) + 1)
        canvas.row(shown(flow.names[part]), depth, shaded=number % 2 == 0)
        for step in rows[part]:
            top = canvas.y + lanes.get(step, 0) * height
            fill = fills.get(step.machine or "", _NO_COLOR) if by_machine else kinds[flow.origins[part]]
            if step.end > step.start:
                spot = top + height * 0.12, height * 0.76, fill
                _add_step(canvas, step, spot, shown(step.machine or ""), row=shown(flow.names[part]))
            elif with_instants or not bars:
                mark = diamond(canvas.x(step.start), top + height / 2, min(5, height / 3), INSTANT)
                canvas.marks.append(Group([mark], key=f"f{step.firing}", tip=_tip(canvas, step)))
                canvas.note([diamond(0, 0, 5, INSTANT)], "firing that takes no time")
            if step.firing is not None:
                _add_limits(canvas, step, step.firing, top, height)
            if step.kind == "delay" and step.name in longest and longest[step.name] > step.end - step.start:
                canvas.longest_stay(step.start, step.start + longest[step.name], top + 1)
        canvas.y += depth
    for place in list(canvas.periods)[:_MOST_CLOSED_ROWS]:
        if any(start < canvas.span for start, _ in canvas.periods_of([place])):
            canvas.y += 4
            canvas.row(shown(place), 14, shaded=False, bold=True)
            canvas.closed(canvas.periods_of([place]), canvas.y, 14)
            canvas.y += 14


def add_machines(canvas: Canvas, activities: Activities, machines: Sequence[Machine]) -> None:
    """A colour stands for a part, or for its kind if parts are many. In a project it stands for a step."""
    names, origins = activities.flow.names, activities.flow.origins
    colored = names if len(names) <= len(FILLS) else origins
    order = sorted(range(len(names)), key=lambda part: canvas.net.place_index[origins[part]])
    fills = {key: FILLS[n % len(FILLS)] for n, key in enumerate(dict.fromkeys(colored[p] for p in order))}
    by_part = len(names) > 1 and not activities.flow.branches and canvas.net.table is None
    if by_part and len(fills) <= len(FILLS):
        for key, fill in fills.items():
            canvas.color_note(fill, shown(key))
    labels = {name: label for label, name in canvas.net.table.tasks} if canvas.net.table else {}
    steps_seen: dict[str, int] = {}
    spots: dict[int, _Spot] = {}
    last_seen: dict[int, tuple[int, _Spot]] = {}
    unit, gap = (36, 10) if len(machines) <= 14 else (20, 4)
    share = canvas.squeezed(unit + gap, sum(min(max(m.capacity, 1), 4) for m in machines)) / (unit + gap)
    for machine in machines:
        blocks = _blocks(activities, machine)
        levels = max([machine.capacity, 1, *(low + units for _, low, units in blocks)])
        height = share * min(levels * unit, max(150, 620 / len(machines)))
        detail = _detail(canvas, machine)
        canvas.row(shown(machine.name), height, shaded=True, bold=True, detail=detail * (height >= 30))
        # A machine with states is closed only if all of them are.
        periods = [set(canvas.periods_of([place])) for place in machine.places]
        canvas.closed(set.intersection(*periods), canvas.y, height)
        for steps, low, units in blocks:
            top, depth = canvas.y + height * (1 - (low + units) / levels), height * units / levels
            processed = any(step.kind == "delay" for step in steps)
            for step in steps:
                if by_part and step.part is not None:
                    fill, part = fills[colored[step.part]], shown(names[step.part])
                    if step.kind == "firing" and (others := len(activities.flow.parts[step.firing or 0]) - 1):
                        part += f" and {others} more"
                else:
                    fill, part = FILLS[steps_seen.setdefault(step.name, len(steps_seen)) % len(FILLS)], ""
                    fill = _NO_COLOR if by_part else fill
                if processed and step.kind == "firing" and step.machine != machine.name:
                    fill = tint(fill)
                    canvas.note(swatch(Style(tint(FILLS[0]), EDGE, 0.7), 0), "loading or unloading")
                named = step._replace(name=labels.get(step.name, step.name))
                _add_step(canvas, named, (top, depth, fill), part, row=shown(machine.name))
                spot = canvas.y, height, fill
                if step.kind == "firing" and step.firing is not None:
                    spots[step.firing] = spot
                if step.part is not None:
                    last_seen[step.part] = max(last_seen.get(step.part, (0, spot)), (step.end, spot))
        canvas.y += height + share * gap
    # The dates of a firing that needs no machine, such as a delivery, go where its part was last worked on.
    for number, parts in enumerate(activities.flow.parts):
        if number not in spots and parts and parts[0] in last_seen:
            spots[number] = last_seen[parts[0]][1]
    for number, spot in spots.items():
        canvas.dates(canvas.schedule[number], *spot)


def _blocks(activities: Activities, machine: Machine) -> list[tuple[list[Activity], int, int]]:
    """Steps that follow each other, with the lowest unit that they hold and how many."""
    if machine.has_states:
        return [(activities.of_states(machine), 0, 1)]
    if machine.holds_parts:
        stays = activities.of_contents(machine)
        lanes = lanes_of((steps[0].start, steps[-1].end) for steps in stays)
        return [(steps, lane, 1) for steps, lane in zip(stays, lanes, strict=True)]
    pieces = stacked(activities.holds[machine.name], machine.capacity)
    return [(activities.of_hold(hold), low, hold.units) for hold, low in pieces]


def _detail(canvas: Canvas, machine: Machine) -> str:
    if machine.has_states:
        return f"one token, {counted(len(machine.places), 'place')}"
    return (
        f"capacity {machine.capacity:,}"
        if machine.holds_parts
        else canvas.use_of(canvas.net.place(machine.name))
    )


def _add_limits(canvas: Canvas, step: Activity, number: int, top: float, height: float) -> None:
    """The dates of a firing, or the closed periods that fall into the wait for it."""
    firing = canvas.schedule[number]
    if step.kind == "firing":
        canvas.dates(firing, top, height)
    elif step.kind != "delay":
        periods = canvas.periods_of(place for place, _ in canvas.net.transition(firing.transition).inputs)
        within = ((max(start, step.start), min(end, step.end)) for start, end in periods)
        canvas.closed(((start, end) for start, end in within if start < end), top, height)


def _add_step(canvas: Canvas, step: Activity, spot: _Spot, detail: str, *, row: str) -> None:
    """`detail` is what the colour stands for, which the bar names if it has room.

    A name that is too long for its bar loses the words that the `row` and the colour already say.
    """
    top, height, fill = spot
    left, right = canvas.x(step.start), canvas.x(step.end)
    box = Box(left, top, max(right - left, 0.5), height, Style(fill, EDGE, 0.7 if right - left > 3 else 0.2))
    name, causes = shown(step.name), [shown(cause) for cause in step.cause]
    items: list[Item]
    if step.kind == "waiting":
        items = [Line([(left, top + height * 0.72), (right, top + height * 0.72)], _WAITING)]
        above = box._replace(y=top - 1, height=height * 0.72)
        items += _small(fitted(above, *causes, color=scene.GREY), halo=bool(canvas.periods))
        canvas.note([Line([(-11, 0), (11, 0)], _WAITING)], "waiting")
    elif step.kind == "blocking":
        items = hatched(box._replace(style=_BLOCKING), _BLOCKING_LINES)
        items += _small(fitted(box, *causes, color=scene.RED), halo=True)
        canvas.note(
            hatched(Box(-11, -7, 22, 14, _BLOCKING), _BLOCKING_LINES), "blocking: waits, and keeps a machine"
        )
    elif step.kind == "changeover":
        slim = box._replace(y=top + height * 0.25, height=height * 0.5, style=_CHANGEOVER)
        items = [slim, *fitted(slim, name, color=scene.WHITE)]
        canvas.note([Box(-11, -4, 22, 8, _CHANGEOVER)], "changeover or travel")
    else:
        if step.kind == "delay" and step.machine is None:
            box = box._replace(style=Style(tint(fill), EDGE, 0.8, dashed=True))
            canvas.note(swatch(box.style._replace(fill=tint(_NO_COLOR)), 0), "place delay, on no machine")
        upper, lower = box._replace(y=top + 2, height=height / 2 - 1), box._replace(y=top + height / 2)
        two = fitted(upper, name), fitted(lower._replace(height=height / 2 - 1), detail, color=EDGE)
        few = len(canvas.schedule) <= _FEW_FIRINGS
        shorter = [without_words_of(name, f"{row} {detail}")]
        shorter += [detail] * (bool(detail) and (not few or name.startswith(f"{detail}_")))
        shorter += [name[name.index("[") :]] if "[" in name and not few else []
        if few and not name.startswith(detail.removesuffix("…]")) and 33 <= height <= 60 and all(two):
            items = [box, *two[0], *_small(two[1])]
        else:
            items = [box, *(canvas.name_in if few else fitted)(box, name, *shorter)]
    key = f"f{step.firing}" if step.kind in ("firing", "changeover") and step.firing is not None else ""
    canvas.items.append(Group(items, key=key, tip=_tip(canvas, step, detail)))


def _small(label: list[Item], *, halo: bool = False) -> list[Item]:
    texts = (text for text in label if isinstance(text, Text))
    return [text._replace(size=min(text.size, 10), halo=halo and not text.upright) for text in texts]


def _tip(canvas: Canvas, step: Activity, detail: str = "") -> str:
    facts = [f"{step.name}: {canvas.time(step.start)} to {canvas.time(step.end)}", detail, *step.cause[:1]]
    return shown(", ".join(filter(None, facts)))
