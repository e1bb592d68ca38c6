"""What the user says about a task table that the table itself does not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from petrisched.model.errors import InputError
from petrisched.model.net import Param, normal_name, whole_number

Columns: TypeAlias = Mapping[str, str | Sequence[str]]

ROLES = (
    *("name", "id", "duration", "after", "before", "resources"),
    *("lag", "type", "release", "deadline", "outline", "unit", "ignore"),
)
REPEATABLE_ROLES = ("after", "before", "resources", "lag", "type", "ignore")


class TableOptions(NamedTuple):
    """`--column`, `--capacity` and `--set`. A role with no title is one that no column has."""

    columns: dict[str, tuple[str, ...]]
    capacities: dict[str, int]
    params: dict[str, Param]


def table_options(
    columns: Columns | None, capacities: Mapping[str, int] | None, params: Mapping[str, Param] | None
) -> TableOptions:
    """The arguments of `load`, checked."""
    titles = {}
    for role, given in (columns or {}).items():
        if role not in ROLES:
            raise InputError(f"a column cannot be the '{role}'; choose from {', '.join(ROLES)}")
        listed = given if isinstance(given, list | tuple) else [given]
        titles[role] = tuple(normal_name(title) for title in listed if title != "")
        if len(titles[role]) > 1 and role not in REPEATABLE_ROLES:
            raise InputError(f"only one column can be the {role}")
    amounts = {
        normal_name(name): whole_number(amount, f"the capacity of '{name}'")
        for name, amount in (capacities or {}).items()
    }
    return TableOptions(titles, amounts, dict(params or {}))
