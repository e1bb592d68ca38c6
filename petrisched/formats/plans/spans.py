"""Durations from a column of starts and one of finishes, in a table that gives no others.

Whether the day comes first in a date, whether the day of the finish is worked, and whether weekends are,
each follows from the table or is asked for.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import Number, Time, looks_like_date, parse_number
from petrisched.formats.plans.body import Column
from petrisched.formats.plans.sheet import cell_error
from petrisched.formats.text import Source
from petrisched.model.errors import InputError
from petrisched.model.net import Param

_Spans: TypeAlias = dict[int, tuple[Number, Number]]
"""Each task's start and finish. Dates count days from a Monday."""

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DATE = re.compile(r"(?i)(?:(mon|tue|wed|thu|fri|sat|sun)\w*[.,]* )?(.*?)(?:[ T]0?0:00(?::00)?Z?)?")
_PLAIN_FORMS = ("%Y %m %d", "%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %B %d")
_FORMS = {1: (*_PLAIN_FORMS, "%d %m %Y", "%d %m %y"), 0: (*_PLAIN_FORMS, "%m %d %Y", "%m %d %y")}
"""By the setting `day_first`."""
_TELLING_DATES = 40
"""If this many dates all miss the weekends, that is taken for no accident."""


def read_spans(
    source: Source, start: Column, finish: Column, links: list[tuple[int, int]], params: Mapping[str, Param]
) -> dict[int, Time]:
    """The duration of each row that has a finish. `links` are those from finish to start with no lag."""
    return _Reader(source, start, finish, params).durations(links)


class _Reader:
    def __init__(self, source: Source, start: Column, finish: Column, params: Mapping[str, Param]) -> None:
        self._source, self._start, self._finish, self._params = source, start, finish, params
        self._doubts: list[str] = []
        for name, values in (
            ("day_first", (0, 1)),
            ("finish_included", (0, 1)),
            ("days_per_week", (5, 6, 7)),
        ):
            if params.get(name, values[0]) not in values:
                raise source.error(f"for these dates, {name} must be {' or '.join(map(str, values))}")
        for task, cell in finish.entries().items():
            if not start.says(task):
                raise cell_error(source, cell, "the row has a finish but no start")
        self._has_dates = any(looks_like_date(cell.text) for cell in finish.cells.values())

    def durations(self, links: list[tuple[int, int]]) -> dict[int, Time]:
        spans = self._spans()
        # A task of one day may be a milestone, which says nothing of how the others are counted.
        lasting = {task: span for task, span in spans.items() if span[0] < span[1]}
        joints = {(lasting[a][1], lasting[b][0]) for a, b in links if a in lasting and b in lasting}
        included = self._is_finish_included(spans, joints)
        week = self._days_per_week(spans, joints, included) if self._has_dates else 7
        if self._doubts:
            message = f"the durations follow from {self._start.label} and {self._finish.label} once you give "
            raise cell_error(self._source, self._finish.title, message + "; and ".join(self._doubts))
        settings = f"--set finish_included={included}" + f" --set days_per_week={week}" * self._has_dates
        self._source.warn(
            f"durations are counted from {self._start.label} to {self._finish.label}, as with {settings}; "
            "a task may move from there",
            self._finish.title.row,
        )
        unit = "days" if self._has_dates else self._finish.guess.unit or self._start.guess.unit
        return {
            task: ((_worked(b + included, week) - _worked(a, week), unit),) for task, (a, b) in spans.items()
        }

    def _spans(self) -> _Spans:
        given = self._params.get("day_first")
        has_dots = all(re.search(r"\d\.\d+\.", cell.text) for cell in self._finish.entries().values())
        orders = [given] if isinstance(given, int) else [1] if has_dots else [1, 0]
        readings, errors = list[_Spans](), list[InputError]()
        for day_first in orders:
            try:
                readings.append(dict(self._read(day_first)))
            except InputError as error:
                errors.append(error)
        if not readings:
            raise max(errors, key=lambda error: error.line or 0)
        if readings[0] != readings[-1]:
            message = "a date may have its day or its month first; give --set day_first=1 or day_first=0"
            raise cell_error(self._source, self._finish.title, message)
        return readings[0]

    def _read(self, day_first: int) -> Iterator[tuple[int, tuple[Number, Number]]]:
        known: dict[str, Number | None] = {}
        for task, last in self._finish.entries().items():
            span = []
            for cell in (self._start.cells[task], last):
                if cell.text not in known:
                    known[cell.text] = (
                        _day(cell.text, day_first) if self._has_dates else parse_number(cell.text)
                    )
                if (time := known[cell.text]) is None:
                    what = "day such as 2026-03-31" if self._has_dates else "plain number"
                    message = f"{quoted(cell.text)} is no {what}; write one, or add a column titled Duration"
                    raise cell_error(self._source, cell, message)
                span.append(time)
            if span[1] < span[0]:
                raise cell_error(self._source, last, "the task finishes before it starts")
            yield task, (span[0], span[1])

    def _is_finish_included(self, spans: _Spans, joints: set[tuple[Number, Number]]) -> int:
        """Successors start on the day after a finish if it is worked, and on that very day if not."""
        if isinstance(given := self._params.get("finish_included"), int):
            return given
        has_same_day = any(finish == start for finish, start in joints)
        has_next_day = any(start - finish == 1 or self._is_weekend(finish, start) for finish, start in joints)
        if not self._has_dates and (has_same_day or any(start == 0 for start, _ in spans.values())):
            return 0
        if has_same_day == has_next_day:
            self._doubts.append("--set finish_included=1 if the day of a finish is worked, or =0 if not")
        return int(has_next_day)

    def _is_weekend(self, finish: Number, start: Number) -> bool:
        return self._has_dates and finish % 7 == 4 and start - finish == 3

    def _days_per_week(self, spans: _Spans, joints: set[tuple[Number, Number]], included: int) -> int:
        if isinstance(given := self._params.get("days_per_week"), int):
            return given
        starts, finishes = {a for a, _ in spans.values()}, {b for _, b in spans.values()}
        weekdays = {day % 7 for day in starts} | {day % 7 for day in finishes if included or day % 7 != 5}
        has_weekend = any(
            _worked(b + included, 5) - _worked(a, 5) < b + included - a for a, b in spans.values()
        )
        skips_weekend = any(self._is_weekend(*joint) for joint in joints)
        if not has_weekend or (6 in weekdays and not skips_weekend):
            return 7
        is_telling = skips_weekend or (len(starts | finishes) >= _TELLING_DATES and len(weekdays) > 2)
        if max(weekdays) > 4 or not is_telling:
            self._doubts.append("--set days_per_week=5 if weekends are free, or =7 if not")
        return 5


def _worked(day: Number, week: int) -> Number:
    """How many days are worked before this one, if the first `week` days of each week are."""
    return day // 7 * week + min(day % 7, week)


def _day(text: str, day_first: int) -> int | None:
    """None if the text is no date, has a time of day, or names another day of the week."""
    if not (match := _DATE.fullmatch(text[:100])):
        return None
    for form in _FORMS[day_first]:
        with suppress(ValueError):
            day = (
                datetime.strptime(re.sub(r"[-/., 年月日]+", " ", match[2]).strip(), form).date() - date.min
            ).days
            return day if not match[1] or _WEEKDAYS[day % 7] == match[1].lower() else None
    return None
