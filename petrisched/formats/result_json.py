"""Reading back the JSON that `search` writes."""

from __future__ import annotations

import json
import re
from decimal import Decimal
from pathlib import PurePath
from typing import Any, NamedTuple

from petrisched.formats import FORMATS
from petrisched.formats.detect import format_by_name
from petrisched.formats.text import Source, read_source
from petrisched.model.net import Param
from petrisched.model.result import FORMAT, Firing
from petrisched.runtime.files import StrPath


class StoredResult(NamedTuple):
    schedule: list[Firing]
    makespan: int | None
    params: dict[str, Param]
    objective: int | None
    columns: dict[str, tuple[str, ...]]
    capacities: dict[str, int]
    format: str | None
    """What `--format` said. Like `columns` and `capacities`, it is dropped for a file of another kind."""


def read_result(path: StrPath, model: str) -> StoredResult:
    """The result in the file. Of several, one after another, the one for that model."""
    source = read_source(path)
    results = _objects(source)
    if len(results) > 1:
        results = [(at, r) for at, r in results if r.get("model") == model] or [
            (at, r) for at, r in results if PurePath(str(r.get("model"))).name == PurePath(model).name
        ]
        if len(results) != 1:
            raise source.error(
                f"it holds several results, {len(results)} of them for '{model}'; keep just one"
            )
    at, result = results[0]
    version, params, firings = (
        result.get("format", FORMAT),
        result.get("params") or {},
        result.get("schedule"),
    )
    version = int(version) if isinstance(version, str) and re.fullmatch(r"[0-9]{1,9}", version) else version
    if type(version) is not int:
        raise source.error_at(f'"format" must be a whole number, not {json.dumps(version)[:60]}', at)
    if version != FORMAT:
        raise source.error_at(f"this is result format {version}, and this release reads format {FORMAT}", at)
    if not isinstance(params, dict):
        raise source.error_at('"params" must be an object', at)
    if not isinstance(firings, list):
        raise source.error_at('this result has no "schedule" to replay', at)
    for key in ("makespan", "objective"):
        if result.get(key) is not None and type(result[key]) is not int:
            raise source.error_at(f'"{key}" must be a whole number', at)
    for number, firing in enumerate(firings, 1):
        types = [type(firing.get(key)) for key in Firing._fields] if isinstance(firing, dict) else []
        if types != [str, int, int] or not firing["transition"]:
            raise source.error_at(
                f'firing {number} needs a "transition" name and a whole "start" and "end"', at
            )
    schedule = [Firing(f["transition"], f["start"], f["end"]) for f in firings]
    table = _table_options(source, result.get("table"), at)
    format = result.get("model_format")
    if format is not None and format not in FORMATS:
        raise source.error_at(f'"model_format" must be one of {", ".join(FORMATS)}', at)
    if format_by_name(model) not in (None, format_by_name(str(result.get("model")))):  # it was compiled, say
        format, table = None, ({}, {}) if format_by_name(model) in ("tpn", "pnml") else table
    return StoredResult(schedule, result.get("makespan"), params, result.get("objective"), *table, format)


def _table_options(source: Source, table: Any, at: int) -> tuple[dict[str, tuple[str, ...]], dict[str, int]]:
    """The `--column` and `--capacity` with which a task table was read."""
    match table:
        case {"columns": dict(columns), "capacities": dict(capacities)}:
            if all(isinstance(titles, list) for titles in columns.values()):
                return {role: tuple(titles) for role, titles in columns.items()}, capacities
        case None:
            return {}, {}
    raise source.error_at('"table" must hold "columns" and "capacities" as `search --json` writes them', at)


def _whole_if_it_is(text: str) -> int | float:
    """Other programs write 2 as 2.0. A float would round 2.00000000000000001 to that as well."""
    number = Decimal(text) if len(text) < 100 and abs(float(text)) < 2**63 else None
    return int(number) if number is not None and number == number.to_integral_value() else float(text)


def _objects(source: Source) -> list[tuple[int, dict[str, Any]]]:
    """Each JSON object in the text, with its offset."""
    text, decoder, objects, at = source.text.rstrip(), json.JSONDecoder(parse_float=_whole_if_it_is), [], 0
    while at < len(text):
        if text[at].isspace():
            at += 1
            continue
        try:
            value, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise source.error_at(f"this is not JSON: {error.msg.lower()}", error.pos) from None
        except (ValueError, ArithmeticError, RecursionError):
            raise source.error_at("this JSON is nested too deeply, or holds too long a number", at) from None
        if not isinstance(value, dict):
            raise source.error_at("expected a result, as `search --json` writes it", at)
        objects.append((at, value))
        at = end
    return objects
