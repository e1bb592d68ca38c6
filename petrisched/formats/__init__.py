"""Reading nets from every format, and writing them as .tpn or PNML."""

from __future__ import annotations

import gc
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import NamedTuple

from petrisched.formats import detect
from petrisched.formats.foreign import refuse_text
from petrisched.formats.options import TABLE_SETTINGS, Columns, ReadOptions, read_options
from petrisched.formats.text import Source, decode, from_text, read_bytes
from petrisched.model.errors import InputError, PetrischedWarning
from petrisched.model.net import Net, Param
from petrisched.runtime.files import StrPath, check_output, write_file


class _Reader(NamedTuple):
    """A format's function, imported when first needed, to start fast."""

    module: str
    kind: str
    """What the format holds, for messages."""
    settings: tuple[str, ...] = ()
    """What `--set` can give. A function with any takes the `ReadOptions` after the source."""
    resources: bool = False
    """Whether it takes the `ReadOptions` for the sake of `--capacity`."""
    function: str = "read"


_READERS = {
    "tpn": _Reader("", "a .tpn model"),
    "sm": _Reader("psplib", "a PSPLIB project"),
    "mm": _Reader("psplib", "a PSPLIB project"),
    "rcp": _Reader("patterson", "a Patterson project"),
    "sch": _Reader("sch", "an RCPSP/max project"),
    "jobshop": _Reader("jobshop", "a job shop", ("instance",)),
    "flowshop": _Reader("times", "a flow shop", ("instance",), function="read_flow_shop"),
    "openshop": _Reader("times", "an open shop", ("instance",), function="read_open_shop"),
    "fjs": _Reader("flexible", "a flexible job shop"),
    "matrix": _Reader("matrix", "a matrix pair"),
    "pnml": _Reader("pnml", "PNML"),
    "tina": _Reader("tina", "a TINA net"),
    "ndr": _Reader("tina_drawing", "a TINA drawing"),
    "csv": _Reader("plans.tasks", "a task table", TABLE_SETTINGS, resources=True),
    "xlsx": _Reader("plans.workbook", "a workbook", (*TABLE_SETTINGS, "sheet"), resources=True),
    "mspdi": _Reader("plans.mspdi", "MS Project XML", resources=True),
    "gan": _Reader("plans.gan", "a GanttProject file", resources=True),
}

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

    `params` overrides the `param` lines of a .tpn model. `format` is one of those that `--format`
    takes, such as "tpn", "csv" or "openshop"; by default the file's name decides, or else its
    content. `goal`, such as "done = 3", replaces the model's goal. For a task table, `columns` gives
    titles by role, such as {"after": "Needs"}, and `capacities` gives the amounts of its resources.
    """
    options = read_options(params, goal, columns, capacities)
    return _with_warnings(lambda: _load(os.fspath(path), format, options))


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
    options = read_options(params, goal, columns, capacities)
    return _with_warnings(lambda: _read(from_text(text, "<text>"), format, options))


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


def _load(name: str, format: str | None, options: ReadOptions) -> Net:
    data = read_bytes(name)
    if format in (None, "xlsx", "csv") and data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data:
        return _read(Source(name, "", is_file=True), "xlsx", options, bytes(data))
    source = decode(data, name)._replace(is_file=True)
    del data
    root = detect.xml_root(source)
    refuse_text(source, root)
    if format is not None:
        net = _read(source, format, options)
        object.__setattr__(net, "given_format", format)
        return net
    chosen = detect.format_by_name(name)
    if chosen == "pnml":
        chosen = detect.format_by_root(root) or chosen
    chosen = chosen or detect.format_by_words(source)
    if chosen is None:
        return _read_by_shape(source, options)
    try:
        return _read(source, chosen, options)
    except InputError as error:
        likely = detect.format_by_words(source)
        if likely and _READERS[likely] != _READERS[chosen]:
            error.message += f" (the content looks like {likely}; try --format {likely})"
        raise


def _read_by_shape(source: Source, options: ReadOptions) -> Net:
    """Read a file in each format that it may be in. It must make sense in just one."""
    formats = detect.formats_by_shape(source)
    if not formats:
        from petrisched.formats.plans.layout import looks_like_table

        if not options.columns and not looks_like_table(source):
            raise source.error(f"cannot tell the file's format; give --format, one of {', '.join(FORMATS)}")
        formats = ["csv"]
    nets, errors = {}, []
    for format in formats:
        try:
            nets[format] = _read(source, format, options)
        except InputError as error:
            errors.append(error)
    if len(nets) > 1:
        kinds = " and as ".join(_READERS[format].kind for format in nets)
        raise source.error(f"the file reads as {kinds}; give {' or '.join(f'--format {f}' for f in nets)}")
    if not nets:
        raise errors[0]
    return nets.popitem()[1]


def _with_warnings(read: Callable[[], Net]) -> Net:
    """Keep the warnings of a read with its net, and issue them too."""
    caught: list[warnings.WarningMessage] = []
    try:
        with _READING, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PetrischedWarning)
            net = read()
    finally:
        for message in {str(warning.message): warning.message for warning in caught}.values():
            warnings.warn(message, stacklevel=3)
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
def _read(source: Source, format: str, options: ReadOptions, workbook: bytes = b"") -> Net:
    if format not in _READERS:
        raise InputError(f"unknown format '{format}'; choose from {', '.join(FORMATS)}")
    try:
        _refuse_unused(format, options)
        if format == "tpn":
            from petrisched.dsl.expand import read_model

            net = read_model(source, options.params, options.goal)
        else:
            net = _read_other(source, format, options, workbook)
    except InputError as error:
        error.file = error.file or source.name
        raise
    # Nobody else holds the net yet, and `dataclasses.replace` would check all of it again.
    object.__setattr__(net, "source", source.name if source.is_file else None)
    return net


def _refuse_unused(format: str, options: ReadOptions) -> None:
    reader = _READERS[format]
    if options.columns and format not in ("csv", "xlsx"):
        raise InputError(f"--column is for task tables, and this is {reader.kind}")
    if options.capacities and not reader.resources:
        raise InputError(f"--capacity is for task tables and plans, and this is {reader.kind}")
    for name in options.params if format != "tpn" else ():
        if name not in reader.settings:
            known = f"{reader.kind} has only {', '.join(reader.settings)}"
            raise InputError(
                f"cannot set '{name}': {known if reader.settings else 'only a .tpn model has params'}"
            )


def _read_other(source: Source, format: str, options: ReadOptions, workbook: bytes) -> Net:
    reader = _READERS[format]
    read = getattr(import_module(f"petrisched.formats.{reader.module}"), reader.function)
    if format == "xlsx":
        net: Net = read(source, options, workbook)
    else:
        net = read(source, options) if reader.settings or reader.resources else read(source)
    object.__setattr__(net, "params", options.params)
    if options.goal is None:
        return net
    from petrisched.dsl.expand import with_goal

    return with_goal(net, options.goal)
