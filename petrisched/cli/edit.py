"""`petrisched edit`: the editor in the browser."""

from __future__ import annotations

import signal
import threading
from contextlib import suppress
from pathlib import Path

import click

from petrisched.cli.options import model_argument
from petrisched.model.errors import InputError
from petrisched.runtime.files import check_output


@click.command("edit")
@model_argument
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="Listen here. By default a free port."
)
@click.option("--no-browser", is_flag=True, help="Only print the address, and open no browser.")
def command(model: str, port: int | None, no_browser: bool) -> None:
    """Draw, write, solve and play a model in the browser.

    MODEL is a .tpn file, which need not exist yet. The first line printed is the editor's address, which
    only this machine can reach. Ctrl-C stops it, and text that is not saved stays in MODEL.draft.
    """
    import webbrowser

    from petrisched.editor.document import Document
    from petrisched.editor.server import EditorServer

    _check_name(model)
    document = Document(model)
    document.read()
    with EditorServer(document, port) as server, suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.echo(server.url)
        click.echo(f"Editing {model}. Press Ctrl-C to stop.", err=True)
        if not no_browser:  # opening some browsers lasts until they are closed
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        server.serve_forever()
    if document.draft() is not None:
        click.echo(f"The unsaved text is in {document.draft_path}, and will open next time.", err=True)


def _check_name(model: str) -> None:
    path = Path(model)
    if path.is_dir():
        raise InputError("this is a folder; name a .tpn file in it", model)
    if path.suffix.lower() != ".tpn":
        tpn = path.with_suffix(".tpn")
        advice = f"make one with: petrisched compile {model} -o {tpn}" if path.exists() else f"try {tpn}"
        raise InputError(f"the editor works on .tpn files; {advice}", model)
    if not path.exists():
        check_output(model)
