"""How much memory a run may use."""

from __future__ import annotations

import os
import re
import sys
from functools import cache
from pathlib import Path

from petrisched.model.errors import InputError

_UNITS = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}
_SMALLEST = 2**20
_LARGEST = 2**62


def memory_bytes(limit: int | str | None) -> int:
    """A limit such as `"2G"`, `"500M"` or a number of bytes. None is half of what the machine allows."""
    if limit is None:
        return _allowed() // 2
    match = re.fullmatch(r"([0-9]{1,20}(?:\.[0-9]+)?) ?([KMGT]?)(?:I?B)?", str(limit).strip().upper())
    if not match:
        raise InputError(f"the memory limit must look like 500M or 2G, not '{limit}'")
    size = int(float(match[1]) * _UNITS[match[2]])
    if size < _SMALLEST:
        raise InputError(f"the memory limit '{limit}' is below 1M; give it a unit, as in 500M or 2G")
    return min(size, _LARGEST)


def _allowed() -> int:
    """The least of the physical memory, the control group's limit and the process's own limits."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.virtual_memory().total)
    import resource

    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *_control_group_limits()]
    sizes += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(size for size in sizes if size > 0)


@cache
def _control_group_limits() -> list[int]:
    root = Path("/sys/fs/cgroup")
    files = [root / "memory.max", root / "memory/memory.limit_in_bytes"]
    for line in _read(Path("/proc/self/cgroup")).splitlines():
        _, controller, name = line.split(":", 2)
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents):
            if controller == "memory":
                files.append(root / "memory" / folder / "memory.limit_in_bytes")
            elif not controller:
                files.append(root / folder / "memory.max")
    return [int(text) for text in map(_read, set(files)) if text.isdigit()]


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
