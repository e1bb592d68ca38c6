"""`petrisched verify`."""

from __future__ import annotations

import sys
from dataclasses import replace

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.formats.result_json import read_result
from petrisched.model.errors import ScheduleError
from petrisched.model.replay import verify
from petrisched.render.words import counted, shown


@click.command("verify", short_help="Replay a schedule.")
@model_argument
@click.argument("result", metavar="RESULT.json", type=click.Path(readable=False))
@reader_options
def command(model: str, result: str, reader: Reader) -> None:
    """Replay the schedule in RESULT.json on MODEL, with the parameters that the result records.

    Exits 0 if it is valid, 1 with the first fault if not, and 2 on bad input.
    """
    stored = read_result(result, model)
    net = replace(reader, params=stored.params | reader.params).load(model)
    try:
        makespan = verify(net, stored.schedule)
        if stored.makespan not in (None, makespan):
            raise ScheduleError(f"the result gives the makespan as {stored.makespan}, but it is {makespan}")
    except ScheduleError as fault:
        click.echo(f"invalid: {shown(str(fault))}")
        sys.exit(1)
    click.echo(f"valid: {counted(len(stored.schedule), 'firing')}, makespan {makespan}")
