"""Working out the role of each column from `--column`, its title and its cells.

A column that could change the schedule gets a role, or the table is refused with the option that settles it.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import UNITS, looks_like_date, parse_share
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.duration_column import find_duration, find_titled_duration
from petrisched.formats.plans.key_columns import find_keys, other_keys
from petrisched.formats.plans.leftovers import leave_out, refuse_shifted_cells
from petrisched.formats.plans.link_columns import LinkFinder
from petrisched.formats.plans.links import kind_and_lag
from petrisched.formats.plans.sheet import MARKS, NO, YES, listed, loosely
from petrisched.model.errors import did_you_mean

_YES_OR_NO = "(?i)" + "|".join((*YES, *NO, "-"))
_FORMS = {"assignments": r"[0-9:.;, ]+:[0-9.]+", "active": _YES_OR_NO, "milestone": _YES_OR_NO}
"""The roles that a title gives only if every cell has this form."""
_COMPUTED = r"(?i)slack|float|earl\w+[ _]?(finish|end)|late\w*[ _]?start|^(ef|ls)$"


class Columns:
    def __init__(self, body: Body, options: ReadOptions, resources: Collection[str]) -> None:
        """`resources` have a capacity from outside the table."""
        self.body, self._source, self._all, self._given = body, body.source, body.columns, options.columns
        self._obey()
        self._find_demands({*map(loosely, resources)})
        self._find_types_and_units()
        find_titled_duration(body)
        self._find_by_title()
        find_keys(body, self._given)
        if not self.body.all("duration"):
            find_duration(body, by_cells_alone=True, at_last=False)
        self.finder = LinkFinder(body, self._given, other_keys(body, self._given))
        if not self.body.all("duration"):
            find_duration(body, by_cells_alone=True, at_last=True)
        refuse_shifted_cells(body)
        for column in self.body.free():
            leave_out(body, self._given, column)

    def reading(self) -> str:
        """Which columns are used as what."""
        said = _AS_SAID | ({"duration": "finish"} if self.body.all("start") else {})
        if self.body.estimates:
            said |= dict.fromkeys(("duration", "estimate"), "PERT's estimates, weighted 1:4:1")
        roles: dict[str, list[str]] = {}
        for column in self._all:
            if column.role and column.role not in ("left out", "ignore"):
                roles.setdefault(said.get(column.role, column.role), []).append(column.label)
        return "read " + ", ".join(f"{listed(labels)} as {role}" for role, labels in roles.items())

    def _obey(self) -> None:
        for role, titles in self._given.items():
            for title in titles:
                for column in self._titled(role, title):
                    if column.role and role != "outline":
                        raise self.body.error(column, f"--column gives {column.label} two roles")
                    if role != "outline":  # the names or the IDs may show the outline too
                        column.role, column.is_given = role, True
        self.body.outline = next(
            (self._titled("outline", t)[0] for t in self._given.get("outline", ())), None
        )

    def _titled(self, role: str, title: str) -> list[Column]:
        """By its title, or else by its letter or number."""
        found = [c for c in self._all if c.title.text == title]
        found = found or [c for c in self._all if c.title.text and loosely(c.title.text) == loosely(title)]
        found = found or [c for c in self._all if title.upper() in (c.title.letters, str(c.number))]
        titles = [c.title.text for c in self._all if c.title.text]
        if not found:
            advice = did_you_mean(title, titles) or "; give a title from the header, or a letter such as C"
            raise self._source.error(f"--column {role}: no column is titled {quoted(title)}{advice}")
        if len(found) > 1 and role in ("name", "id", "duration", "release", "deadline", "outline"):
            raise self.body.error(
                found[1], f"several columns are titled {quoted(title)}; give the letter of one"
            )
        return found

    def _find_demands(self, resources: set[str]) -> None:
        """A column with a capacity is a resource, whatever its title."""
        titled: set[str] = set()
        for column in self._all:
            is_sure = column.guess[:2] in {
                (role, 0) for role in ("name", "id", "duration", "after", "before")
            }
            if column.role not in (None, "resources") or (is_sure and not column.is_given):
                continue
            texts = [cell.text for cell in column.entries().values()]
            counts = column.is_mostly("amounts") or all(
                text.casefold() in (*MARKS, *YES, *NO) for text in texts
            )
            if column.capacity:  # entries like '3 people' throughout are a mistyped resource, and no notes
                counts |= all(text[0].isdigit() for text in (column.capacity.text, *texts))
                counts |= parse_share(column.capacity.text) is not None
            elif column.guess.capacity is None and loosely(column.title.text) not in resources:
                continue
            if counts and not column.title.text:
                raise self.body.error(column, "this column has a capacity, so it needs a title")
            if counts and column.title.text in titled:
                raise self.body.error(column, f"the resource {column.label} is named twice")
            if counts:
                column.role = "demand"
                titled.add(column.title.text)

    def _find_types_and_units(self) -> None:
        keys = {column for column in self._all if column.guess.role in ("name", "id")}
        names = {cell.text for column in keys for cell in column.cells.values()}
        for column in (column for column in self.body.free() if column not in keys):
            texts = [cell.text for cell in column.entries().values()]
            if any(name in names for text in texts for name in re.split("[,;] ?", text)):  # a task called SS
                continue
            kinds = sum(bool(kind_and_lag(re.split("[,;]", text)[0].strip())[0]) for text in texts)
            left = self.body.beside(column, -1)
            is_titled = "unit" in column.title.text.casefold() or column.guess.role == "unit"
            follows_times = (
                left is not None and left.guess.role in ("duration", None) and left.is_mostly("times")
            )
            words = [
                t for t in texts if len(t) > 1 or ((is_titled or follows_times) and t in "dhw")
            ]  # m may be metres
            units = sum(word.casefold() in UNITS for word in words)
            is_mixed = column.guess.role == "unit" and follows_times and len({*texts}) > 1
            if column.guess.role == "type" or (2 * kinds >= len(texts) and column.guess.role != "resources"):
                column.role = "type"
            elif (is_mixed or (2 * units >= len(texts) and (is_titled or units > 1))) and not self.body.all(
                "unit"
            ):
                column.role = "unit"

    def _find_by_title(self) -> None:
        is_computed = any(re.search(_COMPUTED, column.title.text) for column in self._all)
        for role, alone in (("lag", "lag"), ("release", "earliest"), ("deadline", "latest")):
            for column in self.body.free(role, role if is_computed else alone):
                has_dates = any(looks_like_date(cell.text) for cell in column.cells.values())
                is_time = role == "lag" or (column.is_mostly("times") and not has_dates)
                if role not in self._given and is_time and (role == "lag" or not self.body.all(role)):
                    column.role = role
        for column in self.body.free("resources") if self._given.get("resources") != () else ():
            has_names = any(re.search(r"[^\W\d]", cell.text) for cell in column.entries().values())
            is_numbered = re.search(r"(?i)^(machine|maschine|m[aá]quina)$|(?<![a-z])ids?$", column.title.text)
            is_marked = all(cell.text.casefold() in MARKS for cell in column.entries().values())
            if not column.guess.rank and (has_names or is_numbered) and not is_marked:
                column.role = "resources"
        if len(self.body.all("resources")) == 1:
            for column in self.body.free("amount", "capacity", "resources"):
                is_demand = re.fullmatch(r"(?i)resources?[ _]?(required|needed)", column.title.text)
                meant = "amount" if is_demand else column.guess.role
                if column.is_mostly("amounts") and not column.guess.rank and meant != "resources":
                    column.role = meant
        for column in self._all:
            form = _FORMS.get(column.guess.role or "") if column.role is None and column.cells else None
            if form and all(re.fullmatch(form, cell.text) for cell in column.cells.values()):
                column.role = column.guess.role


_AS_SAID = {
    "demand": "resources",
    "assignments": "resources",
    "tail": "from",
    "head": "to",
}
