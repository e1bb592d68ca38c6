"""`petrisched check`: structure and untimed behaviour."""

from __future__ import annotations

import sys

import click

from petrisched.analysis.report import check
from petrisched.cli import options
from petrisched.result import Progress

_CLEAR_LINE = "\r\x1b[K"


@click.command("check")
@options.model_argument
@click.option("--max-states", type=click.IntRange(min=1), metavar="N", help="Stop at this many markings.")
@options.time_limit_option
@options.memory_limit_option
@click.option("--liveness", is_flag=True, help="Decide liveness even above a million markings.")
@click.option("--all", "whole", is_flag=True, help="Print long lists whole.")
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

    Reports the net's class and invariants, and what it can do when time is left out: its markings,
    each place's bound, transitions that never fire, liveness, whether the goal can be reached, and a
    shortest way to a deadlock. After a limit or Ctrl-C, the rest is undecided. Exits 0 whatever it finds.
    """
    watched = sys.stderr.isatty()
    report = check(
        reader.load(model),
        max_states=max_states,
        time_limit=time_limit,
        memory_limit=memory_limit,
        liveness=liveness,
        progress=_show_progress if watched else None,
    )
    if watched:
        click.echo(_CLEAR_LINE, err=True, nl=False)
    click.echo(report.to_json() if as_json else report.to_text(whole=whole))


def _show_progress(progress: Progress) -> None:
    line = f"{progress.expanded:,} states in {progress.seconds:.0f} s; Ctrl-C reports what is known"
    click.echo(_CLEAR_LINE + line, err=True, nl=False)
