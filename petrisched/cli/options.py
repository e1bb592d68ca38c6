"""The arguments and options that several commands share."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

import click

from petrisched.formats import FORMATS, load
from petrisched.model.net import Net, Param

Callback = Callable[..., Any]


def parse_settings(settings: Iterable[str]) -> dict[str, Param]:
    """`--set NAME=VALUE` as parameters. A value is a whole number or a list in brackets."""
    params: dict[str, Param] = {}
    for setting in settings:
        name, _, text = setting.partition("=")
        try:
            value = json.loads(text)
        except (ValueError, RecursionError):
            value = None
        if not isinstance(value, int | list) or isinstance(value, bool):
            raise click.UsageError(f"--set {setting}: write NAME=5 or NAME=[3,5], with whole numbers")
        if name.strip() in params:
            raise click.UsageError(f"--set gives '{name.strip()}' twice")
        params[name.strip()] = value
    return params


def parse_columns(settings: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """`--column ROLE=TITLE` as the titles of each role."""
    columns: dict[str, tuple[str, ...]] = {}
    for setting in settings:
        role, equals, title = (part.strip() for part in setting.partition("="))
        if not equals:
            raise click.UsageError(f"--column {setting}: write ROLE=TITLE, such as after=Needs")
        columns[role.lower()] = (*columns.get(role.lower(), ()), title)
    return columns


def parse_capacities(settings: Iterable[str]) -> dict[str, int]:
    """`--capacity NAME=N` as amounts by name."""
    capacities: dict[str, int] = {}
    for setting in settings:
        name, _, amount = (part.strip() for part in setting.rpartition("="))
        if not name or not amount.isdecimal() or len(amount) > 20:
            raise click.UsageError(f"--capacity {setting}: write NAME=2, with a whole number")
        if name in capacities:
            raise click.UsageError(f"--capacity gives '{name}' twice")
        capacities[name] = int(amount)
    return capacities


@dataclass(frozen=True)
class Reader:
    """How the command line asked for models to be read."""

    params: dict[str, Param]
    format: str | None
    goal: str | None
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    capacities: dict[str, int] = field(default_factory=dict)

    def load(self, model: str) -> Net:
        """The model. For a table, a line on standard error says how it was read."""
        net = load(model, **vars(self))
        if net.table and net.table.reading:
            click.echo(f"note: {model}: {net.table.reading}", err=True)
        return net


model_argument = click.argument("model", type=click.Path(readable=False))
format_option = click.option(
    "--format", type=click.Choice(FORMATS), help="Read the model in this format, whatever its name."
)
goal_option = click.option("--goal", metavar="GOAL", help='Use this goal, such as "done = 3".')
column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="ROLE=TITLE",
    help="Which column of a task table is the name, id, duration, after, before or resources; or ignore one.",
)
capacity_option = click.option(
    "--capacity", "capacities", multiple=True, metavar="NAME=N", help="A resource's capacity in a task table."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
time_limit_option = click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after this long."
)
memory_limit_option = click.option(
    "--memory-limit", metavar="SIZE", help="Such as 500M or 2G. By default half of what the machine allows."
)


def reader_options(callback: Callback) -> Callback:
    """Add --set, --format, --goal, --column and --capacity to a command, which gets them as one `reader`."""

    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Override a param.")
    @format_option
    @goal_option
    @column_option
    @capacity_option
    @wraps(callback)
    def with_reader(
        settings: tuple[str, ...],
        format: str | None,
        goal: str | None,
        columns: tuple[str, ...],
        capacities: tuple[str, ...],
        **others: Any,
    ) -> Any:
        table = parse_columns(columns), parse_capacities(capacities)
        return callback(reader=Reader(parse_settings(settings), format, goal, *table), **others)

    return with_reader
