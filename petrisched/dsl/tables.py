"""The parser's LALR tables, which take longer to build than a small model takes to solve.

setup.py runs this file to put the tables into the package, so it imports nothing of petrisched.
"""

from __future__ import annotations

import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import lark


def lalr_parser(grammar: Path, transformer: lark.Transformer[Any, Any]) -> lark.Lark:
    """The parser of a grammar, from the tables that lie beside it, or else from tables that it keeps."""
    text = grammar.read_text(encoding="utf-8")
    shipped = grammar.with_name(_file_name(text))
    if shipped.is_file():
        return _build(text, shipped, transformer)
    for folder in _cache_folders():
        cached = folder / shipped.name
        if cached.is_file():
            return _build(text, cached, transformer)
        if os.access(folder, os.W_OK):
            break
    else:
        return _build(text, None, transformer)
    scratch = cached.with_name(f"{cached.name}.{os.urandom(6).hex()}")
    built = _build(text, scratch, transformer)
    with suppress(OSError):
        scratch.replace(cached)  # whole or not at all, as other processes may be reading
    return built


def write_tables(grammar: Path) -> None:
    """Put the tables beside the grammar. They serve this version of Python and of lark."""
    text = grammar.read_text(encoding="utf-8")
    _build(text, grammar.with_name(_file_name(text)), None)


def _cache_folders() -> Iterator[Path]:
    """lark keeps tables in a pickle, and loading a pickle runs code, so no folder that others can write."""
    bytecode = Path(cache_from_source(__file__)).parent
    with suppress(OSError):
        bytecode.mkdir(parents=True, exist_ok=True)  # there is none where Python writes no bytecode
    yield bytecode
    with suppress(OSError, RuntimeError):  # a read-only install, with another lark than the build had
        base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", "")
        own = (Path(base) if Path(base).is_absolute() else Path.home() / ".cache") / "petrisched"
        own.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = own.stat()
        if sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022):
            yield own


def _file_name(text: str) -> str:
    return f"tpn.{sys.implementation.cache_tag}.lark-{lark.__version__}-{zlib.crc32(text.encode()):08x}"


def _build(text: str, tables: Path | None, transformer: lark.Transformer[Any, Any] | None) -> lark.Lark:
    cache = str(tables) if tables else False
    return lark.Lark(text, parser="lalr", lexer="basic", transformer=transformer, cache=cache)
