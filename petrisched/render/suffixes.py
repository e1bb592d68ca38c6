"""The kinds of file that pictures are saved as. Light, so that a command can check a path at once."""

CHART_SUFFIXES = (".svg", ".png", ".pdf")
"""For Gantt charts."""
GRAPH_SUFFIXES = (*CHART_SUFFIXES, ".dot")
"""For nets, reachability graphs and search trees."""
