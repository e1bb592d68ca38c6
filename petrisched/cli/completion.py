"""`petrisched completion`."""

from __future__ import annotations

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

_SHELLS = {shell.name: shell for shell in (BashComplete, ZshComplete, FishComplete)}


@click.command("completion", short_help="Print a script for tab completion.")
@click.argument("shell", type=click.Choice(list(_SHELLS)))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print a script that makes the Tab key complete commands, options and files.

    \b
    bash, in ~/.bashrc:    eval "$(petrisched completion bash)"
    zsh, in ~/.zshrc:      eval "$(petrisched completion zsh)"
    fish, in config.fish:  petrisched completion fish | source
    """
    click.echo(_SHELLS[shell](context.find_root().command, {}, "petrisched", "_PETRISCHED_COMPLETE").source())
