"""Turning what can cut a search short into a clean stop."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from petrisched.runtime.control import Control


@contextmanager
def clean_stop(control: Control) -> Iterator[None]:
    """A full store, a failed allocation, or Ctrl-C inside Python code ends the block and the run."""
    try:
        yield
    except MemoryError:
        control.stop("memory")
    except KeyboardInterrupt:
        control.stop("interrupt")
