"""`petrisched export`: PNML for other tools."""

from __future__ import annotations

import warnings

import click

from petrisched.cli import options
from petrisched.formats import dumps, save
from petrisched.formats.pnml import DIALECTS
from petrisched.model.errors import PetrischedWarning
from petrisched.model.limits import Capacity
from petrisched.runtime.files import check_output


@click.command("export")
@options.model_argument
@click.option("-o", "--output", metavar="FILE.pnml", help="Write this file. By default the PNML is printed.")
@click.option(
    "--dialect", type=click.Choice(DIALECTS), default="standard", help="Choose pipe for the editor PIPE 5."
)
@options.reader_options
def command(model: str, output: str | None, dialect: str, reader: options.Reader) -> None:
    """Write a model as PNML, for other Petri net tools.

    Times, resources, limits, the goal and the objective go into toolspecific elements, so petrisched
    reads the file back as an equal net.
    """
    if output is not None:
        check_output(output, (".pnml", ".xml"))
    net = reader.load(model)
    if output is None:
        # As bytes: the text declares UTF-8, whatever the terminal's encoding is.
        click.echo(dumps(net, format="pnml", dialect=dialect).encode(), nl=False)
    else:
        save(net, output, dialect=dialect)
    if dialect == "standard" and net.limits_of(Capacity):
        message = "other tools will not see the capacities: standard PNML has none, but --dialect pipe has"
        warnings.warn(message, PetrischedWarning, stacklevel=1)
