"""`petrisched graph`: the reachability graph, as a picture, a file for other tools, or counts."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import click

from petrisched.cli.options import Reader, json_option, memory_limit_option, model_argument, reader_options
from petrisched.cli.progress import explored, progress_line
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.render.suffixes import GRAPH_SUFFIXES
from petrisched.runtime.files import check_output, write_file

if TYPE_CHECKING:
    from petrisched.analysis.coverability import CoverabilityGraph
    from petrisched.analysis.reachability import Graph

_GRAPHML_STATES = 100_000
_MOST_LAID_OUT = 10_000
_CAUSES = {
    "states": "raise --max-states for more",
    "unbounded": "the net is unbounded, so its graph has no end",
    "time": "the time limit came",
    "memory": "the memory limit came",
    "interrupt": "it was interrupted",
}


@click.command("graph")
@model_argument
@click.option("-o", "--output", metavar="FILE", help="A .svg, .png, .pdf, .tex, .dot or .graphml file.")
@click.option("--untimed", is_flag=True, help="Leave out durations, delays and time limits.")
@click.option(
    "--coverability", is_flag=True, help="The coverability graph, which is finite: ω is any number."
)
@click.option("--compact", is_flag=True, help="Short labels and no title, for slides.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Stop after this many states. By default a picture holds all if they are at most 60, and else 30; "
    "GraphML holds 100,000, and --json counts all.",
)
@json_option
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop exploring after this long, and likewise a layout, which by default gets 30.",
)
@memory_limit_option
@reader_options
def command(
    model: str,
    output: str | None,
    untimed: bool,
    coverability: bool,
    compact: bool,
    max_states: int | None,
    as_json: bool,
    time_limit: float | None,
    memory_limit: str | None,
    reader: Reader,
) -> None:
    """Draw or count the states that the net can reach.

    Without -o or --json, DOT goes to standard output.
    """
    suffix = None if output is None else check_output(output, (*GRAPH_SUFFIXES, ".graphml"))
    counts_only = as_json and output is None
    net = reader.load(model)

    def explore(most: int | None) -> Graph | CoverabilityGraph:
        from petrisched.analysis.coverability import coverability_graph
        from petrisched.analysis.reachability import graph

        if coverability:
            return coverability_graph(net, max_states=most, time_limit=time_limit, memory_limit=memory_limit)
        with progress_line(explored) as progress:
            return graph(
                net,
                untimed=untimed,
                max_states=most,
                time_limit=time_limit,
                memory_limit=memory_limit,
                progress=progress,
            )

    if max_states is not None or counts_only:
        found = explore(max_states)
    elif suffix == ".graphml":
        found = explore(_GRAPHML_STATES)
    else:
        from petrisched.render.graph_diagram import READABLE_STATES, WHOLE_UP_TO

        if (found := explore(WHOLE_UP_TO)).stopped_by == "states":
            found = explore(READABLE_STATES)
    if found.stopped_by:
        message = (
            f"the graph is incomplete: it stops at {found.state_count:,} states; {_CAUSES[found.stopped_by]}"
        )
        warnings.warn(message, PetrischedWarning, stacklevel=1)
    if as_json:
        click.echo(found.to_json())
    if output is not None and suffix == ".graphml":
        from petrisched.render.convert import graphml_of

        write_file(output, graphml_of(found))
    elif not counts_only:
        _draw(found, output, compact, time_limit)


def _draw(
    found: Graph | CoverabilityGraph, output: str | None, compact: bool, time_limit: float | None
) -> None:
    from petrisched.render.layout import TIME_LIMIT
    from petrisched.render.pictures import draw

    if output is not None and not output.lower().endswith(".dot") and found.state_count > _MOST_LAID_OUT:
        advice = "show fewer with --max-states, or write .dot or .graphml"
        raise InputError(f"a picture cannot hold more than {_MOST_LAID_OUT:,} states; {advice}", output)
    picture = draw(found, max_states=found.state_count, compact=compact)
    if output is None:
        click.echo(picture.to_dot().encode(), nl=False)
    else:
        picture.save(output, time_limit=TIME_LIMIT if time_limit is None else time_limit)
