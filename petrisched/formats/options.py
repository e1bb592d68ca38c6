"""What the user says about a file that the file itself does not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from petrisched.formats.text import Source, from_text
from petrisched.model.errors import InputError
from petrisched.model.net import Param, normal_name, whole_number

Columns: TypeAlias = Mapping[str, str | Sequence[str]]

ROLES = (
    *("name", "id", "duration", "after", "before", "resources"),
    *("lag", "release", "deadline", "outline", "ignore"),
)
_REPEATABLE_ROLES = ("after", "before", "resources", "lag", "ignore")
TABLE_SETTINGS = ("hours_per_day", "days_per_week", "days_per_month", "finish_included", "day_first")


class ReadOptions(NamedTuple):
    """`--set`, `--goal`, `--column` and `--capacity`. A role with no title is one that no column has."""

    params: dict[str, Param]
    goal: Source | None
    columns: dict[str, tuple[str, ...]]
    capacities: dict[str, int]


def read_options(
    params: Mapping[str, Param] | None,
    goal: str | None,
    columns: Columns | None,
    capacities: Mapping[str, int] | None,
) -> ReadOptions:
    """The arguments of `load`, checked."""
    if goal is not None and not goal.strip():
        raise InputError('the goal is empty; write one such as "done = 3"')
    titles = {}
    for role, given in (columns or {}).items():
        if role not in ROLES:
            raise InputError(f"a column cannot be the '{role}'; choose from {', '.join(ROLES)}")
        listed = [given] if isinstance(given, str) or not isinstance(given, Sequence) else given
        titles[role] = tuple(normal_name(title) for title in listed if title != "")
        if len(titles[role]) > 1 and role not in _REPEATABLE_ROLES:
            raise InputError(f"only one column can be the {role}")
    amounts = {
        normal_name(name): whole_number(amount, f"the capacity of '{name}'")
        for name, amount in (capacities or {}).items()
    }
    return ReadOptions(
        dict(params or {}), None if goal is None else from_text(goal, "<goal>"), titles, amounts
    )
