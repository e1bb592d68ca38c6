"""The one line of progress that a long run shows on a terminal."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from petrisched.model.result import Progress

_QUIET_SECONDS = 0.5


def explored(progress: Progress) -> str:
    return f"{progress.expanded:,} states explored"


def searched(progress: Progress) -> str:
    best = "none yet" if progress.objective is None else progress.objective
    return f"best {best}  bound {progress.lower_bound}  {progress.expanded:,} expanded"


@contextmanager
def progress_line(describe: Callable[[Progress], str]) -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, a callback that keeps the line up to date. The line is wiped in the end."""
    width = 0

    def show(progress: Progress) -> None:
        nonlocal width
        if progress.seconds >= _QUIET_SECONDS:
            line = f"{progress.seconds:.0f} s  {describe(progress)}  (Ctrl-C stops and keeps the result)"
            line = line[: shutil.get_terminal_size().columns - len("^C ")]
            width = max(width, len(line))
            click.echo(f"\r{line:<{width}}", nl=False, err=True)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if width:
            click.echo(f"\r{' ' * (width + len('^C'))}\r", nl=False, err=True)
