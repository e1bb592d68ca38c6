"""What a batch runs: models, configurations and parameter sweeps."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import NamedTuple, NoReturn

from petrisched import solvers
from petrisched._version import VERSION
from petrisched.bench.expected import EXPECTED_FILE
from petrisched.bench.folder import INDEX_FILE
from petrisched.bench.rows import RunKey
from petrisched.bench.sets import seen_from
from petrisched.formats.detect import format_by_name
from petrisched.heuristics.registry import choose
from petrisched.model.errors import InputError
from petrisched.model.net import Param
from petrisched.runtime.memory import memory_bytes

MAX_SWEEP = 100_000
_HALVES = ("_init.txt", "_matrix.txt")


class Model(NamedTuple):
    """A file, and how to read it."""

    path: str
    params: dict[str, Param]
    format: str | None
    goal: str | None
    columns: dict[str, tuple[str, ...]]
    capacities: dict[str, int]
    id: str
    """Differs whenever the file's place, its content or the way of reading it does."""

    @property
    def params_text(self) -> str:
        values = sorted(self.params.items())
        return " ".join(f"{name}={json.dumps(value, separators=(',', ':'))}" for name, value in values)


class Config(NamedTuple):
    """A way to solve, with its limits. The maximum of `heuristics` guides the search."""

    solver: str
    algorithm: str | None
    heuristics: tuple[str, ...]
    threads: int
    preprocess: bool
    time_limit: float | None
    memory_limit: int | None
    id: str = ""
    """Differs whenever a setting or the content of a plug-in file does."""

    @property
    def name(self) -> str:
        return f"{self.algorithm or self.solver} {','.join(self.heuristics)}".strip()


class Run(NamedTuple):
    model: Model
    config: Config

    @property
    def key(self) -> RunKey:
        return RunKey(self.model.id, self.config.id, VERSION)


def find_models(
    paths: Iterable[str],
    out: Path,
    *,
    sweep: Sequence[dict[str, Param]] = ({},),
    format: str | None = None,
    goal: str | None = None,
    columns: Mapping[str, tuple[str, ...]] | None = None,
    capacities: Mapping[str, int] | None = None,
) -> list[Model]:
    """Each file, and each model file in or below each folder, once for each set of parameters."""
    named = [file for path in paths for file in _files_of(path, any_suffix=format is not None)]
    files = {Path(file).resolve(): file for file in reversed(named)}
    columns, capacities = dict(columns or {}), dict(capacities or {})
    table = [columns, capacities] if columns or capacities else []
    models = []
    for file in dict.fromkeys(named):
        real, others = Path(file).resolve(), model_files(file)[1:]
        second_half = file.lower().endswith(_HALVES[1]) and any(half.resolve() in files for half in others)
        if files[real] != file or second_half or real.name.lower() == EXPECTED_FILE:
            continue
        content = [_digest(part) for part in model_files(file)]
        place = seen_from(out, real)
        for params in sweep:
            model_id = _short_id(place, content, params, format, goal, *table)
            models.append(Model(file, params, format, goal, columns, capacities, model_id))
    if not models:
        raise InputError("none of these files is a model")
    return models


def model_files(path: str) -> list[Path]:
    """The file, and the other half of a matrix pair."""
    file = Path(path)
    for half, other in (_HALVES, _HALVES[::-1]):
        if file.name.lower().endswith(half):
            wanted = file.name[: -len(half)] + other
            if file.with_name(wanted).is_file():
                return [file, file.with_name(wanted)]
            return [
                file,
                *(beside for beside in file.parent.iterdir() if beside.name.lower() == wanted.lower()),
            ]
    return [file]


def configurations(
    solver_names: Sequence[str] = (),
    algorithms: Sequence[str] = (),
    heuristics: Sequence[str] = (),
    *,
    threads: int = 1,
    preprocess: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> list[Config]:
    """Each solver, and the solver `search` with each pair of an algorithm and a heuristic.

    The algorithm `learning` takes no heuristic, and so runs once.
    """
    solver_names = solver_names or ["search"]
    if (algorithms or heuristics) and "search" not in solver_names:
        raise InputError("--algorithm and --heuristic apply to the solver search only; add --solver search")
    if heuristics and set(algorithms) == {"learning"}:
        raise InputError("--heuristic does not apply to the algorithm learning")
    if preprocess and not set(solver_names) & set(solvers.MIP_SOLVERS):
        raise InputError("--preprocess applies to the solvers scip and cbc only")
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit}")
    seconds = None if time_limit in (None, math.inf) else float(time_limit or 0)
    memory = None if memory_limit is None else memory_bytes(memory_limit)
    configs = []
    for solver in solver_names:
        if solver == "search":
            for algorithm, heuristic in product(algorithms or ["auto"], heuristics or [""]):
                guides = () if algorithm == "learning" else _split(heuristic)
                configs.append(Config(solver, algorithm, guides, threads, False, seconds, memory))
        else:
            solvers.require(solver)
            preprocessed = preprocess and solver in solvers.MIP_SOLVERS
            configs.append(Config(solver, None, (), threads, preprocessed, seconds, memory))
    return [config._replace(id=_config_id(config)) for config in dict.fromkeys(configs)]


def check_heuristics(configs: Iterable[Config], *, modules: bool) -> None:
    """Refuse an unknown name, and a missing module if the runs happen here, without running a plug-in."""
    for heuristic in (heuristic for config in configs for heuristic in config.heuristics):
        home, colon, _ = heuristic.rpartition(":")
        package = home.partition(".")[0]
        unknown_module = not plug_in_file(heuristic) and not (package.isidentifier() and find_spec(package))
        if not colon or (modules and unknown_module):
            choose(heuristic, "auto")


def plug_in_file(heuristic: str) -> Path | None:
    """The file in `FILE.py:NAME`."""
    file = heuristic.rpartition(":")[0]
    return Path(file).expanduser() if file.lower().endswith(".py") else None


def parse_sweep(settings: Iterable[str]) -> list[dict[str, Param]]:
    """Every combination of settings such as `n=2`, `n=2,4,8`, `n=1..5` and `times=[3,5],[4,4]`."""
    values: dict[str, list[Param]] = {}
    for setting in settings:
        name, _, text = (part.strip() for part in setting.partition("="))
        more = _values(text)
        if not name or not more:
            raise InputError(
                f"--set {setting}: write NAME=5, NAME=[3,5], or a sweep such as NAME=2,4,8 or NAME=1..5"
            )
        values.setdefault(name, []).extend(more[: MAX_SWEEP + 1])
    if math.prod(map(len, values.values())) > MAX_SWEEP:
        raise InputError(f"--set gives more than the limit of {MAX_SWEEP:,} combinations")
    distinct = [{repr(value): value for value in listed}.values() for listed in values.values()]
    return [dict(zip(values, combination, strict=True)) for combination in product(*distinct)]


def _values(text: str) -> Sequence[Param]:
    if span := re.fullmatch(r"(-?[0-9]{1,18}) *\.\. *(-?[0-9]{1,18})", text):
        return range(int(span[1]), int(span[2]) + 1)
    try:
        values: list[Param] = json.loads(f"[{text}]") if re.fullmatch(r"[-0-9\[\], ]+", text) else []
    except (ValueError, RecursionError):
        return []
    return values


def _split(heuristic: str) -> tuple[str, ...]:
    """Commas part the heuristics of a maximum, unless they belong to the name of a file."""
    file = plug_in_file(heuristic)
    if file and file.is_file():
        return (heuristic,)
    return tuple(part.strip() for part in heuristic.split(",") if part.strip())


def _files_of(path: str, any_suffix: bool) -> list[str]:
    if not Path(path).is_dir():
        return [path]
    found = sorted(_walk(path, any_suffix), key=natural_order)
    if not found:
        raise InputError(
            "the folder holds no model: no file has a suffix such as .tpn or .sm; with --format any will do",
            path,
        )
    return found


def _walk(top: str, any_suffix: bool) -> Iterator[str]:
    for folder, inner, names in os.walk(top, onerror=_cannot_read):
        inner[:] = [name for name in inner if not name.startswith((".", "__"))]
        ours = ("results.csv", "report.md", INDEX_FILE) if INDEX_FILE in names else ()
        for name in names:
            other = name.lower().startswith((".", "~$", "readme", "license", "licence", EXPECTED_FILE))
            is_model = any_suffix or format_by_name(name) or name.lower().endswith((".txt", ".txt.gz"))
            if is_model and not other and name not in ours:
                yield str(Path(folder, name))


def natural_order(text: str) -> list[str]:
    """A sort key under which `j30` comes before `j120`."""
    return [part.rjust(20, "0") if part.isdigit() else part for part in re.split(r"([0-9]+)", text)]


def _config_id(config: Config) -> str:
    files = [file for file in map(plug_in_file, config.heuristics) if file]
    method = config.solver, config.algorithm, config.heuristics, config.threads, config.preprocess
    return _short_id(*method, config.time_limit, config.memory_limit, [_digest(file) for file in files])


def _digest(path: Path) -> str:
    try:
        if path.exists() and not path.is_file():
            raise InputError(
                "a benchmark reads each file more than once, so it must be a plain file", str(path)
            )
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        _cannot_read(error)


def _cannot_read(error: OSError) -> NoReturn:
    raise InputError(f"cannot read it: {(error.strerror or str(error)).lower()}", error.filename) from None


def _short_id(*parts: object) -> str:
    # Folders are resumed by these ids, so what goes into them must never change. The letter keeps
    # a spreadsheet from taking one for a number.
    return "x" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:15]
