"""The token game and the A* search as one web page that needs no server and no network."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from string import Template

from petrisched.methods.trace import Trace
from petrisched.model.net import Net
from petrisched.render.game import TIME_LIMIT
from petrisched.render.labels import shown
from petrisched.render.layout import laid_out, layout_of
from petrisched.render.markings import state_text, tokens_of
from petrisched.render.page.facts import net_facts, result_facts
from petrisched.render.page.picture import badges_of, game_diagram
from petrisched.render.scene import MARGIN, Group, Scene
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
        tree = _bare_svg(body, (0, 0, body.width, body.height))
        facts |= {"best": result_facts(search(net, time_limit=time_limit)), "search": _search_facts(trace)}
    diagram = game_diagram(net)._replace(advice="play it in the terminal instead")
    layout = layout_of(diagram, exact=False)
    facts["badges"], frame = badges_of(layout)
    return Template(_asset("page.html")).substitute(
        title=escape(shown(net.name)),
        style=_asset("shared.css") + _asset("page.css"),
        wait_key=" · W to wait" if rules["timed"] else "",
        net=_bare_svg(layout.scene, frame),
        notes="".join(f"; {escape(note)}" for note in diagram.notes),
        tree=tree,
        # With no "<" in it, the JSON cannot end its script element.
        facts=json.dumps(facts, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _bare_svg(body: Scene, frame: tuple[float, float, float, float]) -> str:
    left, top, width, height = frame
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
