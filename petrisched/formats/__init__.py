"""Reading nets from every format, and writing them as .tpn or PNML."""

from __future__ import annotations

import gc
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module

from petrisched.formats.detect import format_by_content, format_by_name
from petrisched.formats.options import Columns, TableOptions, table_options
from petrisched.formats.text import Source, from_text, read_source
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.model.net import Net, Param
from petrisched.runtime.files import StrPath, check_output, write_file

_READERS = {
    "tpn": None,
    "sm": "psplib",
    "mm": "psplib",
    "rcp": "patterson",
    "jobshop": "jobshop",
    "fjs": "flexible",
    "matrix": "matrix",
    "pnml": "pnml",
    "csv": "tasks",
}
"""The module with each format's `read(source)`. It is imported when first needed, to start fast."""

FORMATS = tuple(_READERS)
_WRITTEN = {".tpn": "tpn", ".pnml": "pnml", ".xml": "pnml"}
_READING = threading.RLock()
"""The filters of `warnings` belong to the whole process, so one thread at a time records them."""


def load(
    path: StrPath,
    params: Mapping[str, Param] | None = None,
    *,
    format: str | None = None,
    goal: str | None = None,
    columns: Columns | None = None,
    capacities: Mapping[str, int] | None = None,
) -> Net:
    """Read a model from a file. Raises `InputError`, with the place in the file, on bad input.

    `params` overrides the `param` lines of a .tpn model. `format` is "tpn", "sm", "mm", "rcp",
    "jobshop", "fjs", "matrix", "pnml" or "csv"; by default the file's name decides, or else its
    content. `goal`, such as "done = 3", replaces the model's goal. For a task table, `columns` gives
    titles by role, such as {"after": "Needs"}, and `capacities` gives the amounts of its resources.
    """
    options = table_options(columns, capacities, params)
    return _with_warnings(lambda: _load(path, format, options, goal))


def _load(path: StrPath, format: str | None, options: TableOptions, goal: str | None) -> Net:
    source = read_source(path)
    if format is not None:
        return _read(source, format, options, goal)
    chosen = format_by_name(os.fspath(path)) or format_by_content(source)
    if chosen is None:
        raise source.error(f"cannot tell the file's format; give --format, one of {', '.join(FORMATS)}")
    try:
        return _read(source, chosen, options, goal)
    except InputError as error:
        likely = format_by_content(source, by_shape=False)
        if likely and _READERS[likely] != _READERS[chosen]:
            error.message += f" (the content looks like {likely}; try --format {likely})"
        raise


def loads(
    text: str,
    params: Mapping[str, Param] | None = None,
    *,
    format: str = "tpn",
    goal: str | None = None,
    columns: Columns | None = None,
    capacities: Mapping[str, int] | None = None,
) -> Net:
    """Read a model from text. The other arguments are those of `load`."""
    options = table_options(columns, capacities, params)
    return _with_warnings(lambda: _read(from_text(text, "<text>"), format, options, goal))


def dumps(net: Net, *, format: str = "tpn", dialect: str | None = None) -> str:
    """The net as "tpn" or "pnml" text, which reads back as an equal net.

    PNML has the dialects "standard", which is the default, and "pipe", for the editor PIPE 5.
    """
    if format == "pnml":
        from petrisched.formats import pnml

        return pnml.write(net, dialect)
    if format != "tpn":
        raise InputError(f"cannot write the format '{format}'; choose tpn or pnml")
    if dialect is not None:
        raise InputError("only PNML has dialects")
    from petrisched.dsl.printer import write

    return write(net)


def save(net: Net, path: StrPath, *, dialect: str | None = None) -> None:
    """Write the net to a file whose name ends in .tpn, .pnml or .xml. A failure leaves the old file."""
    write_file(path, dumps(net, format=_WRITTEN[check_output(path, _WRITTEN)], dialect=dialect))


def _with_warnings(read: Callable[[], Net]) -> Net:
    """Keep the warnings of a read with its net, and issue them too."""
    caught: list[warnings.WarningMessage] = []
    try:
        with _READING, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PetrischedWarning)
            net = read()
    finally:
        for warning in caught:
            warnings.warn(warning.message, stacklevel=3)
    ours = [str(warning.message) for warning in caught if issubclass(warning.category, PetrischedWarning)]
    object.__setattr__(net, "warnings", tuple(dict.fromkeys([*net.warnings, *ours])))
    return net


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A reader makes many small tuples and no cycles. Scanning them as they pile up is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def _read(source: Source, format: str, options: TableOptions, goal: str | None) -> Net:
    if format not in _READERS:
        raise InputError(f"unknown format '{format}'; choose from {', '.join(FORMATS)}")
    goal_source = None if goal is None else _goal_source(goal)
    try:
        if format == "tpn":
            from petrisched.dsl.expand import read_model

            net = read_model(source, options.params, goal_source)
        else:
            net = _read_other(source, format, options.params, goal_source)
    except InputError as error:
        error.file = error.file or source.name
        raise
    # Nobody else holds the net yet, and `dataclasses.replace` would check all of it again.
    object.__setattr__(net, "source", source.name if source.is_file else None)
    return net


def _read_other(source: Source, format: str, params: Mapping[str, Param] | None, goal: Source | None) -> Net:
    if params:
        raise source.error(f"cannot set '{next(iter(params))}': only a .tpn model has params")
    net: Net = import_module(f"petrisched.formats.{_READERS[format]}").read(source)
    if goal is None:
        return net
    from petrisched.dsl.expand import with_goal

    return with_goal(net, goal)


def _goal_source(goal: str) -> Source:
    if not goal.strip():
        raise InputError('the goal is empty; write one such as "done = 3"')
    return from_text(goal, "<goal>")
