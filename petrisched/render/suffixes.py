"""The kinds of picture and of their files. Light, so that a command can check its options at once."""

from typing import Literal, TypeAlias, get_args

CHART_SUFFIXES = (".svg", ".png", ".pdf")
"""For Gantt charts."""
GRAPH_SUFFIXES = (*CHART_SUFFIXES, ".dot", ".tex")
"""For nets, reachability graphs and search trees."""

GanttRows: TypeAlias = Literal["part", "machine", "transition", "resource"]
GANTT_ROWS: tuple[GanttRows, ...] = get_args(GanttRows)
