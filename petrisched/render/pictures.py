"""Pictures of nets, graphs, searches and schedules."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Literal

from petrisched.analysis.reachability import Graph, graph
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.model.net import Net
from petrisched.model.result import Firing, Result
from petrisched.render.diagram import Diagram, dot_of
from petrisched.render.gantt_chart import gantt_scene
from petrisched.render.graph_diagram import READABLE_STATES, graph_diagram
from petrisched.render.layout import TIME_LIMIT, laid_out
from petrisched.render.net_diagram import net_diagram
from petrisched.render.raster import painted
from petrisched.render.scene import Scene, framed
from petrisched.render.suffixes import CHART_SUFFIXES, GRAPH_SUFFIXES
from petrisched.render.svg import svg_of
from petrisched.render.tree_diagram import path_of, traced, tree_diagram
from petrisched.runtime.files import StrPath, check_output, write_file


class Picture:
    """What `draw`, `gantt` and `search_tree` give. It shows itself in a notebook.

    Nodes are laid out when first needed. A layout that takes more than `time_limit` seconds is stopped
    with a `PetrischedError`.
    """

    def __init__(self, content: Diagram | Scene) -> None:
        self._content = content
        self._scene: Scene | None = None

    def __repr__(self) -> str:
        return f"<Picture {self._content.title!r}>"

    def save(self, path: StrPath, *, time_limit: float = TIME_LIMIT) -> None:
        """Write a .svg, .png or .pdf file; or .dot, unless this is a Gantt chart."""
        suffix = check_output(path, GRAPH_SUFFIXES if isinstance(self._content, Diagram) else CHART_SUFFIXES)
        if suffix == ".dot":
            write_file(path, self.to_dot())
        elif suffix == ".svg":
            write_file(path, self.to_svg(time_limit=time_limit))
        else:
            write_file(path, painted(self._drawn(time_limit), suffix[1:]))

    def to_svg(self, *, time_limit: float = TIME_LIMIT) -> str:
        """The picture as SVG, with names as searchable text."""
        return svg_of(self._drawn(time_limit))

    def to_dot(self) -> str:
        """The nodes and arrows in Graphviz's language, for other tools to lay out."""
        if isinstance(self._content, Scene):
            raise InputError("a Gantt chart has no DOT form")
        return dot_of(self._content)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _drawn(self, time_limit: float) -> Scene:
        content = self._content
        if isinstance(content, Scene):
            return content
        if self._scene is None:
            self._scene = framed(laid_out(content, time_limit), content.title, content.notes, content.legend)
        return self._scene


def draw(
    subject: Net | Graph, *, max_states: int = READABLE_STATES, resource_arcs: bool | None = None
) -> Picture:
    """Draw a net, or the first `max_states` states of a reachability graph.

    With `resource_arcs=False` each transition of a net names its resources instead of having arcs to
    them. By default that happens when the arcs are so many that they would hide the net.
    """
    if isinstance(subject, Net):
        return Picture(net_diagram(subject, resource_arcs))
    if not isinstance(subject, Graph):
        raise InputError(f"draw takes a net or a graph, not {type(subject).__name__}")
    if subject.state_count > max_states:
        subject = graph(subject.net, untimed=subject.untimed, max_states=max_states)
        message = f"the picture shows only the first {max_states:,} states; raise max_states for more"
        warnings.warn(message, PetrischedWarning, stacklevel=2)
    return Picture(graph_diagram(subject))


def gantt(result: Result, *, by: Literal["transition", "resource"] = "transition") -> Picture:
    """Chart a schedule by transition, with each resource's load below, or by who holds each resource."""
    if by not in ("transition", "resource"):
        raise InputError(f"a Gantt chart is by 'transition' or by 'resource', not {by!r}")
    return Picture(gantt_scene(result, by))


def search_tree(
    net: Net,
    *,
    heuristic: object = None,
    max_nodes: int | None = None,
    schedule: Iterable[Firing] | None = None,
) -> Picture:
    """Run A* and draw the tree of its first `max_nodes` nodes. `heuristic` is as for `search`.

    By default a search of up to 100 nodes is drawn whole, and of a larger one the first 30. A tree that
    is cut short ends before its solution; give the `schedule` that A* found to have its start marked.
    """
    trace = traced(net, heuristic, max_nodes)
    if not trace.complete:
        message = f"the tree shows only the first {len(trace.nodes):,} nodes of the search"
        warnings.warn(message, PetrischedWarning, stacklevel=2)
    return Picture(tree_diagram(net, trace, trace.solution or path_of(trace, schedule or ())))
