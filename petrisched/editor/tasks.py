"""The work that the page asks for, as a worker process does it. Each task gets the whole text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from petrisched.analysis.report import check
from petrisched.analysis.summary import Summary
from petrisched.editor.details import node_details, param_details
from petrisched.editor.edits import edited
from petrisched.editor.outline import Outline
from petrisched.editor.view import Viewer, is_drawn
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.model.replay import objective_value, verify
from petrisched.model.result import Firing, Progress, Result
from petrisched.render.game import Game
from petrisched.render.gantt_chart import gantt_scene
from petrisched.render.page.facts import moves_of, result_facts
from petrisched.render.suffixes import GANTT_ROWS
from petrisched.render.svg import svg_of
from petrisched.solve import search

Json: TypeAlias = dict[str, Any]
Request: TypeAlias = Mapping[str, Any]
Report: TypeAlias = Callable[[Json], object]

CHECK_SECONDS = 30.0

_RESOURCE_ARCS = {"shown": True, "hidden": False}
_MOST_LISTED = 40
"""The report on a net of so many nodes has its lists and its matrix whole."""
_REPORT_EVERY = 0.15

_viewer = Viewer()
_last_read: dict[str, Outline] = {}


def _read(text: str) -> Outline:
    return _last_read.get(text) or _kept(text, Outline(text))


def _kept(text: str, outline: Outline) -> Outline:
    _last_read.clear()
    return _last_read.setdefault(text, outline)


def _view(request: Request, _report: Report) -> Json:
    return _viewer.view_of(_read(request["text"]), _RESOURCE_ARCS.get(request["resourceArcs"]))


def _details(request: Request, _report: Report) -> Json:
    """These need a second parse, for which the picture does not wait."""
    outline = _read(request["text"])
    return {"nodes": node_details(outline) if is_drawn(outline.net) else [], "params": param_details(outline)}


def _edit(request: Request, report: Report) -> Json:
    outline, name = edited(_read(request["text"]), request["edit"])
    _kept(outline.text, outline)
    if request["edit"]["do"] == "tidy":
        _viewer.forget_layout()
    return {"text": outline.text, "name": name, "view": _view({**request, "text": outline.text}, report)}


def _solve(request: Request, report: Report) -> Json:
    net = _read(request["text"]).net
    if not net.goal:
        raise InputError("the model has no goal: select a place and give it one, or write goal done = 3")
    sent_value, sent_at = None, -_REPORT_EVERY

    def progress(now: Progress) -> None:
        nonlocal sent_value, sent_at
        if now.seconds < sent_at + _REPORT_EVERY:
            return
        news: Json = {"bound": now.lower_bound, "seconds": now.seconds}
        if now.objective != sent_value and (schedule := now.schedule) is not None:
            makespan = verify(net, schedule)
            sent_value = objective_value(net, schedule, makespan)
            news |= {"value": sent_value, "makespan": makespan, "moves": moves_of(net, schedule)}
        sent_at = now.seconds
        report(news)

    result = search(net, progress=progress)
    why = {"reason": result.reason, "stoppedBy": result.stopped_by, "warnings": result.warnings}
    return result_facts(result) | why | {"seconds": result.seconds}


def _chart(request: Request, _report: Report) -> Json:
    net = _read(request["text"]).net
    schedule = _schedule(net, request["moves"])
    makespan = verify(net, schedule)
    result = Result(
        status="feasible",
        makespan=makespan,
        objective=objective_value(net, schedule, makespan),
        lower_bound=0,
        schedule=schedule,
        stopped_by=None,
        method="",
        expanded=0,
        seconds=0,
        net=net,
    )
    by = next((rows for rows in GANTT_ROWS if rows == request["by"]), None)
    width, height = (min(max(request[side], least), 4000) for side, least in (("width", 200), ("height", 0)))
    return {"svg": svg_of(gantt_scene(result, by, width=width, height=height, titled=False))}


def _check(request: Request, report: Report) -> Json:
    net = _read(request["text"]).net
    found = check(net, time_limit=CHECK_SECONDS, progress=lambda now: report({"states": now.expanded}))
    table = Summary(found, whole=len(net.places) + len(net.transitions) <= _MOST_LISTED).html()
    pumping = found.pump and (*(found.pump_prefix or ()), *found.pump * 3)
    traces = {"deadlock": found.deadlock_trace, "pump": pumping, "goal": found.goal_trace}
    return {
        # The table's text is escaped, so each "<" opens one of its own tags. The page has its own styles.
        "table": re.sub(r'(<[^<>]*?) style="[^"]*"', r"\1", table),
        "deadlock": found.deadlock,
        "siphon": found.deadlock_siphon or (),
        "traces": {kind: [net.transition_index[t] for t in trace] for kind, trace in traces.items() if trace},
    }


def _hint(request: Request, _report: Report) -> Json:
    game = Game(_read(request["text"]).net)
    for name, start, _ in _schedule(game.net, request["moves"]):
        game.fire(name, start)
    if request["clock"] > game.clock:
        game.wait(request["clock"] - game.clock)
    hint = game.hint()
    return {"text": hint.text, "t": game.net.transition_index.get(hint.transition or "")}


def _schedule(net: Net, moves: Sequence[object]) -> tuple[Firing, ...]:
    firings = []
    for move in moves:
        match move:
            case [int(t), int(start)] if 0 <= t < len(net.transitions):
                firings.append(Firing(net.transitions[t].name, start, start + net.transitions[t].duration))
            case _:
                raise InputError("a move is the position of a transition, and a start")
    return tuple(firings)


TASKS: Mapping[str, Callable[[Request, Report], Json]] = {
    "view": _view,
    "details": _details,
    "edit": _edit,
    "solve": _solve,
    "chart": _chart,
    "check": _check,
    "hint": _hint,
}
