"""The fourteen families: how each reads a file, and which net and which CP-SAT model it makes of it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from peers import nets, problems
from peers.problems import as_project, read_job_shop


class Family(NamedTuple):
    read: Callable[[Path], Any]
    net: Callable[[Any], nets.Draft] = nets.project_net
    model: str = "project_model"
    """A function of `peers.cpsat`, by name, so that writing a net needs no OR-Tools."""
    for_model: Callable[[Any], Any] = lambda problem: problem


FAMILIES = {
    "jobshop": Family(lambda path: as_project(read_job_shop(path))),
    "flowshop": Family(lambda path: as_project(problems.read_flow_shop(path))),
    "openshop": Family(problems.read_open_shop),
    "flexible": Family(problems.read_flexible_shop),
    "modes": Family(problems.read_project),
    "stocks": Family(problems.read_stock_project),
    "blocking": Family(read_job_shop, nets.blocking_net, "blocking_model"),
    "lots": Family(read_job_shop, nets.lots_net, for_model=problems.with_lots),
    "setups": Family(read_job_shop, nets.setups_net, "setups_model"),
    "transport": Family(read_job_shop, nets.transport_net, "transport_model"),
    "nowait": Family(read_job_shop, nets.no_wait_net, "no_wait_model"),
    "shifts": Family(lambda path: problems.with_breaks(read_job_shop(path))),
    "tardy": Family(lambda path: problems.with_due_dates(read_job_shop(path))),
    "lags": Family(problems.read_lag_project, nets.lags_net, "lags_model"),
}
WITH_TIME_LIMITS = ("nowait", "shifts", "tardy", "lags")
"""The families whose nets need time limits or an objective. The other ten are arcs and times alone."""


def net_text(family: str, path: Path, seed: int | None = None) -> str:
    """The .tpn text of a file. With a seed, it is renamed and shuffled."""
    return FAMILIES[family].net(FAMILIES[family].read(path)).text(seed)


def cpsat_model(family: str, path: Path) -> Any:
    """The expert's model of a file. The family `project` stands for single-mode projects."""
    from peers import cpsat

    if family == "project":
        return cpsat.single_mode_model(problems.read_project(path))
    chosen = FAMILIES[family]
    return getattr(cpsat, chosen.model)(chosen.for_model(chosen.read(path)))
