"""Pictures of nets, graphs, searches and schedules."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from petrisched.analysis.coverability import CoverabilityGraph, coverability_graph
from petrisched.analysis.reachability import Graph, graph
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.model.net import Net
from petrisched.model.result import Firing, Result
from petrisched.render.diagram import Diagram
from petrisched.render.dot import digraph_of
from petrisched.render.folding import folded_diagram, legible
from petrisched.render.gantt_chart import gantt_scene
from petrisched.render.graph_diagram import READABLE_STATES, WHOLE_UP_TO, graph_diagram
from petrisched.render.layout import TIME_LIMIT, Layout, layout_of
from petrisched.render.net_diagram import net_diagram
from petrisched.render.raster import painted
from petrisched.render.scene import Group, Key, Scene, framed, untitled
from petrisched.render.suffixes import CHART_SUFFIXES, GANTT_ROWS, GRAPH_SUFFIXES, GanttRows
from petrisched.render.svg import svg_of
from petrisched.render.tikz import BODY, tikz_of
from petrisched.render.tree_diagram import path_of, traced, tree_diagram
from petrisched.runtime.files import StrPath, check_output, write_file

if TYPE_CHECKING:
    import graphviz


class Picture:
    """What `draw`, `gantt` and `search_tree` give. It shows itself in a notebook.

    Nodes are laid out when first needed. A layout that takes more than `time_limit` seconds, by default 30,
    is stopped with a `PetrischedError`.
    """

    def __init__(self, content: Diagram | Scene, net: Net | None = None, *, may_fold: bool = False) -> None:
        self._content = content
        self._net, self._may_fold = net, may_fold
        self._layout: tuple[Diagram, Layout] | None = None

    def __repr__(self) -> str:
        return f"<Picture {self._content.title!r}>"

    def save(self, path: StrPath, *, time_limit: float | None = None) -> None:
        """Write a .svg, .png or .pdf file; or .dot or .tex, unless this is a Gantt chart."""
        suffix = check_output(path, GRAPH_SUFFIXES if isinstance(self._content, Diagram) else CHART_SUFFIXES)
        if suffix == ".dot":
            write_file(path, self.to_dot())
        elif suffix == ".tex":
            write_file(path, self.to_tikz(time_limit=time_limit))
        elif suffix == ".svg":
            write_file(path, self.to_svg(time_limit=time_limit))
        else:
            write_file(path, painted(self._scene(time_limit), suffix[1:]))

    def to_svg(self, *, time_limit: float | None = None) -> str:
        """The picture as SVG, with names as searchable text."""
        return svg_of(self._scene(time_limit))

    def to_tikz(self, *, time_limit: float | None = None) -> str:
        """A LaTeX document with the picture in TikZ. Another document can also input it."""
        diagram, layout = self._laid_out(self._diagram("TikZ"), time_limit)
        return tikz_of(layout, _dressed(diagram, layout.scene._replace(items=[Group([], key=BODY)])))

    def to_graphviz(self) -> graphviz.Digraph:
        """The nodes and arrows as a new `graphviz.Digraph`, to go on editing."""
        return digraph_of(self._diagram("DOT"))

    def to_dot(self) -> str:
        """The nodes and arrows in Graphviz's language, for other tools to lay out."""
        return str(self.to_graphviz().source)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _diagram(self, form: str) -> Diagram:
        if isinstance(self._content, Scene):
            raise InputError(f"a Gantt chart has no {form} form")
        return self._content

    def _scene(self, time_limit: float | None) -> Scene:
        content = self._content
        if isinstance(content, Scene):
            return content
        diagram, layout = self._laid_out(content, time_limit)
        return _dressed(diagram, layout.scene)

    def _laid_out(self, diagram: Diagram, time_limit: float | None) -> tuple[Diagram, Layout]:
        if self._layout is None:
            if self._net and time_limit is None:
                diagram = legible(self._net, diagram, may_fold=self._may_fold)
            self._layout = (
                diagram,
                layout_of(diagram, TIME_LIMIT if time_limit is None else time_limit, exact=False),
            )
        return self._layout


def draw(
    subject: Net | Graph | CoverabilityGraph,
    *,
    max_states: int | None = None,
    resource_arcs: bool | None = None,
    compact: bool = False,
    fold: bool | None = None,
) -> Picture:
    """Draw a net, or the first `max_states` states of a reachability or coverability graph.

    By default a graph of up to 60 states is drawn whole, and of a larger one the first 30. With
    `resource_arcs=False` each transition of a net names its resources instead of having arcs to them. By
    default that happens when the arcs are so many that they would hide the net. `fold` draws the nodes
    whose names differ only in their indices as one; by default that happens to a net that is too large to
    lay out. `compact` is for slides: short labels, and no title.
    """
    if isinstance(subject, Net):
        if fold:
            return Picture(folded_diagram(subject, resource_arcs, compact=compact))
        return Picture(net_diagram(subject, resource_arcs, compact=compact), subject, may_fold=fold is None)
    if not isinstance(subject, Graph | CoverabilityGraph):
        raise InputError(f"draw takes a net or a graph, not {type(subject).__name__}")
    if max_states is None:
        max_states = WHOLE_UP_TO if subject.state_count <= WHOLE_UP_TO else READABLE_STATES
    if subject.state_count > max_states:
        if isinstance(subject, Graph):
            subject = graph(subject.net, untimed=subject.untimed, max_states=max_states)
        else:
            subject = coverability_graph(subject.net, max_states=max_states)
        message = f"the picture shows only the first {max_states:,} states; raise max_states for more"
        warnings.warn(message, PetrischedWarning, stacklevel=2)
    return Picture(graph_diagram(subject, compact=compact))


def gantt(result: Result, *, by: GanttRows | None = None, compact: bool = False) -> Picture:
    """Chart a schedule with a row for each part, machine, transition or resource.

    By default the rows are those that suit the net. `compact` gives a narrow chart with no title.
    """
    if by is not None and by not in GANTT_ROWS:
        raise InputError(f"a Gantt chart is by one of {', '.join(map(repr, GANTT_ROWS))}, not {by!r}")
    return Picture(gantt_scene(result, by, compact=compact, titled=not compact))


def search_tree(
    net: Net,
    *,
    heuristic: object = None,
    max_nodes: int | None = None,
    schedule: Iterable[Firing] | None = None,
    compact: bool = False,
) -> Picture:
    """Run A* and draw the tree of its first `max_nodes` nodes. `heuristic` is as for `search`.

    By default a search of up to 100 nodes is drawn whole, and of a larger one the first 30. A tree that
    is cut short ends before its solution; give the `schedule` that A* found to have its start marked.
    """
    trace = traced(net, heuristic, max_nodes)
    if not trace.complete:
        message = f"the tree shows only the first {len(trace.nodes):,} nodes of the search"
        warnings.warn(message, PetrischedWarning, stacklevel=2)
    path = trace.solution or path_of(trace, schedule or ())
    return Picture(tree_diagram(net, trace, path, compact=compact))


def _dressed(diagram: Diagram, body: Scene) -> Scene:
    if not diagram.compact:
        return framed(body, diagram.title, diagram.notes, diagram.legend)
    # Even a slide must not pass a part off as the whole.
    cut = [Key([], note) for note in diagram.notes if note.startswith(("incomplete", "folded"))]
    return untitled(body, diagram.title, cut)
