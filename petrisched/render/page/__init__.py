"""The token game and the A* search as one web page that needs no server and no network."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from string import Template

from petrisched.methods.trace import Trace
from petrisched.model.net import Net, full_goal, indexed
from petrisched.render.cards import state_text, tokens_of
from petrisched.render.diagram import Diagram
from petrisched.render.game import TIME_LIMIT
from petrisched.render.gantt_chart import fills_of
from petrisched.render.layout import laid_out
from petrisched.render.net_diagram import net_diagram
from petrisched.render.scene import MARGIN, Group, Scene
from petrisched.render.svg import svg_of
from petrisched.render.tree_diagram import cost_text, traced, tree_diagram
from petrisched.render.words import shown
from petrisched.solve import search

_SCRIPTS = ("rules.js", "widgets.js", "gantt.js", "play.js", "search.js", "main.js")


def play_page(
    net: Net, *, heuristic: object = None, max_nodes: int = 200, time_limit: float = TIME_LIMIT
) -> str:
    """The HTML of a page on which to play the token game, and to step through A*.

    The page holds the first `max_nodes` nodes of A* with that `heuristic`, and the best schedule
    that `search` finds in `time_limit` seconds.
    """
    facts: dict[str, object] = {"net": _net_facts(net), "best": None, "search": None}
    tree = ""
    if net.goal:
        trace = traced(net, heuristic, max_nodes)
        tree = _bare_svg(tree_diagram(net, trace, staged=True))
        facts |= {"best": _best_facts(net, time_limit), "search": _search_facts(trace)}
    diagram = net_diagram(net, with_tokens=False)._replace(advice="play it in the terminal instead")
    return Template(_asset("page.html")).substitute(
        title=escape(shown(net.name)),
        style=_asset("page.css"),
        net=_bare_svg(diagram),
        notes="".join(f"; {escape(note)}" for note in diagram.notes),
        tree=tree,
        # With no "<" in it, the JSON cannot end its script element.
        facts=json.dumps(facts, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _bare_svg(diagram: Diagram) -> str:
    body = laid_out(diagram)
    return svg_of(
        Scene([Group(body.items, MARGIN, MARGIN)], body.width + 2 * MARGIN, body.height + 2 * MARGIN)
    )


def _net_facts(net: Net) -> dict[str, object]:
    fills = fills_of(net)
    return {
        "places": [place._replace(name=shown(place.name))._asdict() for place in net.places],
        "transitions": [
            {
                "name": shown(name),
                "duration": duration,
                "inputs": indexed(net, inputs),
                "outputs": indexed(net, outputs),
                "fill": fills[name],
            }
            for name, duration, inputs, outputs in net.transitions
        ],
        "goal": [(net.place_index[place], *wish) for place, *wish in full_goal(net)] if net.goal else None,
    }


def _best_facts(net: Net, time_limit: float) -> dict[str, object]:
    best = search(net, time_limit=time_limit)
    return {
        "status": best.status,
        "makespan": best.makespan,
        "bound": best.lower_bound or 0,
        "moves": [net.transition_index[firing.transition] for firing in best.schedule or ()],
    }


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
