"""The `petrisched` command: finds the subcommand, and turns errors into messages and exit codes."""

from __future__ import annotations

import io
import os
import sys
import warnings
from importlib import import_module

import click

from petrisched._version import VERSION
from petrisched.model.errors import PetrischedError, PetrischedWarning

COMMANDS = (
    "edit",
    "search",
    "compile",
    "verify",
    "draw",
    "graph",
    "play",
    "check",
    "audit",
    "export",
    "bench",
    "lsp",
    "completion",
)
"""Each is the `command` of the module of its name, imported only when it is asked for."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"petrisched.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PetrischedWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except PetrischedError as error:
                click.echo(error, err=True)
                ctx.exit(2)
            except MemoryError:
                click.echo("stopped: out of memory", err=True)
                ctx.exit(3)
            except KeyboardInterrupt:
                click.echo("interrupted", err=True)
                ctx.exit(130)
            except BrokenPipeError:
                # Python flushes once more at exit; give that flush somewhere to go.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(141)


def _show_warning(message: Warning | str, *_where: object, **_named: object) -> None:
    click.echo(f"warning: {message}", err=True)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(VERSION, prog_name="petrisched", message="%(prog)s %(version)s")
def cli() -> None:
    """Timed Petri nets: write a model, get a schedule that is proved shortest."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="petrisched")
