"""The arguments and options that several commands share."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Reader:
    """How the command line asked for models to be read."""

    params: dict[str, Param]
    format: str | None
    goal: str | None

    def load(self, model: str) -> Net:
        return load(model, params=self.params, format=self.format, goal=self.goal)


model_argument = click.argument("model", type=click.Path(readable=False))
format_option = click.option(
    "--format", type=click.Choice(FORMATS), help="Read the model in this format, whatever its name."
)
goal_option = click.option("--goal", metavar="GOAL", help='Use this goal, such as "done = 3".')
json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
time_limit_option = click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after this long."
)
memory_limit_option = click.option(
    "--memory-limit", metavar="SIZE", help="Such as 500M or 2G. By default half of what the machine allows."
)


def reader_options(callback: Callback) -> Callback:
    """Add --set, --format and --goal to a command, which gets them as one `reader`."""

    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Override a param.")
    @format_option
    @goal_option
    @wraps(callback)
    def with_reader(settings: tuple[str, ...], format: str | None, goal: str | None, **others: Any) -> Any:
        return callback(reader=Reader(parse_settings(settings), format, goal), **others)

    return with_reader
