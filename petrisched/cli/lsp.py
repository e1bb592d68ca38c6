"""`petrisched lsp`: a language server for .tpn."""

from __future__ import annotations

from importlib.util import find_spec

import click

from petrisched.model.errors import InputError


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, help="Changes nothing; some editors pass it.")
def command() -> None:
    """Serve errors, completion and hover to your own editor.

    An editor starts this command, and speaks the Language Server Protocol on its standard input and output.
    """
    if find_spec("pygls") is None:
        raise InputError("the language server needs pygls: install the extra, petrisched[lsp]")
    from petrisched.lsp.server import serve

    serve()
