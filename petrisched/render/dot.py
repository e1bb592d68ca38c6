"""A diagram in Graphviz's language, for other tools to lay out and for users to go on editing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from petrisched.render.diagram import Diagram
from petrisched.render.scene import Style

if TYPE_CHECKING:
    import graphviz


def dot_label(*lines: str) -> str:
    """Lines of text as a label in which Graphviz finds no escape or entity."""
    return "\\n".join(line.replace("\\", "\\\\").replace("&", "&amp;") for line in lines)


def dot_style(style: Style) -> dict[str, str]:
    look = {"color": style.stroke or "none", "penwidth": f"{style.width:g}"}
    kinds = ["filled"] * bool(style.fill) + ["dashed"] * style.dashed
    return look | {"style": ",".join(kinds) or "solid"} | ({"fillcolor": style.fill} if style.fill else {})


def digraph_of(diagram: Diagram) -> graphviz.Digraph:
    """Nodes are known by their keys, since a colon in a name would mean a port."""
    import graphviz

    def plain(attributes: dict[str, str]) -> dict[str, str]:
        return {name: graphviz.nohtml(value) for name, value in attributes.items()}

    font = {"fontname": "Helvetica"}
    whole = font | {"rankdir": "TB" if diagram.downwards else "LR"}
    if not diagram.compact:
        whole |= {"label": dot_label(diagram.title, *diagram.notes), "labelloc": "t"}
    if diagram.ordered:
        whole["ordering"] = "out"
    if any(node.position for node in diagram.nodes):
        # Of Graphviz's programs, neato keeps given positions.
        whole |= {"layout": "neato", "inputscale": "72"}
    digraph = graphviz.Digraph(graph_attr=plain(whole), node_attr=font, edge_attr=font)
    for node in diagram.nodes:
        pinned = {"pos": f"{node.position[0]},{-node.position[1]}!"} if node.position else {}
        digraph.node(node.key, **plain(node.dot | pinned))
    for edge in diagram.edges:
        look = dot_style(edge.style)
        if edge.label:
            look["label"] = dot_label(edge.label)
        if edge.both_ways:
            look["dir"] = "both"
        if edge.inhibitor:
            look["arrowhead"] = "odot"
        digraph.edge(diagram.nodes[edge.tail].key, diagram.nodes[edge.head].key, **plain(look))
    return digraph
