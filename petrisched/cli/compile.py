"""`petrisched compile`: write any model as .tpn."""

from __future__ import annotations

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.formats import dumps, save
from petrisched.runtime.files import check_output


@click.command("compile")
@model_argument
@click.option("-o", "--output", metavar="FILE.tpn", help="Write here, and not to standard output.")
@reader_options
def command(model: str, output: str | None, reader: Reader) -> None:
    """Write any model as readable .tpn.

    Params are filled in and loops written out. Reading the text back gives an equal net.
    """
    if output is not None:
        check_output(output, [".tpn"])
    net = reader.load(model)
    if output is None:
        # As bytes: a .tpn file is UTF-8, whatever the terminal's encoding.
        click.echo(dumps(net).encode(), nl=False)
    else:
        save(net, output)
