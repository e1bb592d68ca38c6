"""The token game and the A* search as one web page that needs no server and no network."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from petrisched.methods.trace import Trace
from petrisched.model.net import Net
from petrisched.render.folding import folded_diagram, is_hopeless, should_fold
from petrisched.render.game import TIME_LIMIT
from petrisched.render.labels import shown
from petrisched.render.layout import laid_out, layout_of
from petrisched.render.markings import state_text, tokens_of
from petrisched.render.page.facts import net_facts, result_facts
from petrisched.render.page.picture import badges_of, game_diagram
from petrisched.render.scene import MARGIN, Group, Scene, Text
from petrisched.render.svg import svg_of
from petrisched.render.tree_diagram import cost_text, traced, tree_diagram
from petrisched.solve import search

_SCRIPTS = ("rules.js", "hint.js", "widgets.js", "marking.js", "gantt.js", "play.js", "search.js", "main.js")


def play_page(
    net: Net, *, heuristic: object = None, max_nodes: int = 200, time_limit: float = TIME_LIMIT
) -> str:
    """The HTML of a page on which to play the token game, and to step through A*.

    The page holds the first `max_nodes` nodes of A* with that `heuristic`, and the best schedule
    that `search` finds in `time_limit` seconds.
    """
    rules = net_facts(net)
    facts: dict[str, object] = {"net": rules, "best": None, "search": None}
    tree = ""
    if net.goal:
        trace = traced(net, heuristic, max_nodes)
        body = laid_out(tree_diagram(net, trace, staged=True))
        tree = _bare_svg(body)
        facts |= {"best": result_facts(search(net, time_limit=time_limit)), "search": _search_facts(trace)}
    picture, facts["badges"], notes = _net_picture(net)
    return Template(_asset("page.html")).substitute(
        title=escape(shown(net.name)),
        style=_asset("shared.css") + _asset("page.css"),
        wait_key=" · W to wait" if rules["timed"] else "",
        net=picture,
        notes="".join(f"<span>{escape(note)}</span>" for note in notes),
        tree=tree,
        # With no "<" in it, the JSON cannot end its script element.
        facts=json.dumps(facts, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _net_picture(net: Net) -> tuple[str, object, Sequence[str]]:
    """The SVG, the spots for its badges, and notes. Of a huge net there is only a still, with no spots."""
    diagram = game_diagram(net)._replace(advice="play it in the terminal instead")
    if should_fold(net, diagram):
        folded = folded_diagram(net, None, with_tokens=False)
        return _bare_svg(laid_out(folded)), None, folded.notes
    if is_hopeless(diagram):
        remark = Text(0, 10, f"The net has {diagram.size}, too many to draw.", 14, anchor="start")
        return _bare_svg(Scene([remark], remark.width, 20)), None, diagram.notes
    layout = layout_of(diagram, exact=False)
    spots, frame = badges_of(layout)
    return _bare_svg(layout.scene, frame), spots, diagram.notes


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _bare_svg(body: Scene, frame: tuple[float, float, float, float] | None = None) -> str:
    left, top, width, height = frame or (0, 0, body.width, body.height)
    return svg_of(
        Scene([Group(body.items, MARGIN - left, MARGIN - top)], width + 2 * MARGIN, height + 2 * MARGIN)
    )


def _search_facts(trace: Trace) -> dict[str, object]:
    nodes = [
        {
            "parent": node.parent,
            "transition": shown(node.transition or ""),
            "costs": [cost_text(cost) for cost in (node.g, node.h, node.f)],
            "duplicateOf": node.duplicate_of,
            "replaces": node.replaces,
            "state": state_text(tokens_of(node.state), node.state.pending),
        }
        for node in trace.nodes
    ]
    solution = list(trace.solution or ())
    turns = trace.expansions + solution[-1:]
    return {"nodes": nodes, "turns": turns, "solution": solution, "complete": trace.complete}
