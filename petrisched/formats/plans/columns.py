"""Working out the role of each column from `--column`, its title and its cells.

A column that could change the schedule gets a role, or the table is refused with the option that settles it.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Iterator
from itertools import pairwise

from petrisched.dsl.source import quoted
from petrisched.formats.options import ReadOptions
from petrisched.formats.plans.amounts import UNITS, looks_like_date, parse_number, parse_share, parse_time
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.estimates import find_estimates
from petrisched.formats.plans.link_columns import LinkFinder
from petrisched.formats.plans.links import link_kind
from petrisched.formats.plans.sheet import NO, SPACES, YES, Cell, cell_error, loosely
from petrisched.formats.plans.titles import ANSWERS_FOR, SOME_TIME, Title, start_or_finish
from petrisched.model.errors import InputError, did_you_mean

MARKS = ("x", "✓", "✔", "*", "•")
"""What people put where a task needs the column's resource."""

_GAPS = r"(?i)set ?up|wait|lead|delay|cur[ei]|dry|travel|buffer|transfer|transport|change|gap|cool|offset"
_LIST_OF_NUMBERS = r"[\[(]?[0-9][0-9,; ]*+(?:[\])]?|-?(?:FS|SS|FF|SF).*)"
_YES_OR_NO = "(?i)" + "|".join((*YES, *NO, "-"))
_FORMS = {"assignments": r"[0-9:.;, ]+:[0-9.]+", "active": _YES_OR_NO, "milestone": _YES_OR_NO}
"""The roles that a title gives only if every cell has this form."""
_PLANNED = r"(?i)orig|plan|normal|expect"
_COMPUTED = r"(?i)slack|float|earl\w+[ _]?(finish|end)|late\w*[ _]?start|^(ef|ls)$"


class Columns:
    def __init__(self, body: Body, options: ReadOptions, resources: Collection[str]) -> None:
        """`resources` have a capacity from outside the table."""
        self.body, self._source, self._all, self._given = body, body.source, body.columns, options.columns
        self._obey()
        self._find_demands({*map(loosely, resources)})
        self._find_types_and_units()
        self.estimates: list[Column] = []
        """PERT's three, if the durations come from them. The most likely one has the role "duration"."""
        self._find_titled_duration()
        self._find_by_title()
        self._find_keys()
        if not self.all("duration"):
            self._find_duration(by_cells_alone=True, at_last=False)
        self.finder = LinkFinder(body, self._given, self._other_keys())
        if not self.all("duration"):
            self._find_duration(by_cells_alone=True, at_last=True)
        self._refuse_shifted_cells()
        for column in self._free():
            self._leave_out(column)

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self._all if column.role in roles]

    def one(self, *roles: str) -> Column | None:
        return next((column for role in roles for column in self.all(role)), None)

    def reading(self) -> str:
        """Which columns are used as what."""
        said = _AS_SAID | ({"duration": "finish"} if self.all("start") else {})
        if self.estimates:
            said |= dict.fromkeys(("duration", "estimate"), "PERT's estimates, weighted 1:4:1")
        roles: dict[str, list[str]] = {}
        for column in self._all:
            if column.role and column.role not in ("left out", "ignore"):
                roles.setdefault(said.get(column.role, column.role), []).append(column.label)
        return "read " + ", ".join(f"{listed(labels)} as {role}" for role, labels in roles.items())

    def _free(self, *guesses: str | None) -> list[Column]:
        """The columns with no role yet that say something, and whose titles suggest one of these."""
        free = (c for c in self._all if c.role is None and (not guesses or c.guess.role in guesses))
        return [column for column in free if any(not cell.says_nothing for cell in column.cells.values())]

    def _error(self, column: Column, message: str) -> InputError:
        return cell_error(self._source, column.title, message)

    def _obey(self) -> None:
        for role, titles in self._given.items():
            for title in titles:
                for column in self._titled(role, title):
                    if column.role and role != "outline":
                        raise self._error(column, f"--column gives {column.label} two roles")
                    if role != "outline":  # the names or the IDs may show the outline too
                        column.role, column.is_given = role, True
        self.outline = next((self._titled("outline", t)[0] for t in self._given.get("outline", ())), None)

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
            raise self._error(found[1], f"several columns are titled {quoted(title)}; give the letter of one")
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
            counts = column.is_mostly("amounts") or all(text.casefold() in MARKS for text in texts)
            if column.capacity:  # entries like '3 people' throughout are a mistyped resource, and no notes
                counts |= all(text[0].isdigit() for text in (column.capacity.text, *texts))
                counts |= parse_share(column.capacity.text) is not None
            elif column.guess.capacity is None and loosely(column.title.text) not in resources:
                continue
            if counts and not column.title.text:
                raise self._error(column, "this column has a capacity, so it needs a title")
            if counts and column.title.text in titled:
                raise self._error(column, f"the resource {column.label} is named twice")
            if counts:
                column.role = "demand"
                titled.add(column.title.text)

    def _find_types_and_units(self) -> None:
        keys = {column for column in self._all if column.guess.role in ("name", "id")}
        by_number = {column.number: column for column in self._all}
        names = {cell.text for column in keys for cell in column.cells.values()}
        for column in (column for column in self._free() if column not in keys):
            texts = [cell.text for cell in column.entries().values()]
            if any(name in names for text in texts for name in re.split("[,;] ?", text)):  # a task called SS
                continue
            kinds = sum(bool(link_kind(re.split("[,;]", text)[0].strip())) for text in texts)
            left = by_number.get(column.number - 1)
            is_titled = "unit" in column.title.text.casefold() or column.guess.role == "unit"
            follows_times = (
                left is not None and left.guess.role in ("duration", None) and left.is_mostly("times")
            )
            words = [
                t for t in texts if len(t) > 1 or ((is_titled or follows_times) and t in "dhw")
            ]  # m may be metres
            units = sum(word.casefold() in UNITS for word in words)
            is_mixed = column.guess.role == "unit" and follows_times and len({*texts}) > 1
            if 2 * kinds >= len(texts):
                column.role = "type"
            elif (is_mixed or (2 * units >= len(texts) and (is_titled or units > 1))) and not self.all(
                "unit"
            ):
                column.role = "unit"

    def _find_titled_duration(self) -> None:
        """A column of durations, or else PERT's three estimates, or else a start and a finish."""
        estimates = find_estimates(self._free())
        for column in estimates:
            column.role = "left out"
            column.guess = Title(
                "other", unit=None if loosely(column.title.text) == "min" else column.guess.unit
            )
        if self.all("duration"):  # `--column` may have chosen one of the three
            for column in find_estimates([*self._free(), *self.all("duration")]):
                column.role = column.role or "left out"
            return
        self._find_duration(by_cells_alone=False, at_last=False)
        titled, ends = self.one("duration"), self._find_start_and_finish()
        is_effort = titled and estimates and titled.guess.rank > 1
        if (titled and titled.cells and not is_effort) or not (estimates or ends):
            return
        if titled:
            titled.role = None
        if estimates:
            self.estimates = estimates
            estimates[0].role, estimates[1].role, estimates[2].role = "estimate", "duration", "estimate"
        else:
            ends[0].role, ends[1].role = "start", "duration"
            self.body.timed = [*ends[1].entries()]

    def _find_start_and_finish(self) -> list[Column]:
        found = [
            [column for column in self._free() if start_or_finish(column.title.text) == end]
            for end in ("start", "finish")
        ]
        return [columns[0] for columns in found] if all(len(columns) == 1 for columns in found) else []

    def _find_by_title(self) -> None:
        is_computed = any(re.search(_COMPUTED, column.title.text) for column in self._all)
        for role, alone in (("lag", "lag"), ("release", "earliest"), ("deadline", "latest")):
            for column in self._free(role, role if is_computed else alone):
                has_dates = any(looks_like_date(cell.text) for cell in column.cells.values())
                is_time = role == "lag" or (column.is_mostly("times") and not has_dates)
                if role not in self._given and is_time and (role == "lag" or not self.all(role)):
                    column.role = role
        for column in self._free("resources") if self._given.get("resources") != () else ():
            has_names = any(re.search(r"[^\W\d]", cell.text) for cell in column.entries().values())
            is_numbered = re.search(r"(?i)^(machine|maschine|m[aá]quina)$|(?<![a-z])ids?$", column.title.text)
            is_marked = all(cell.text.casefold() in MARKS for cell in column.entries().values())
            if not column.guess.rank and (has_names or is_numbered) and not is_marked:
                column.role = "resources"
        if len(self.all("resources")) == 1:
            for column in self._free("amount", "capacity", "resources"):
                is_demand = re.fullmatch(r"(?i)resources?[ _]?(required|needed)", column.title.text)
                meant = "amount" if is_demand else column.guess.role
                if column.is_mostly("amounts") and not column.guess.rank and meant != "resources":
                    column.role = meant
        for column in self._all:
            form = _FORMS.get(column.guess.role or "") if column.role is None and column.cells else None
            if form and all(re.fullmatch(form, cell.text) for cell in column.cells.values()):
                column.role = column.guess.role

    def _find_duration(self, *, by_cells_alone: bool, at_last: bool) -> None:
        if by_cells_alone:
            timed = len(self.body.timed)
            found = [c for c in self._free(None) if c.is_mostly("times") and 2 * len(c.entries()) > timed]
            with_units = [
                c for c in found if any(u for x in c.cells.values() for _, u in parse_time(x.text) or ())
            ]
            found = with_units or found
        else:
            found = [c for c in self._all if c.role is None and c.guess.role == "duration"]
            found = [column for column in found if not column.guess.rank or column.is_mostly("times")]
            found = [column for column in found if column.cells] or found[:1]
            found = [column for column in found if column.guess.rank == min(c.guess.rank for c in found)]
            found = [column for column in found if re.search(_PLANNED, column.title.text)] or found
        if len({tuple(column.texts(len(self.body.rows))) for column in found}) == 1:
            for column in found:
                column.role = "duration" if column is found[0] else "left out"
        elif at_last or (found and not by_cells_alone):
            raise self._no_duration(found)

    def _no_duration(self, found: list[Column]) -> InputError:
        likely = found or [column for column in self._free() if column.is_mostly("times")]
        if not likely:
            message = "no column holds durations, such as 5 or 2.5 days; add one titled Duration"
            return self._error(self._all[0], message)
        flags = " or ".join(column.flag("duration") for column in likely[:4])
        return self._error(likely[0], f"cannot tell which column holds the durations; give {flags}")

    def _find_keys(self) -> None:
        """The columns by which rows are called and linked."""

        def titled(role: str, rank: int) -> list[Column]:
            found = [c for c in self._all if c.role is None and c.cells and c.guess[:2] == (role, rank)]
            return [] if role in self._given else sorted(found, key=lambda c: not self._is_key(c))

        def take(role: str, found: list[Column]) -> None:
            if found and not self.all(role) and role not in self._given:
                found[0].role = role

        take("id", titled("id", 0))
        names = [column for column in titled("name", 0) if self._is_key(column)]
        if len(names) > 1:  # as in Activity and Name
            take("id", [min(names, key=lambda column: sum(len(cell.text) for cell in column.cells.values()))])
        take("name", titled("name", 0))
        first = self._all[0]
        if first.role is None and first.guess.role is None and self._is_counting(first):
            take("id", [first] * (len(self.body.timed) > 2 or not first.title.text))
        is_untitled = not self.all("name") and all(
            c.guess.role != "id" and not c.is_given for c in self.all("id")
        )
        if is_untitled:
            take("id", [c for c in titled("id", 1) if self._is_key(c)])
            texts = [c for c in self._free("name", None) if self._is_key(c) and not c.is_mostly("times")]
            texts = [c for c in texts if not self.all("id") or all(map(_is_like_a_name, c.cells.values()))]
            take("name", texts or titled("name", 1))
        if not self.all("name", "id"):
            take("id", [c for c in self._free("outline", None)[:1] if self._is_key(c)])
        if not self.all("name", "id") and first.role is None and not first.is_mostly("times"):
            take(
                "name", [first] if first.guess.role == "other" and self._is_key(first) else []
            )  # as in Phase
        if not self.all("name", "id") and not (self._free("tail") and self._free("head")):
            likely = next((column for column in self._free() if not column.is_mostly("times")), self._all[0])
            message = f"no column has a name or an ID for each task; give one, as with {likely.flag('name')}"
            raise self._error(likely, message)

    def _other_keys(self) -> Iterator[Column]:
        """The columns that may be what the links refer to, or what tells repeated names apart."""
        if "id" not in self._given:
            for column in self._free("id", "outline") + self._free("name") + self._free(None):
                is_plain_number = column.guess.role is None and column.is_mostly("times")
                is_outer = column in (self._all[0], self._all[-1])
                if self._is_key(column) and (not is_plain_number or (is_outer and self._is_counting(column))):
                    yield column

    def _is_key(self, column: Column) -> bool:
        texts = [column.cells[task].text for task in self.body.timed if task in column.cells]
        is_full = len({*texts}) == len(self.body.timed)
        return bool(texts) and is_full and not looks_like_date(texts[0])

    def _is_counting(self, column: Column) -> bool:
        """1, 2, 3 or 10, 20, 25, or outline numbers."""
        if not self._is_key(column):
            return False
        texts = [column.cells[task].text for task in self.body.timed]
        if not all(re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})*", text) for text in texts):
            return False
        return all(a < b for a, b in pairwise([*map(int, text.split("."))] for text in texts))

    def _refuse_shifted_cells(self) -> None:
        """A list of links without its quotes pushes its row to the right, and a gap pulls it left."""
        table, rows, links = self.body.table, self.body.rows, self.all("after", "before")
        numbers = {column.number for column in links}
        if table.delimiter in SPACES:
            needed = max((c.number for c in self._all if c.role != "left out" and c not in links), default=0)
            for row in (rows[task] for task in self.body.timed if rows[task].length < needed):
                message = "the row lacks a cell, and spaces do not show which; write - for an empty one"
                raise cell_error(self._source, row.first, message)
        if not table.header:
            return
        usual = max(table.header.length, min(row.length for row in rows))
        for row in rows:
            last = row.filled[max(row.filled)]
            is_pushed = (
                any(n in row.filled and n < max(table.header.filled) for n in numbers) and row.length > usual
            )
            if (last.column > table.header.length and last.column not in numbers) or is_pushed:
                raise cell_error(
                    self._source,
                    last,
                    f"the row has {row.length} cells, and the header {table.header.length}; "
                    f'put quotes around a list, as in "a{table.delimiter.strip() or ","} b"',
                )

    def _leave_out(self, column: Column) -> None:
        """Refuse a column with no role unless it cannot change the schedule."""
        guess, texts = column.guess.role, [cell.text for cell in column.entries().values()]
        ignore, column.role = column.flag("ignore"), "left out"
        is_marked = all(text.casefold() in MARKS for text in texts)
        is_numbers = column.is_mostly("times") or all(re.fullmatch(_LIST_OF_NUMBERS, t) for t in texts)
        if (
            column is self.outline
            or any(map(looks_like_date, texts))
            or all(parse_number(t) == 0 for t in texts)
        ):
            return
        if loosely(column.title.text) in ("quantity", "qty") and self._has_measures():
            return
        if guess == "due" and is_numbers:
            message = f"if each task must end by then, give {column.flag('deadline')}, and if not, {ignore}"
            raise self._error(column, f"the column {column.label} holds due dates; {message}")
        may_matter = guess in (None, "resources", "amount", "capacity", "tail", "head", "after", "before")
        may_matter |= guess == "duration" and (
            column.guess.rank == SOME_TIME or bool(re.search(_GAPS, column.title.text))
        )
        if (
            may_matter
            and (is_numbers or is_marked)
            and (guess in ("resources", "duration") or guess not in self._given)
        ):
            what = f"the column {column.label}" if column.title.text else column.label
            name = column.title.text[:60]
            ways = [f"--capacity {shlex.quote(name)}=N if it is a resource"] if name else []
            ways += [f"{column.flag('duration')} for durations"] * bool(self.all("start"))
            ways += [f"{column.flag('after')} for links", f"{column.flag('lag')} for lags", f"or {ignore}"]
            holds = "marks" if is_marked else "numbers"
            raise self._error(column, f"{what} holds {holds} but has no capacity; give {', '.join(ways)}")
        if self._may_name_resources(column):
            column.role = "owner"

    def _has_measures(self) -> bool:
        """Whether a column titled Unit holds no units of time, but such as m3."""
        return any(c.guess.role == "unit" and c.role != "unit" and c.cells for c in self._all)

    def _may_name_resources(self, column: Column) -> bool:
        """Whether the title allows it. The cells and the links decide; see owners.py."""
        role, rank = column.guess[:2]
        if self._given.get("resources") == ():
            return False
        if role == "resources":
            return rank != ANSWERS_FOR or not self.all("resources", "demand")
        # A table with capacities for its columns has said what its resources are.
        return not self.all("demand") if role is None else role == "after" and role not in self._given


_AS_SAID = {
    "demand": "resources",
    "assignments": "resources",
    "tail": "from",
    "head": "to",
}


def _is_like_a_name(cell: Cell) -> bool:
    """Beside a column of IDs, a full column of text may still be that of the links."""
    return not cell.says_nothing and not re.fullmatch(r"(?:[^A-Za-z\u0080-\uffff]|FS|SS|FF|SF)+", cell.text)


def listed(labels: list[str]) -> str:
    """At most five, so that a line stays short."""
    shown = labels if len(labels) <= 5 else [*labels[:4], f"{len(labels) - 4:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))
