"""Columns that may name resources, such as Owner. They matter if one name has tasks that could overlap."""

from __future__ import annotations

import re
from collections.abc import Iterator

from petrisched.dsl.source import quoted
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.order import Order
from petrisched.formats.plans.plan import Link, Task
from petrisched.formats.plans.resources import names_in
from petrisched.formats.plans.sheet import NO, YES, Cell, cell_error, listed, loosely

_MOST_TASKS_COMPARED = 10_000
_FEW_NAMES = 6
_NAME = re.compile(r"(?=.*[^\W\d])(?!.{41})[^\s$€£¥₹%?!]+(?: [^\s$€£¥₹%?!]+){0,2}")
_NO_RESOURCE = re.compile(
    # answers, states, grades, colours, periods, and what costs and materials are counted in
    "|".join((*YES, *NO)) + r"|y|n|nej|nee|si|是|否|wahr|falsch|vrai|faux"
    r"|ok|done|open|closed|new|to ?do|doing|pending|planned|blocked|active|ongoing|late|delayed"
    r"|(not |in)?(started|progress|complete|completed|finished)|in[ _-](progress|review)"
    r"|on (hold|track)|(non-?|not )?critical"
    r"|offen|erledigt|fertig|terminé|en cours|à faire|pendiente|en curso|hecho|pendente|concluído"
    r"|(very )?(high|low)|medium|normal|urgent|optional|hoch|mittel|niedrig|haute|moyenne|basse"
    r"|alt[ao]|m[eé]di[ao]|ba(j|ix)[ao]|высокий|средний|низкий|高|中|低"
    r"|red|green|blue|yellow|amber|orange|#[0-9a-f]{6}|task|milestone|https?:.*"
    r"|(phase|fase|faza|stage|etap[ae]?|этап|sprint|week|q) ?\w{1,3}"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)day|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w* [0-9]+"
    r"|usd|eur|euros?|gbp|chf|kr|zł|руб|元|km|kg|tons?|pcs"
)
_MEASURES = ("m", "m2", "m3", "m²", "m³", "t")
"""In capitals, these are machines."""


def refuse_shared_owners(body: Body, tasks: list[Task], links: list[Link]) -> None:
    """Leave out each such column, unless reading it as resources could change the schedule."""
    doubted = [column for column in body.all("owner") if column.guess.role or _holds_names(column)]
    for column in body.all("owner"):
        column.role = "left out"
    if not doubted:
        return
    order = Order(tasks, links)
    earlier = (
        order.earlier_tasks() if len(tasks) <= _MOST_TASKS_COMPARED else dict.fromkeys(range(len(tasks)), 0)
    )
    working = {t: bits for t, bits in earlier.items() if tasks[t].duration and t not in order.summaries}
    shared = [(column, cell) for column in doubted if (cell := next(_shared(column, tasks, working), None))]
    if shared:
        column, cell = shared[0]
        flags = f"{column.flag('resources')} if they must not, or {column.flag('ignore')}"
        others = f"; the same goes for {listed([c.label for c, _ in shared[1:]])}" if shared[1:] else ""
        message = f"{quoted(cell.text)} in {column.label} has tasks that may overlap; give {flags}{others}"
        raise cell_error(body.source, cell, message)


def _holds_names(column: Column) -> bool:
    """Few short texts that repeat, as notes and descriptions do not."""
    cells = [names_in(cell.text) for cell in column.entries().values()]
    names = [name for own in cells for name in own]
    if any(cell.text in _MEASURES for cell in column.cells.values()):
        return False
    fitting = sum(all(_NAME.fullmatch(n) and not _NO_RESOURCE.fullmatch(n) for n in own) for own in cells)
    return 3 * fitting >= 2 * len(cells) and len({*names}) <= max(_FEW_NAMES, 3 * len(names) // 4)


def _shared(column: Column, tasks: list[Task], earlier: dict[int, int]) -> Iterator[Cell]:
    """The cells with a name whose last task need not have ended, and which is no resource of theirs yet."""
    last: dict[str, int] = {}
    for task in filter(column.says, earlier):
        for name in {*names_in(column.cells[task].text)} - {*map(loosely, tasks[task].demands)}:
            if name in last and not earlier[task] >> last[name] & 1:
                yield column.cells[task]
            last[name] = task
