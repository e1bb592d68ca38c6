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
@click.option("-o", "--output", metavar="FILE", help="A .svg, .png, .pdf, .dot or .graphml file.")
@click.option("--untimed", is_flag=True, help="Leave out durations and delays.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Stop after this many states. By default 30 for a picture, 100,000 for GraphML, and all for --json.",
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
    max_states: int | None,
    as_json: bool,
    time_limit: float | None,
    memory_limit: str | None,
    reader: Reader,
) -> None:
    """Draw or count the states that the net can reach.

    Without -o or --json, DOT goes to standard output.
    """
    from petrisched.analysis.reachability import graph

    suffix = None if output is None else check_output(output, (*GRAPH_SUFFIXES, ".graphml"))
    counts_only = as_json and output is None
    if max_states is None and not counts_only:
        from petrisched.render.graph_diagram import READABLE_STATES

        max_states = _GRAPHML_STATES if suffix == ".graphml" else READABLE_STATES
    net = reader.load(model)
    with progress_line(explored) as progress:
        found = graph(
            net,
            untimed=untimed,
            max_states=max_states,
            time_limit=time_limit,
            memory_limit=memory_limit,
            progress=progress,
        )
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
        _draw(found, output, time_limit)


def _draw(found: Graph, output: str | None, time_limit: float | None) -> None:
    from petrisched.render.layout import TIME_LIMIT
    from petrisched.render.pictures import draw

    if output is not None and not output.lower().endswith(".dot") and found.state_count > _MOST_LAID_OUT:
        advice = "show fewer with --max-states, or write .dot or .graphml"
        raise InputError(f"a picture cannot hold more than {_MOST_LAID_OUT:,} states; {advice}", output)
    picture = draw(found, max_states=found.state_count)
    if output is None:
        click.echo(picture.to_dot().encode(), nl=False)
    else:
        picture.save(output, time_limit=TIME_LIMIT if time_limit is None else time_limit)
