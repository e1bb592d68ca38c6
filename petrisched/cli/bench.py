"""`petrisched bench`: run many models under several configurations, and report."""

from __future__ import annotations

import shlex
import sys
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from petrisched.cli.options import (
    capacity_option,
    column_option,
    format_option,
    goal_option,
    memory_limit_option,
    parse_capacities,
    parse_columns,
    time_limit_option,
)
from petrisched.solve import ALGORITHMS, MAX_THREADS, SOLVERS

if TYPE_CHECKING:
    from petrisched.bench.batch import Batch
    from petrisched.bench.figures import Study
    from petrisched.bench.rows import Row, RunKey

_MOST_SHOWN = 10


@click.command("bench")
@click.argument("paths", nargs=-1, type=click.Path(readable=False), metavar="PATH...")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder for results.csv and the report.",
)
@click.option(
    "--solver", "solver_names", multiple=True, type=click.Choice(SOLVERS), help="Repeat to compare."
)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    type=click.Choice(ALGORITHMS),
    help="For the solver search. Repeat to compare.",
)
@click.option(
    "--heuristic",
    "heuristics",
    multiple=True,
    metavar="H",
    help="For the solver search: a name, FILE.py:NAME or MODULE:NAME. Repeat to compare; H1,H2 is a maximum.",
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUES",
    help="Override a param, or sweep it: n=5, n=2,4,8 or n=1..5. Each combination is run.",
)
@format_option
@goal_option
@column_option
@capacity_option
@time_limit_option
@memory_limit_option
@click.option(
    "--threads", type=click.IntRange(1, MAX_THREADS), default=1, metavar="N", help="Threads in each run."
)
@click.option("--preprocess", is_flag=True, help="Turn on the preprocessing of SCIP and CBC.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Do N runs at once on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--report-only", is_flag=True, help="Run nothing: write the report of DIR again.")
def command(
    paths: tuple[str, ...],
    out: Path,
    settings: tuple[str, ...],
    format: str | None,
    goal: str | None,
    columns: tuple[str, ...],
    capacities: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    report_only: bool,
    **choices: Any,
) -> None:
    """Run many models and report.

    Each PATH is a model or a folder of models. Each configuration runs on each model, in its own
    process and under its own limits, and adds a row to DIR/results.csv. Repeat a command to resume
    it. Answers are checked against an expected.csv beside the models.

    Exits 1 if an answer is wrong, or else 2 if a model or an option was bad.
    """
    from petrisched.bench.batch import Batch
    from petrisched.bench.figures import Study
    from petrisched.bench.folder import Folder
    from petrisched.bench.plan import check_heuristics, configurations, find_models, parse_sweep
    from petrisched.bench.report import write_report

    if report_only == bool(paths):
        raise click.UsageError("give either the models to run or --report-only")
    if jobs and scheduler is not None:
        raise click.UsageError("--jobs is for this machine; with --scheduler, the workers set the number")
    if report_only:
        folder, finished = Folder(out), True
        study, keys = Study(list(folder.rows.values())), set(folder.rows)
    else:
        configs = configurations(**choices)
        check_heuristics(configs, modules=scheduler is None)
        models = find_models(
            paths,
            out,
            sweep=parse_sweep(settings),
            format=format,
            goal=goal,
            columns=parse_columns(columns),
            capacities=parse_capacities(capacities),
        )
        batch = Batch(models, configs, out)
        finished = _run(batch, jobs or 1, scheduler)
        folder, study, keys = batch.folder, Study(batch.rows()), {run.key for run in batch.runs}
    report = write_report(folder, study)
    _print_summary(study)
    click.echo(f"report: {report}")
    code = _print_troubles(study, keys)
    if not finished:
        click.echo("interrupted; repeat the command to resume", err=True)
    sys.exit(code if finished else 130)


def _run(batch: Batch, jobs: int, scheduler: str | None) -> bool:
    """Run under a progress bar, or a line for each tenth where there is no terminal. False on Ctrl-C."""
    from rich import progress
    from rich.console import Console

    total = len(batch.runs)
    done = total - len(batch.unfinished())
    if done:
        click.echo(f"{done} of {total} runs are already in {batch.folder.path}", err=True)
    if others := batch.done_by_other_versions():
        versions = " and ".join(sorted({row.version for row in others}))
        click.echo(
            f"runs by petrisched {versions} keep their rows, and are done again by this version", err=True
        )
    console, statuses = Console(stderr=True), Counter[str]()
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_interactive,
    )
    task = bar.add_task("", total=total, completed=done)

    def advance(row: Row) -> None:
        statuses["wrong" if row.check == "wrong" else row.status] += 1
        count = done + statuses.total()
        tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
        bar.update(task, completed=count, description=tally)
        if bar.disable and 10 * count // total > 10 * (count - 1) // total:
            click.echo(f"{count}/{total} runs: {tally}", err=True)

    try:
        with bar:
            typed = shlex.join(["petrisched", *sys.argv[1:]])
            batch.run(typed, jobs=jobs, scheduler=scheduler, finished=advance)
    except KeyboardInterrupt:
        return False
    return True


def _print_summary(study: Study) -> None:
    from petrisched.bench.report import percent_text, seconds_text

    lines = [["set", "configuration", "proved", "seconds", "% over best", "expanded"]]
    for name, groups in study.sets.items():
        for label, rows in groups.items():
            figures = study.figures(rows)
            measures = [seconds_text(figures.total_seconds), percent_text(figures.objective_over)]
            lines.append(
                [name, label, f"{figures.proved}/{figures.runs}", *measures, f"{figures.expanded:,}"]
            )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, "<<>>>>", widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells))


def _print_troubles(study: Study, keys: Collection[RunKey]) -> int:
    """Name the wrong answers and the failures among these runs, and return the exit code."""
    from petrisched.bench.rows import FAILURES

    rows = [row for row in study.rows if row.key in keys]
    wrong = [(row, "wrong answer", study.faults[row.key]) for row in rows if row.key in study.faults]
    troubles = wrong + [(row, row.status, row.message) for row in rows if row.status in FAILURES]
    for row, kind, why in troubles[:_MOST_SHOWN]:
        cause = why.removeprefix(f"{row.model}: ")
        click.echo(f"{kind}: {row.title} with {study.labels[row.contestant]}: {cause}", err=True)
    if len(troubles) > _MOST_SHOWN:
        click.echo(f"and {len(troubles) - _MOST_SHOWN} more; see results.csv", err=True)
    return 1 if wrong else 2 if any(row.status == "error" for row in rows) else 0
