"""Nets, graphs and results as pictures and tables in a notebook."""

from __future__ import annotations

import warnings
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

from petrisched.analysis.coverability import CoverabilityGraph
from petrisched.analysis.reachability import Graph
from petrisched.model.errors import PetrischedError, PetrischedWarning
from petrisched.model.limits import Inhibitor
from petrisched.model.net import Arc, Net
from petrisched.model.result import Firing, Result
from petrisched.render.folding import folds_well
from petrisched.render.labels import counted, shown
from petrisched.render.layout import is_tangled
from petrisched.render.net_diagram import net_diagram
from petrisched.render.net_labels import delays_of, goals_of, objective_text, place_limits, transition_limits
from petrisched.render.pictures import Picture, draw, gantt
from petrisched.render.task_rows import task_rows
from petrisched.render.timeline import verdict

_LAYOUT_SECONDS = 10
_MOST_NODES = 600
_MOST_ROWS = 200
_OPEN_UP_TO = 12


def mime_bundle(subject: object) -> dict[str, str]:
    """HTML with the picture and the tables; and the bare picture, for viewers that show no HTML."""
    with warnings.catch_warnings():
        # A picture that is cut short says so itself.
        warnings.simplefilter("ignore", PetrischedWarning)
        if isinstance(subject, Net):
            small = len(subject.places) + len(subject.transitions) <= _MOST_NODES
            fold = (not small or is_tangled(net_diagram(subject))) and folds_well(subject)
            picture = draw(subject, fold=fold) if small or fold else None
            return _bundle(subject, picture, _net_tables(subject))
        if isinstance(subject, Graph | CoverabilityGraph):
            row = (subject.state_count, subject.edge_count, "yes" if subject.complete else "no")
            return _bundle(
                subject, draw(subject), _table("size", ("states", "edges", "complete"), [row], True)
            )
        if isinstance(subject, Result):
            return _bundle(subject, gantt(subject) if subject.schedule else None, _result_tables(subject))
    return {"text/plain": repr(subject)}


def _bundle(subject: object, picture: Picture | None, tables: str) -> dict[str, str]:
    bundle, top = {"text/plain": repr(subject)}, ""
    if picture:
        try:
            bundle["image/svg+xml"] = svg = picture.to_svg(time_limit=_LAYOUT_SECONDS)
        except PetrischedError as error:
            top = f"<p>No picture: {_text(error)}</p>"
        else:
            # As an image, the picture is safe from the notebook's own styles and its search for formulas.
            source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
            top = f'<img src="{source}" alt="{_text(repr(picture))}" style="max-width: 100%">'
    return bundle | {"text/html": f'<div class="tex2jax_ignore mathjax_ignore">{top}{tables}</div>'}


def _net_tables(net: Net) -> str:
    goals, delays, of_place, of_transition = (
        goals_of(net),
        delays_of(net),
        place_limits(net),
        transition_limits(net),
    )
    for arc in net.limits_of(Inhibitor):
        of_transition.setdefault(arc.transition, []).append(f"unless {_arcs([Arc(arc.place, arc.weight)])}")
    places: list[list[object]] = [
        [p.name, p.tokens, delays.get(p.name, 0), "resource" if p.resource else goals.get(p.name, "")]
        for p in net.places
    ]
    transitions: list[list[object]] = [
        [t.name, t.duration, _arcs(t.inputs), _arcs(t.outputs)] for t in net.transitions
    ]
    tables = ""
    for heading, rows, limits in (
        (["place", "tokens", "delay", "goal"], places, of_place),
        (["transition", "takes", "inputs", "outputs"], transitions, of_transition),
    ):
        if limits:
            heading.append("limits")
            for row in rows:
                row.append(", ".join(limits.get(str(row[0]), ())))
        tables += _table(counted(len(rows), heading[0]), heading, rows)
    objective = objective_text(net)
    return tables + (f"<p>{_text(objective)}</p>" if objective else "")


def _result_tables(result: Result) -> str:
    reason = f": {result.reason}" if result.reason else ""
    summary = f"<p><b>{result.status}</b>: {_text(verdict(result) + reason)}</p>"
    if not result.schedule:
        return summary
    if table := result.net.table:
        tasks = [
            (label, table.with_unit(start), table.with_unit(end), "yes" if critical else "no")
            for label, start, end, critical, _ in task_rows(result.net, result.schedule)
        ]
        heading = ("task", "start", "end", "critical")
        return summary + _table(counted(len(tasks), "task"), heading, tasks, len(tasks) <= _OPEN_UP_TO)
    firings = counted(len(result.schedule), "firing")
    return summary + _table(firings, Firing._fields, result.schedule, len(result.schedule) <= _OPEN_UP_TO)


def _table(title: str, heading: Sequence[str], rows: Sequence[Sequence[object]], opened: bool = False) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows[:_MOST_ROWS])
    more = f"<p>and {len(rows) - _MOST_ROWS:,} more</p>" if len(rows) > _MOST_ROWS else ""
    table = f"<table><thead>{line('th', heading)}</thead><tbody>{body}</tbody></table>"
    return f"<details{' open' * opened}><summary>{title}</summary>{table}{more}</details>"


def _arcs(arcs: Iterable[Arc]) -> str:
    return ", ".join(place if weight == 1 else f"{weight} × {place}" for place, weight in arcs)


def _text(value: object) -> str:
    return escape(shown(str(value)))
