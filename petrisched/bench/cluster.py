"""Runs on the workers of a Dask scheduler. Each run carries its files, so no disk is shared."""

from __future__ import annotations

import logging
import tempfile
import time
import uuid
import warnings
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import distributed

from petrisched.bench.machine import this_machine
from petrisched.bench.measure import Job, Runner, failed
from petrisched.bench.plan import Run, model_files, plug_in_file
from petrisched.bench.workers import Measured
from petrisched.model.errors import InputError, PetrischedWarning

_CONNECT_SECONDS = 10
_COUNT_WORKERS_EVERY = 2.0
_runner = Runner()
"""On a worker, the hosts that stay warm from one run to the next."""


class DaskWorkers:
    """The scheduler gives the runs of a lost worker to another, and each future still ends once."""

    def __init__(self, address: str) -> None:
        self._address = address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # or a lost scheduler prints tracebacks
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
        self._under_way: dict[str, Any] = {}
        self._submitted = 0
        self._threads, self._counted_at = -1, -_COUNT_WORKERS_EVERY

    def capacity(self) -> int:
        if time.monotonic() > self._counted_at + _COUNT_WORKERS_EVERY:
            self._check_connection()
            try:
                threads = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            if not threads and self._threads:
                warnings.warn("the scheduler has no worker; waiting for one", PetrischedWarning, stacklevel=2)
            self._threads, self._counted_at = threads, time.monotonic()
        return max(1, 2 * self._threads)  # so that no worker waits for its next run to arrive

    def submit(self, run: Run) -> Future[Measured]:
        self._check_connection()
        files = [*model_files(run.model.path), *filter(None, map(plug_in_file, run.config.heuristics))]
        measured: Future[Measured] = Future()
        try:
            contents = {str(file): file.read_bytes() for file in files}
        except OSError as error:
            measured.set_result(Measured(failed("error", f"cannot read {error.filename}"), None))
            return measured
        self._submitted += 1
        key = f"bench-{uuid.uuid4().hex}"
        task = self._client.submit(_RemoteRun(run, contents), key=key, priority=-self._submitted)
        self._under_way[key] = task  # Dask drops a task that nothing refers to
        task.add_done_callback(lambda _: self._settle(key, measured))
        return measured

    def close(self) -> None:
        self._client.close()

    def _settle(self, key: str, measured: Future[Measured]) -> None:
        try:
            measured.set_result(self._under_way.pop(key).result())
        except distributed.KilledWorker:
            measured.set_result(Measured(failed("killed", "each worker that tried this run died"), None))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            trouble = InputError(f"a worker could not start a run ({cause}); has it the same petrisched?")
            measured.set_exception(trouble if self._client.status == "running" else self._lost())

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"lost the scheduler at '{self._address}'; repeat the command to resume")


class _RemoteRun:
    """A run with the content of its files, which a worker calls."""

    def __init__(self, run: Run, contents: dict[str, bytes]) -> None:
        self._run = run
        self._contents = contents

    def __call__(self) -> Measured:
        worker = distributed.get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        model, config = self._run.model, self._run.config
        with tempfile.TemporaryDirectory(prefix="petrisched-") as scratch:
            copies = self._unpack(Path(scratch))
            heuristics = tuple(
                f"{copies[file]}:{spec.rpartition(':')[2]}" if (file := plug_in_file(spec)) else spec
                for spec in config.heuristics
            )
            job = Job(
                model._replace(path=copies[Path(model.path)]),
                config._replace(heuristics=heuristics),
                worker.state.nthreads,
            )
            cells = _runner.measure(job, cancelled=lambda: task.state == "cancelled")
        for file, copy in copies.items():
            for column in cells.keys() & {"message", "method"}:
                cells[column] = cells[column].replace(copy, str(file))
        return Measured(cells, this_machine())

    def _unpack(self, scratch: Path) -> dict[Path, str]:
        """Write the files so that those of one folder stay together. Return where each went."""
        folders: dict[Path, Path] = {}
        copies = {}
        for name, content in self._contents.items():
            file = Path(name)
            folder = folders.setdefault(file.parent, scratch / str(len(folders)))
            folder.mkdir(exist_ok=True)
            (folder / file.name).write_bytes(content)
            copies[file] = str(folder / file.name)
        return copies
