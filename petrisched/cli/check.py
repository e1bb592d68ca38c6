"""`petrisched check`: structure and untimed behaviour."""

from __future__ import annotations

import click

from petrisched.analysis.report import check
from petrisched.cli import options
from petrisched.cli.progress import explored, progress_line


@click.command("check")
@options.model_argument
@click.option("--max-states", type=click.IntRange(min=1), metavar="N", help="Stop at this many markings.")
@options.time_limit_option
@options.memory_limit_option
@click.option("--liveness", is_flag=True, help="Decide liveness even above a million markings.")
@click.option("--all", "whole", is_flag=True, help="Print long lists whole, and the incidence matrix.")
@options.json_option
@options.reader_options
def command(
    model: str,
    max_states: int | None,
    time_limit: float | None,
    memory_limit: str | None,
    liveness: bool,
    whole: bool,
    as_json: bool,
    reader: options.Reader,
) -> None:
    """Check a net for deadlocks, bounds and likely mistakes.

    Reports the net's class, incidence matrix, invariants, siphons and traps, and what it can do when time
    is left out: its markings, each place's bound, transitions that never fire, liveness, whether the goal
    can be reached, and a shortest way to a deadlock. After a limit or Ctrl-C, the rest is undecided.
    Exits 0 whatever it finds.
    """
    net = reader.load(model)
    with progress_line(explored) as progress:
        report = check(
            net,
            max_states=max_states,
            time_limit=time_limit,
            memory_limit=memory_limit,
            liveness=liveness,
            progress=progress,
        )
    click.echo(report.to_json() if as_json else report.to_text(whole=whole))
