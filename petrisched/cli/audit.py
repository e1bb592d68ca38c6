"""`petrisched audit`"""

from __future__ import annotations

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.heuristics.audit import DEFAULT_MAX_STATES, audit


@click.command("audit", short_help="Test a heuristic against exact costs.")
@model_argument
@click.option(
    "--heuristic",
    "heuristics",
    multiple=True,
    required=True,
    metavar="NAME",
    help="A built-in or installed name, FILE.py:NAME or MODULE:NAME. Repeat it for the maximum of several.",
)
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    default=DEFAULT_MAX_STATES,
    show_default=True,
    metavar="N",
    help="Past this many states the audit is partial.",
)
@reader_options
@click.pass_context
def command(
    context: click.Context, model: str, heuristics: tuple[str, ...], max_states: int, reader: Reader
) -> None:
    """Test a heuristic against the exact time to go from every state of a small MODEL.

    Says whether it is admissible and consistent, and how close it comes. Exits 1, with the state and the
    firings that lead to it, if it overestimates.
    """
    found = audit(reader.load(model), heuristics, max_states=max_states)
    click.echo(found)
    context.exit(1 if found.admissible is False else 0)
