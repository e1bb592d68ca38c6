"""Writing files so that a failure leaves the old one as it was."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

from petrisched.model.errors import InputError

StrPath: TypeAlias = str | os.PathLike[str]


def check_output(path: StrPath, suffixes: Collection[str] = ()) -> str:
    """Refuse a path that cannot be written, before any long work. Return its suffix in lower case."""
    target = Path(path)
    suffix = target.suffix.lower()
    if suffixes and suffix not in suffixes:
        raise InputError(f"cannot write this kind of file; end its name in {', '.join(suffixes)}", str(path))
    try:
        if target.is_dir():
            raise InputError("cannot write it: it is a folder", str(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot write it: permission denied", str(path))
        if not _is_stream(target):
            probe = _scratch_beside(target)
            probe.touch(exist_ok=False)
            probe.unlink()
    except FileNotFoundError:
        raise InputError(f"cannot write it: cannot create files in '{target.parent}'", str(path)) from None
    except OSError as error:
        raise _cannot_write(path, error) from None
    return suffix


def write_file(path: StrPath, content: str | bytes) -> None:
    """Write the whole content, text as UTF-8, or change nothing."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(path)
    try:
        if _is_stream(target):
            target.write_bytes(data)
            return
        scratch = _scratch_beside(target)
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target.resolve())
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before what a spreadsheet would take for a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def _is_stream(target: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return target.exists() and not target.is_file()


def _scratch_beside(target: Path) -> Path:
    return target.resolve().with_name(f".petrisched-{os.urandom(6).hex()}")


def _cannot_write(path: StrPath, error: OSError) -> InputError:
    return InputError(f"cannot write it: {(error.strerror or str(error)).lower()}", str(path))
