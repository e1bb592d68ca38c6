"""Naming the sets. A set is a folder of models, and no two sets of one benchmark have the same name."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path

from petrisched.bench.rows import Row


def folder_of(model: str) -> Path:
    return Path(os.path.normpath(Path(model).absolute())).parent


def seen_from(out: Path, path: Path) -> str:
    """A path's place, such that a batch resumes from any directory, and after a move of both."""
    try:
        return os.path.relpath(path.resolve(), out.resolve()).replace(os.sep, "/")
    except ValueError:  # on another drive
        return str(path.resolve())


def name_sets(
    out: Path, models: Mapping[str, str], named: Mapping[str, str], rows: Iterable[Row]
) -> dict[str, str]:
    """The sets' names by place: those already `named`, and one for each other folder of these models.

    `models` gives the paths by model id. A new set gets the shortest end of its path that is its own.
    """
    folders = {seen_from(out, folder): folder for folder in dict.fromkeys(map(folder_of, models.values()))}
    new = {place: folder for place, folder in folders.items() if place not in named}
    sharers = Counter(end for folder in new.values() for end in _path_ends(folder))
    # Rows from before sets were recorded show their folder by their model's id, or else by its path.
    owners: dict[str, set[Path]] = {name: set() for name in named.values()}
    for row in rows:
        if row.set not in named.values():
            owners.setdefault(row.set, set()).add(folder_of(models.get(row.model_id, row.model)))
    names = dict(named)
    for place, folder in new.items():
        free = (name for name in _names(folder) if sharers[name] < 2 and folder in owners.get(name, {folder}))
        names[place] = name = next(free)
        owners[name] = set()
    return names


def _path_ends(folder: Path) -> list[str]:
    return [Path(*folder.parts[-length:]).as_posix() for length in range(1, len(folder.parts) + 1)]


def _names(folder: Path) -> Iterator[str]:
    yield from _path_ends(folder)
    yield from (f"{folder.name} #{number}" for number in count(2))
