"""`petrisched export`: PNML for other tools."""

from __future__ import annotations

import click

from petrisched.cli import options
from petrisched.formats import dumps, save
from petrisched.runtime.files import check_output


@click.command("export")
@options.model_argument
@click.option("-o", "--output", metavar="FILE.pnml", help="Write this file. By default the PNML is printed.")
@options.reader_options
def command(model: str, output: str | None, reader: options.Reader) -> None:
    """Write a model as standard PNML, for other Petri net tools.

    Durations, delays, resources and the goal go into toolspecific elements, so petrisched reads the
    file back as an equal net.
    """
    if output is None:
        # As bytes: the text declares UTF-8, whatever the terminal's encoding is.
        click.echo(dumps(reader.load(model), format="pnml").encode(), nl=False)
    else:
        check_output(output, (".pnml", ".xml"))
        save(reader.load(model), output)
