"""`petrisched verify`."""

from __future__ import annotations

import sys
from dataclasses import replace

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.formats.result_json import read_result
from petrisched.model.errors import ScheduleError
from petrisched.model.limits import MAKESPAN
from petrisched.model.replay import objective_value, verify
from petrisched.render.labels import counted, shown


@click.command("verify", short_help="Replay a schedule.")
@model_argument
@click.argument("result", metavar="RESULT.json", type=click.Path(readable=False))
@reader_options
def command(model: str, result: str, reader: Reader) -> None:
    """Replay the schedule in RESULT.json on MODEL, read with the settings that the result records.

    Exits 0 if it is valid, 1 with the first fault if not, and 2 on bad input.
    """
    stored = read_result(result, model)
    net = replace(
        reader,
        params=stored.params | reader.params,
        format=reader.format or stored.format,
        columns=stored.columns | reader.columns,
        capacities=stored.capacities | reader.capacities,
    ).load(model)
    try:
        makespan = verify(net, stored.schedule)
        objective = objective_value(net, stored.schedule, makespan)
        for what, given, value in (
            ("makespan", stored.makespan, makespan),
            ("objective", stored.objective, objective),
        ):
            if given not in (None, value):
                raise ScheduleError(f"the result gives the {what} as {given}, but it is {value}")
    except ScheduleError as fault:
        click.echo(f"invalid: {shown(str(fault))}")
        sys.exit(1)
    facts = [counted(len(stored.schedule), "firing"), f"makespan {makespan}"]
    if net.table and net.table.tick != 1:
        facts[-1] += f" steps of {net.table.with_unit(1)}"
    if net.objective != MAKESPAN:
        facts.append(f"objective {objective}")
    click.echo(f"valid: {', '.join(facts)}")
