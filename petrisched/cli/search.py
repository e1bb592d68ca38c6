"""`petrisched search`."""

from __future__ import annotations

import json
import shutil
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import click

from petrisched.cli.options import Reader, json_option, memory_limit_option, reader_options, time_limit_option
from petrisched.cli.progress import progress_line, searched
from petrisched.cli.summary import summary
from petrisched.model.errors import InputError, PetrischedError
from petrisched.model.result import Result
from petrisched.render.suffixes import CHART_SUFFIXES, GANTT_ROWS, GRAPH_SUFFIXES, GanttRows
from petrisched.render.text import schedule_csv
from petrisched.runtime.files import check_output, write_file
from petrisched.runtime.memory import memory_bytes
from petrisched.solve import ALGORITHMS, SOLVERS, check_options, search

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 1, "unknown": 3}
BAD_INPUT = 2


class Outputs(NamedTuple):
    """The files to write for a model."""

    gantt: str | None
    tree: str | None
    csv: str | None

    def of(self, model: str) -> Outputs:
        return Outputs(*(path and path.replace("{model}", Path(model).stem) for path in self))


class Drawing(NamedTuple):
    """How to draw them."""

    gantt_by: GanttRows | None
    tree_nodes: int | None
    compact: bool
    heuristic: object


@click.command("search", short_help="Find a best schedule.")
@click.argument("models", metavar="MODEL...", nargs=-1, required=True, type=click.Path(readable=False))
@reader_options
@click.option(
    "--algorithm",
    type=click.Choice(ALGORITHMS),
    help="auto (the default) runs the methods that suit the net; astar is the paper's A*; beam searches only "
    "the net's states; learning solves only its task model.",
)
@click.option(
    "--heuristic",
    "heuristics",
    multiple=True,
    metavar="H",
    help="auto, zero, critical-path, resource, max, FILE.py:NAME or MODULE:NAME. Repeat it for the maximum "
    "of several.",
)
@click.option(
    "--solver", type=click.Choice(SOLVERS), default="search", help="Our search (the default) or a peer."
)
@click.option("--preprocess", is_flag=True, help="Let scip or cbc preprocess the model.")
@time_limit_option
@memory_limit_option
@click.option("--threads", type=click.IntRange(min=1), default=1, metavar="N", help="Cores to use.")
@click.option("--gantt", type=click.Path(), metavar="FILE", help="Draw the schedule: .svg, .png or .pdf.")
@click.option(
    "--gantt-by", type=click.Choice(GANTT_ROWS), help="The chart's rows. By default those that suit the net."
)
@click.option(
    "--tree", type=click.Path(), metavar="FILE", help="Draw the A* search; implies --algorithm astar."
)
@click.option(
    "--tree-nodes",
    type=click.IntRange(min=1),
    metavar="N",
    help="Draw this many nodes of the search. By default all if they are at most 100, and else 30.",
)
@click.option(
    "--compact", is_flag=True, help="Draw --gantt and --tree with short labels and no title, for slides."
)
@click.option("--csv", type=click.Path(), metavar="FILE", help="Write the schedule for a spreadsheet.")
@json_option
def command(
    models: tuple[str, ...],
    reader: Reader,
    algorithm: str | None,
    heuristics: tuple[str, ...],
    gantt: str | None,
    gantt_by: GanttRows | None,
    tree: str | None,
    tree_nodes: int | None,
    compact: bool,
    csv: str | None,
    as_json: bool,
    time_limit: float | None,
    memory_limit: str | None,
    **options: Any,
) -> None:
    """Find a best schedule for each MODEL: the shortest, unless the model says what to minimize.

    The limits hold for each model. With several models, each FILE must hold {model}, which stands for the
    model's name without its suffix.

    Exits 0 with a schedule, 1 when none exists, 2 on bad input, and 3 when a limit came before any schedule.
    """
    if options["solver"] != "search" and (algorithm or heuristics or tree):
        raise click.UsageError("--algorithm, --heuristic and --tree go with --solver search only")
    if tree and algorithm not in (None, "astar"):
        raise click.UsageError(f"--tree draws the A* search, so it cannot go with --algorithm {algorithm}")
    if tree_nodes and not tree:
        raise click.UsageError("--tree-nodes goes with --tree")
    options["algorithm"] = "astar" if tree else algorithm or "auto"
    options["heuristic"] = heuristics[0] if len(heuristics) == 1 else list(heuristics) or None
    check_options(**options)
    options["memory_limit"] = memory_bytes(memory_limit)
    outputs = Outputs(gantt, tree, csv)
    _check_outputs(outputs, models)

    codes: list[int] = []
    for model in models:
        result = None
        try:
            result = _search(model, reader, time_limit, options)
            codes.append(EXIT_CODES[result.status])
            _show(result, as_json, is_first=len(codes) == 1)
            _write(result, outputs.of(model), Drawing(gantt_by, tree_nodes, compact, options["heuristic"]))
        except PetrischedError as error:
            codes.append(BAD_INPUT)
            click.echo(error, err=True)
            if as_json and result is None:
                click.echo(json.dumps({"model": model, "status": "error", "message": str(error)}))
        if result and result.stopped_by == "interrupt":
            break
    sys.exit(BAD_INPUT if BAD_INPUT in codes else max(codes))


def _check_outputs(outputs: Outputs, models: Sequence[str]) -> None:
    for flag, path in outputs._asdict().items():
        if path and len(models) > 1 and "{model}" not in path:
            raise click.UsageError(f"with several models, the file of --{flag} must hold {{model}}")
    taken = dict.fromkeys((Path(model).resolve() for model in models), "it is one of the models")
    for model in models:
        for path, suffixes in zip(outputs.of(model), (CHART_SUFFIXES, GRAPH_SUFFIXES, ()), strict=True):
            if path is not None:
                check_output(path, suffixes)
                if (target := Path(path).resolve()) in taken:
                    raise InputError(f"cannot write it: {taken[target]}", path)
                taken[target] = f"it is also an output for {model}"


def _search(model: str, reader: Reader, time_limit: float | None, options: dict[str, Any]) -> Result:
    began = time.perf_counter()
    net = reader.load(model)
    reading = time.perf_counter() - began
    left = time_limit and max(time_limit - reading, 0)
    with progress_line(searched) as progress:
        result = search(net, time_limit=left, progress=progress, **options)
    return replace(result, seconds=result.seconds + reading)


def _show(result: Result, as_json: bool, *, is_first: bool) -> None:
    if as_json:
        click.echo(result.to_json())
        return
    ascii_only = not (sys.stdout.encoding or "").lower().startswith("utf")
    text = summary(result, width=shutil.get_terminal_size().columns, ascii_only=ascii_only)
    click.echo(text if is_first else f"\n{text}")


def _write(result: Result, outputs: Outputs, drawing: Drawing) -> None:
    if result.schedule is None:
        for path in filter(None, (outputs.csv, outputs.gantt)):
            click.echo(f"warning: {path} is not written, as there is no schedule", err=True)
    elif outputs.csv:
        write_file(outputs.csv, schedule_csv(result))
    if outputs.gantt or outputs.tree:
        from petrisched.render.pictures import gantt, search_tree

        if outputs.gantt and result.schedule is not None:
            gantt(result, by=drawing.gantt_by, compact=drawing.compact).save(outputs.gantt)
        if outputs.tree:
            search_tree(
                result.net,
                heuristic=drawing.heuristic,
                max_nodes=drawing.tree_nodes,
                schedule=result.schedule,
                compact=drawing.compact,
            ).save(outputs.tree)
