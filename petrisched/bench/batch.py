"""Running a batch: hand out the runs that have no row yet, and record each as it ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path

from petrisched._version import VERSION
from petrisched.bench.expected import Expected, KnownAnswers, checked
from petrisched.bench.folder import Folder
from petrisched.bench.plan import Config, Model, Run
from petrisched.bench.rows import Row
from petrisched.bench.sets import folder_of, seen_from
from petrisched.bench.workers import LocalWorkers, Measured, Workers
from petrisched.model.errors import InputError

_WAKE_EVERY = 0.5


class Batch:
    """Each configuration on each model, model by model, recorded in the folder `out`."""

    def __init__(self, models: Sequence[Model], configs: Sequence[Config], out: Path) -> None:
        self.runs = [Run(model, config) for model in models for config in configs]
        known = KnownAnswers()
        # Another goal makes another problem, about which expected.csv says nothing.
        self._expected = {m.id: Expected() if m.goal else known.of(m.path, m.params_text) for m in models}
        self.folder = Folder.create(out)

    def unfinished(self) -> list[Run]:
        return [run for run in self.runs if run.key not in self.folder.rows]

    def done_by_other_versions(self) -> list[Row]:
        """The rows that other versions of petrisched made for runs which this one has yet to do."""
        waiting = {run.key for run in self.unfinished()}
        return [row for key, row in self.folder.rows.items() if key._replace(version=VERSION) in waiting]

    def rows(self) -> list[Row]:
        """All rows of the folder, those of this batch's models checked against today's expected.csv."""
        self.folder.refresh()
        return [
            checked(row, self._expected[row.model_id]) if row.model_id in self._expected else row
            for row in self.folder.rows.values()
        ]

    def run(
        self,
        command: str,
        *,
        jobs: int = 1,
        scheduler: str | None = None,
        finished: Callable[[Row], object] = lambda row: None,
    ) -> None:
        """Do what is unfinished. An exception, Ctrl-C included, drops only the runs that are under way."""
        waiting = self.unfinished()[::-1]
        if not waiting:
            return
        workers = LocalWorkers(jobs) if scheduler is None else _dask_workers(scheduler)
        try:
            started = datetime.now(UTC).isoformat(timespec="seconds")
            number = self.folder.add_command({"command": command, "started": started, "version": VERSION})
            self.folder.add_sets({run.model.id: run.model.path for run in self.runs})
            under_way: dict[Future[Measured], Run] = {}
            while waiting or under_way:
                capacity = workers.capacity()
                while waiting and len(under_way) < capacity:
                    run = waiting.pop()
                    if self.folder.has(run.key):
                        finished(self.folder.rows[run.key])
                    else:
                        under_way[workers.submit(run)] = run
                for future in wait(under_way, _WAKE_EVERY, FIRST_COMPLETED).done:
                    row = self._row(under_way.pop(future), future.result(), number)
                    self.folder.add(row)
                    finished(row)
        finally:
            workers.close()

    def _row(self, run: Run, measured: Measured, command: int) -> Row:
        model, config = run.model, run.config
        if measured.machine and (version := measured.machine["versions"]["petrisched"]) != VERSION:
            raise InputError(
                f"a worker has petrisched {version}, and this machine {VERSION}; install the same"
            )
        row = Row(
            model=model.path,
            set=self.folder.sets[seen_from(self.folder.path, folder_of(model.path))],
            params=model.params_text,
            config=config.name,
            solver=config.solver,
            algorithm=config.algorithm or "",
            heuristic=",".join(config.heuristics),
            threads=config.threads,
            preprocess=int(config.preprocess),
            time_limit=config.time_limit,
            memory_limit=config.memory_limit,
            machine=self.folder.add_machine(measured.machine) if measured.machine else "",
            command=command,
            model_id=model.id,
            config_id=config.id,
            version=VERSION,
            **measured.cells,
        )
        return checked(row, self._expected[model.id])


def _dask_workers(address: str) -> Workers:
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: install the extra, petrisched[cluster]")
    from petrisched.bench.cluster import DaskWorkers

    return DaskWorkers(address)
