"""`petrisched draw`: a picture of the net."""

from __future__ import annotations

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.render.suffixes import GRAPH_SUFFIXES
from petrisched.runtime.files import check_output


@click.command("draw")
@model_argument
@click.option(
    "-o", "--output", metavar="FILE", help="A .svg, .png, .pdf, .tex or .dot file. By default DOT is printed."
)
@click.option(
    "--resource-arcs/--no-resource-arcs",
    default=None,
    help="Draw arcs to resources, or name them in each transition. By default arcs, unless they are many.",
)
@click.option("--compact", is_flag=True, help="Short labels and no title, for slides.")
@click.option(
    "--fold/--no-fold",
    default=None,
    help="Draw the nodes whose names differ only in their indices as one. By default only in a huge net.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Give up a layout after this long. By default 30.",
)
@reader_options
def command(
    model: str,
    output: str | None,
    resource_arcs: bool | None,
    compact: bool,
    fold: bool | None,
    time_limit: float | None,
    reader: Reader,
) -> None:
    """Draw the net, with its tokens, weights, durations and delays."""
    from petrisched.render.pictures import draw

    if output is not None:
        check_output(output, GRAPH_SUFFIXES)
    picture = draw(reader.load(model), resource_arcs=resource_arcs, compact=compact, fold=fold)
    if output is None:
        click.echo(picture.to_dot().encode(), nl=False)
    else:
        picture.save(output, time_limit=time_limit)
