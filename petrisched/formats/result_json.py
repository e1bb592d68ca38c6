"""Reading back the JSON that `search` writes."""

from __future__ import annotations

import json
from pathlib import PurePath
from typing import Any, NamedTuple

from petrisched.formats.text import Source, read_source
from petrisched.model.net import Param
from petrisched.model.result import FORMAT, Firing
from petrisched.runtime.files import StrPath


class StoredResult(NamedTuple):
    schedule: list[Firing]
    makespan: int | None
    params: dict[str, Param]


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
    if version != FORMAT:
        raise source.error_at(f"this is result format {version}, and this release reads format {FORMAT}", at)
    if not isinstance(params, dict):
        raise source.error_at('"params" must be an object', at)
    if not isinstance(firings, list):
        raise source.error_at('this result has no "schedule" to replay', at)
    makespan = result.get("makespan")
    if makespan is not None and type(makespan) is not int:
        raise source.error_at('"makespan" must be a whole number', at)
    for number, firing in enumerate(firings, 1):
        types = [type(firing.get(key)) for key in Firing._fields] if isinstance(firing, dict) else []
        if types != [str, int, int] or not firing["transition"]:
            raise source.error_at(
                f'firing {number} needs a "transition" name and a whole "start" and "end"', at
            )
    return StoredResult([Firing(f["transition"], f["start"], f["end"]) for f in firings], makespan, params)


def _objects(source: Source) -> list[tuple[int, dict[str, Any]]]:
    """Each JSON object in the text, with its offset."""
    text, decoder, objects, at = source.text.rstrip(), json.JSONDecoder(), [], 0
    while at < len(text):
        if text[at].isspace():
            at += 1
            continue
        try:
            value, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise source.error_at(f"this is not JSON: {error.msg.lower()}", error.pos) from None
        except (ValueError, RecursionError):
            raise source.error_at("this JSON is nested too deeply, or holds too long a number", at) from None
        if not isinstance(value, dict):
            raise source.error_at("expected a result, as `search --json` writes it", at)
        objects.append((at, value))
        at = end
    return objects
