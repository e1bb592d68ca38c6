"""The folder of a benchmark: results.csv, which only grows, and bench.json, which says how it was made.

Each change happens under a lock and first catches up with what other commands wrote, so that
several can share a folder. A folder of format 1 keeps its format until it gets a row that does not fit.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from petrisched.bench.rows import COLUMNS, COLUMNS_OF_FORMAT, Row, RunKey, csv_line
from petrisched.bench.sets import name_sets
from petrisched.model.errors import InputError
from petrisched.runtime.files import write_file

FORMAT = 2
INDEX_FILE = "bench.json"
RESULTS_FILE = "results.csv"
_LOCK_FILE = ".lock"
_HEADER = csv_line(COLUMNS)
_FIRST_RELEASE = "0.1.0"
"""It wrote its version for each machine, but not for each command."""


class Folder:
    """The rows by key, the commands in order, the machines by name and the sets by place, as last read."""

    def __init__(self, path: Path) -> None:
        """Read a folder. This writes nothing."""
        self.path = path
        self.rows: dict[RunKey, Row] = {}
        self.commands: list[dict[str, Any]] = []
        self.machines: dict[str, dict[str, Any]] = {}
        self.sets: dict[str, str] = {}
        self._format = FORMAT
        self._header, self._columns = b"", COLUMNS
        self._bytes_read = self._lines_read = 0
        if not (path / INDEX_FILE).is_file():
            raise InputError(f"this is not a bench folder: it has no {INDEX_FILE}", str(path))
        self.refresh()

    @classmethod
    def create(cls, path: Path) -> Folder:
        """Open the folder, making it if it is new."""
        with _plain_errors(path):
            path.mkdir(parents=True, exist_ok=True)
        with _locked(path):
            if not (path / INDEX_FILE).exists():
                for name in (RESULTS_FILE, "report.md"):
                    if (path / name).exists():
                        raise InputError(
                            f"it holds a {name} but no {INDEX_FILE}; use another folder", str(path)
                        )
                _write_index(path, {"format": FORMAT, "commands": [], "machines": {}})
            if not (path / RESULTS_FILE).exists():
                write_file(path / RESULTS_FILE, _HEADER)
        return cls(path)

    def refresh(self) -> None:
        self._read_index()
        self._read_rows()

    def has(self, key: RunKey) -> bool:
        """Whether that run is finished, by this command or another."""
        if key not in self.rows:
            self._read_rows()
        return key in self.rows

    def add(self, row: Row) -> None:
        """Append a row, unless another command finished the same run first."""
        with _locked(self.path):
            tail = self._read_rows()
            if row.key in self.rows:
                return
            if self._columns != COLUMNS and not row.fits_format_1:
                tail = self._upgrade()
            with (self.path / RESULTS_FILE).open("r+b") as file:
                file.seek(self._bytes_read)
                file.truncate()
                file.write(tail + row.to_line(self._columns))
            self._read_rows()

    def add_command(self, command: Mapping[str, Any]) -> int:
        """Record a command, and return its number."""
        with _locked(self.path):
            self._read_index()
            self.commands.append(dict(command))
            self._write_index()
        return len(self.commands)

    def add_machine(self, machine: Mapping[str, Any]) -> str:
        """Record hardware and versions, and return the name under which rows refer to them."""
        if machine not in self.machines.values():
            with _locked(self.path):
                self._read_index()
                if machine not in self.machines.values():
                    self.machines[f"m{len(self.machines) + 1}"] = dict(machine)
                    self._write_index()
        return next(name for name, known in self.machines.items() if known == machine)

    def add_sets(self, models: Mapping[str, str]) -> None:
        """Give a name to each new folder among these models' paths, which are by model id."""
        with _locked(self.path):
            self.refresh()
            self.sets = name_sets(self.path, models, self.sets, self.rows.values())
            self._write_index()

    def _upgrade(self) -> bytes:
        """Write the rows again with today's columns. The index goes first, to keep older releases out."""
        self._read_index()
        self._format = FORMAT
        self._write_index()
        write_file(self.path / RESULTS_FILE, _HEADER + b"".join(row.to_line() for row in self.rows.values()))
        return self._read_rows()

    def _write_index(self) -> None:
        records = {"commands": self.commands, "machines": self.machines, "sets": self.sets}
        _write_index(self.path, {"format": self._format, **records})

    def _read_index(self) -> None:
        path = self.path / INDEX_FILE
        try:
            with _plain_errors(path):
                index = json.loads(path.read_bytes())
            if index["format"] > FORMAT:
                raise InputError(
                    f"it has format {index['format']}, which needs a later petrisched", str(path)
                )
            self._format, self.sets = index["format"], dict(index.get("sets", {}))
            self.commands = [dict(command) for command in index["commands"]]
            self.machines = {name: dict(machine) for name, machine in index["machines"].items()}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("it is damaged, or was not written by petrisched bench", str(path)) from None

    def _read_rows(self) -> bytes:
        """Read the lines that are new. Return a last line that is whole but for its line end, ended.

        A last line that is not whole was torn by a crash, or is being written. It counts for nothing.
        """
        path = self.path / RESULTS_FILE
        with _plain_errors(path), path.open("rb") as file:
            if file.read(len(self._header)) != self._header:  # the format has changed
                self._bytes_read = self._lines_read = 0
            file.seek(self._bytes_read)
            for line in file:
                try:
                    self._take(line)
                except ValueError as error:
                    if not line.endswith(b"\n") and self._lines_read:
                        break
                    text = line.decode(errors="replace").rstrip()
                    message = f"cannot read this line: {error}; mend it or delete it"
                    raise InputError(message, str(path), self._lines_read + 1, None, text) from None
                if not line.endswith(b"\n"):
                    return line + b"\n"
                self._bytes_read += len(line)
                self._lines_read += 1
        return b"" if self._lines_read else _HEADER

    def _take(self, line: bytes) -> None:
        if not self._lines_read:
            columns = tuple(line.decode("utf-8-sig").rstrip().split(","))
            if columns not in COLUMNS_OF_FORMAT.values():
                raise ValueError("these are not the columns that petrisched bench writes")
            self._header, self._columns = line, columns
        elif line.strip():
            row = Row.from_line(line, self._columns)
            row = replace(row, version=self._version_of(row))
            self.rows.setdefault(row.key, row)

    def _version_of(self, row: Row) -> str:
        """That of the machine that did the run. A run that reached none has its command's."""
        if row.command > len(self.commands) or (row.machine and row.machine not in self.machines):
            self._read_index()  # another command has added to it
        with suppress(LookupError, TypeError):
            return str(self.machines[row.machine]["versions"]["petrisched"])
        with suppress(LookupError):
            return str(self.commands[row.command - 1]["version"])
        return _FIRST_RELEASE


def _write_index(folder: Path, index: Mapping[str, object]) -> None:
    write_file(folder / INDEX_FILE, json.dumps(index, indent=2) + "\n")


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror or str(error)
        raise InputError(f"cannot use it: {reason.lower()}", str(path)) from None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system gives the lock back when the file closes, so a killed command leaves none behind."""
    with _plain_errors(folder), (folder / _LOCK_FILE).open("ab") as file:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield
