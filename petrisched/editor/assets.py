"""The files of the editor's page, some of which it shares with the token game's."""

from __future__ import annotations

from importlib.resources import files
from typing import NamedTuple

_GAME, _OWN = "petrisched.render.page", "petrisched.editor"
_SHARED_SCRIPTS = ("rules", "widgets", "marking", "gantt", "play")
_SCRIPTS = (
    "server",
    "file",
    "text",
    "canvas",
    "tools",
    "fields",
    "inspector",
    "player",
    "schedule",
    "check",
    "model",
    "main",
)


class Asset(NamedTuple):
    kind: str
    text: str


def asset(name: str) -> Asset | None:
    """What is served under that name. The name is only compared, and never becomes a path."""
    if name == "":
        return Asset("text/html", _read(_OWN, "page/editor.html"))
    if name == "editor.css":
        return Asset("text/css", _read(_GAME, "shared.css") + _read(_OWN, "page/editor.css"))
    if name == "editor.js":
        shared = [_read(_GAME, f"{script}.js") for script in _SHARED_SCRIPTS]
        own = [_read(_OWN, f"page/{script}.js") for script in _SCRIPTS]
        return Asset("text/javascript", "\n".join(['"use strict";', *shared, *own]))
    return None


def _read(package: str, path: str) -> str:
    return files(package).joinpath(path).read_text(encoding="utf-8")
