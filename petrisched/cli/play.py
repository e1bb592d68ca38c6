"""`petrisched play`: the token game, in the terminal or as a web page."""

from __future__ import annotations

import io
import shutil
import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

import click

from petrisched.cli.options import Reader, model_argument, reader_options
from petrisched.model.errors import InputError
from petrisched.runtime.files import check_output, write_file

if TYPE_CHECKING:
    from petrisched.render.console import Console


@click.command("play")
@model_argument
@click.option("--html", metavar="FILE", help="Write the game as one web page, with a view of A*, and leave.")
@click.option(
    "--heuristic", metavar="H", help="The heuristic of the page's A*, as for search. By default max."
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    default=5,
    show_default=True,
    metavar="SECONDS",
    help="How long to search for the optimum, and for each hint.",
)
@reader_options
def command(model: str, html: str | None, heuristic: str | None, time_limit: float, reader: Reader) -> None:
    """Play the token game: fire transitions yourself, and try to match the optimum.

    Type a transition's name or number, or wait N, undo, hint, gantt, restart, help or quit. Moves can
    come from a pipe too; then the first one that cannot be made ends the game with exit code 2.
    """
    if html is not None:
        from petrisched.render.page import play_page

        check_output(html, (".html", ".htm"))
        write_file(html, play_page(reader.load(model), heuristic=heuristic, time_limit=time_limit))
        return
    if heuristic is not None:
        raise click.UsageError("--heuristic is for the page's view of A*, so it needs --html")
    from petrisched.render.console import Console
    from petrisched.render.game import Game

    ascii_only = not (sys.stdout.encoding or "").lower().startswith("utf")
    console = Console(Game(reader.load(model), time_limit), shutil.get_terminal_size().columns, ascii_only)
    if sys.stdin is not None and sys.stdin.isatty():
        _converse(console)
    else:
        _follow_pipe(console)


def _converse(console: Console) -> None:
    with suppress(ImportError):
        import_module("readline")  # Once imported, it gives `input` line editing and a history.
    click.echo("Type a transition's name or number, or wait, undo, hint, help or quit.")
    click.echo(f"'2 + 1@3' is two tokens that are ready, and one with a delay of 3.\n\n{console.position()}")
    while not console.over:
        try:
            for move in console.moves_in(input("> ")):
                _make(console, move)
        except InputError as error:
            click.echo(error, err=True)
        except EOFError:
            click.echo()
            return


def _follow_pipe(console: Console) -> None:
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8-sig", errors="replace")
    click.echo(console.position())
    for number, text in enumerate(sys.stdin or (), 1):
        line, column = text.rstrip("\r\n"), 0
        for move in console.moves_in(line):
            column = line.index(move, column)
            try:
                _make(console, move)
            except InputError as error:
                raise InputError(error.message, "<stdin>", number, column + 1, line) from None
            column += len(move)
        if console.over:
            break
    if console.game.net.goal and not console.game.at_goal:
        click.echo("The moves ended before the goal.")


def _make(console: Console, move: str) -> None:
    if not console.over and (answer := console.answer(move)):
        click.echo(answer)
