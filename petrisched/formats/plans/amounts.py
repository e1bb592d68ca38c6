"""Numbers and times as planners type them into cells: 5, 2.5, 5 days, 1h 30m, 1:30, PT8H."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.plans.sheet import Cell, cell_error
from petrisched.formats.text import Source
from petrisched.model.net import MAX_NUMBER, Param

Number: TypeAlias = int | Fraction
Time: TypeAlias = tuple[tuple[Number, str | None], ...]
"""A sum of amounts, each with its unit if it has one."""

_SPELLINGS = {
    "seconds": "s sec secs second sekunden secondes segundos сек 秒",
    "minutes": "m min mins minute minuten minutos minuti minut menit мин минут 分钟 分",
    "hours": "h hr hrs hour std stunde stunden heure heures hora horas ora ore uur godz jam ч час часа часов "
    "timme timmar timer uren saat 小时 時間",
    "shifts": "shift",
    "days": "d dy dys day workday workdays wd tag tage tagen j jr jour jours dia dias día días giorno giorni "
    "dag dagen dagar dager dage dny dni dzień hari gün д дн день дня дней дни "
    "天 日 工作日 个工作日 일",
    "weeks": "w wk wks week woche wochen sem semaine semaines semana semanas settimane minggu нед 周 週 "
    "weken vecka veckor uke uker uge uger",
    "months": "mo mos mon mons month monat monate mois mes mês meses mesi bulan мес 月",
    "years": "y yr yrs year jahr jahre an ans año años anos",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_ELAPSED = {
    "e" + w: UNITS[w] for w in ("min", "mins", "hr", "hrs", "d", "day", "days", "wk", "wks", "mon", "mons")
}
# What each unit is made of: the next finer one, and how many, or the setting that says so.
_PARTS: dict[str, tuple[str, int | str]] = {
    "minutes": ("seconds", 60),
    "hours": ("minutes", 60),
    "days": ("hours", "hours_per_day"),
    "weeks": ("days", "days_per_week"),
    "months": ("days", "days_per_month"),
    "years": ("months", 12),
}
WORKING_TIME = {"hours_per_day": 8, "days_per_week": 5, "days_per_month": 20}
"""The defaults of MS Project."""
_CLOCK_TIME = {"hours_per_day": 24, "days_per_week": 7}

_NUMBER = r"(?:[0-9]{1,20}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})(?:e[+-]?[0-9]{1,2})?"
_PART = re.compile(rf"({_NUMBER})\s*+(?:(?:working|business|calendar) )?([^\W\d]*+)(?:\(s\))?\.?\s*+")
_ISO = re.compile(
    "p(?=.*[0-9])(?:{0}y)?(?:{0}m)?(?:{0}w)?(?:{0}d)?(?:t(?:{0}h)?(?:{0}m)?(?:{0}s)?)?".format(
        f"(-?{_NUMBER})"
    )
)
_ISO_UNITS = ("years", "months", "weeks", "days", "hours", "minutes", "seconds")
_CLOCK = re.compile(r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
_DATE = re.compile(
    r"(?i)(?:\w{2,9}[.,]? )?(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[- ][^\W\d]{3,9}[- ]\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4}|(?:19|20)\d\d[01]\d[0-3]\d|\d{4}年\d+月\d+日)(?:[ T].*)?"
)


def looks_like_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def parse_number(text: str) -> Number | None:
    """A number of 0 or more. A long decimal that a program made of a simple fraction is that fraction."""
    if text.isascii() and text.isdigit() and len(text) <= 20:
        return int(text)
    if not re.fullmatch(_NUMBER, text := text.lower()):
        return None
    value = Fraction(text.replace(",", "."))
    if value.denominator > 10**8 and abs((simple := value.limit_denominator(3600)) - value) < 10**-9:
        value = simple
    elif decimals := re.search(r"[.,]([0-9]{6,})\Z", text):  # rounded, as 12.16666667 is
        simple = value.limit_denominator(60)
        value = simple if 2 * abs(simple - value) * 10 ** len(decimals[1]) <= 1 else value
    return value.numerator if value.denominator == 1 else value


def parse_share(text: str) -> Number | None:
    """An amount of a resource: 2, 0.5 or 50%."""
    text = unicodedata.normalize("NFKC", text).strip()
    number = parse_number(text.removesuffix("%").strip().removeprefix("+"))
    return Fraction(number, 100) if number is not None and text.endswith("%") else number


@lru_cache(maxsize=4096)
def parse_time(text: str) -> Time | None:
    """None if the text is no time. Microsoft Project marks an estimate with a question mark."""
    if text.isdigit() and (whole := parse_number(text)):
        return ((whole, None),)
    text = unicodedata.normalize("NFKC", text[:100]).casefold().replace("−", "-").rstrip("?")
    sign = -1 if text.startswith("-") else 1
    text = text[1:].lstrip() if text.startswith(("+", "-")) else text
    parts: list[tuple[str, str | None]]
    if match := _ISO.fullmatch(text):
        parts = [(number, unit) for number, unit in zip(match.groups(), _ISO_UNITS, strict=True) if number]
    elif match := _CLOCK.fullmatch(text):
        parts = [
            (number, unit) for number, unit in zip(match.groups(), _ISO_UNITS[3:], strict=True) if number
        ]
    else:
        found = list(_PART.finditer(text))
        parts = [(match[1], UNITS.get(match[2]) or _ELAPSED.get(match[2])) for match in found]
        has_units = all(unit for _, unit in parts) or (len(found) == 1 and not found[0][2])
        if not found or not has_units or "".join(match[0] for match in found) != text:
            return None
    signed: Iterable[tuple[Number, str | None]] = (
        ((-sign if n[0] == "-" else sign) * (parse_number(n.lstrip("-")) or 0), u) for n, u in parts
    )
    return tuple((amount, unit) for amount, unit in signed if amount)


class Times:
    """Reads the times of one table, and then gives them all in one unit: the finest that it names."""

    def __init__(self, source: Source, params: Mapping[str, Param], *, grouping: str) -> None:
        """`grouping` has the signs that may stand between thousands in this file."""
        self._source, self._params, self._grouping = source, params, grouping
        self._units: dict[str, Cell] = {}
        self._duration_units: set[str] = set()
        self._bare: Cell | None = None
        self._by_the_clock, self._warned = True, False
        self._factors: dict[str | None, int] = {None: 1}
        self.unit: str | None = None

    def read(self, cell: Cell, text: str, what: str, unit: str | None = None) -> Time:
        """`unit` is that of a number that names none."""
        time = parse_time(text)
        if time is None or len(text) > 100:
            words = re.fullmatch(r"[0-9.,]+\s*([^\W\d]+)", text)
            fault = (
                f"has the unknown unit {quoted(words[1])}" if words else "is no time, such as 5 or 2.5 days"
            )
            raise cell_error(self._source, cell, f"{what} of {quoted(text)} {fault}")
        self.refuse_grouping(cell, text, what)
        for amount, own in time:
            if amount < 0 and what != "a lag":
                raise cell_error(self._source, cell, f"{what} of {quoted(text)} is negative")
            if not -MAX_NUMBER <= amount <= MAX_NUMBER:
                message = f"{what} of {quoted(text)} is above the limit of {MAX_NUMBER:,}"
                raise cell_error(self._source, cell, message)
            self._note(cell, text, own or unit, what)
        return tuple((amount, own or unit) for amount, own in time) if unit else time

    def read_span(self, cell: Cell, duration: Time) -> Time:
        """Take in a duration that was counted from a start to the finish in the cell."""
        for _, unit in duration:
            self._note(cell, "", unit, "a duration")
        return duration

    def refuse_grouping(self, cell: Cell, text: str, what: str) -> None:
        """1,500 is a fraction in one country, and thousands in another."""
        match = re.search(r"(?<![0-9])[1-9][0-9]{0,2}([.,])[0-9]{2}([0-9])(?![0-9eE])", text)
        if match and self._grouping and (match[1] in self._grouping or match[2] == "0"):
            message = (
                "may be a fraction or thousands; write thousands with no separator, or add a 0 to a fraction"
            )
            raise cell_error(self._source, cell, f"{what} of {quoted(text)} {message}")

    def settle(self, *, from_ms_project: bool) -> None:
        """Choose the unit, once every time has been read."""
        for name, value in self._params.items():
            if name in WORKING_TIME and (not isinstance(value, int) or not 0 < value <= 31):
                raise self._source.error(f"{name} must be a whole number from 1 to 31")
        if not self._units:
            return
        usual = WORKING_TIME if from_ms_project else _CLOCK_TIME if self._by_the_clock else {}
        unit = min(self._units, key=list(_SPELLINGS).index)
        self.unit = "days" if unit == "weeks" and {"months", "years"} & {*self._units} else unit
        assumed: dict[str, int] = {}
        for unit in self._units:
            self._factors[unit] = self._factor(unit, usual, assumed)
        if assumed:
            settings = " ".join(f"--set {name}={value}" for name, value in assumed.items())
            self._source.warn(f"the table mixes units, and is read as with {settings}")
        main = self._duration_units if len(self._units) > 1 else {*self._units}
        if len(main) == 1:
            self._factors[None] = self._factors[next(iter(main))]
        elif self._bare:
            message = (
                f"this time has no unit, and others are in {' and '.join(self._units)}; give it its unit"
            )
            raise cell_error(self._source, self._bare, message)

    def value(self, time: Time) -> Number:
        return sum(amount * self._factors[unit] for amount, unit in time)

    def _note(self, cell: Cell, text: str, unit: str | None, what: str) -> None:
        if unit is None:
            self._bare = self._bare or cell
            return
        self._units.setdefault(unit, cell)
        if what == "a duration":
            self._duration_units.add(unit)
        if unit in ("days", "weeks") and "P" not in text and ":" not in text:
            self._by_the_clock = False
        if not self._warned and text.rstrip("?").lstrip("+-0123456789., ").casefold() in _ELAPSED:
            self._warned = True
            self._source.warn(
                f"cell {cell.label}: there is no calendar, so elapsed time counts as working time"
            )

    def _factor(self, unit: str, usual: Mapping[str, int], assumed: dict[str, int]) -> int:
        factor, finer = 1, unit
        while finer != self.unit:
            finer, count = _PARTS.get(finer, ("", ""))
            if isinstance(count, str) and count not in self._params and count in usual:
                assumed[count] = usual[count]
            known = count if isinstance(count, int) else self._params.get(count, usual.get(count))
            if not isinstance(known, int) or "shifts" in (unit, self.unit):
                other, cell = next((u, cell) for u, cell in self._units.items() if u != unit)
                advice = "give every time in one unit"
                if "shifts" not in (unit, self.unit):
                    advice = f"say how they compare, as with --set {count}={WORKING_TIME[str(count)]}"
                message = f"mixed units: this is in {unit}, but {cell.label} is in {other}; {advice}"
                raise cell_error(self._source, self._units[unit], message)
            factor *= known
        return factor
