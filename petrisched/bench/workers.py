"""Where runs happen: the interface, and processes on this machine."""

from __future__ import annotations

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol

from petrisched.bench.machine import this_machine
from petrisched.bench.measure import Cells, Job, Runner
from petrisched.bench.plan import Run


class Measured(NamedTuple):
    cells: Cells
    machine: dict[str, Any] | None


class Workers(Protocol):
    def capacity(self) -> int:
        """How many runs should be under way at once."""

    def submit(self, run: Run) -> Future[Measured]:
        """Start a run. Its future fails only when the batch cannot go on."""

    def close(self) -> None:
        """End the runs that are still under way."""


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._runner = Runner()
        self._closing = threading.Event()

    def capacity(self) -> int:
        return self._jobs

    def submit(self, run: Run) -> Future[Measured]:
        return self._threads.submit(self._measure, Job(run.model, run.config, self._jobs))

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        self._runner.close()

    def _measure(self, job: Job) -> Measured:
        return Measured(self._runner.measure(job, self._closing.is_set), this_machine())
