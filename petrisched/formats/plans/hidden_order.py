"""A table with no links is refused if a column or another sheet may order the tasks in some other way."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice

from petrisched.formats.plans.amounts import looks_like_date
from petrisched.formats.plans.body import Body, Column
from petrisched.formats.plans.links import Links
from petrisched.formats.plans.sheet import sheet_rows
from petrisched.formats.plans.titles import title_words
from petrisched.formats.text import Source

_ROWS_LOOKED_AT = 50
_CODES = re.compile(r"(?:[A-Z]{1,3}[-_]?[0-9]{1,5}[,; ]*+)+")


def refuse_hidden_order(body: Body, names: list[str]) -> None:
    advice = "add a column titled Predecessors, or give"
    if start := body.one("start"):
        message = f"no column holds links, and {start.label} may stand for an order"
        raise body.error(start, f"{message}; {advice} --column after= if the tasks are free")
    words = Counter(word for name in names for word in _words(name))
    for column in (c for c in body.columns if c.role in (None, "name") and not c.is_given):
        texts, title = [cell.text for cell in column.cells.values()], title_words(column.title.text)
        is_counted = all(map(str.isdigit, texts)) and len({*texts}) > 1 and not looks_like_date(texts[0])
        is_job = re.fullmatch(r"job ?(id|name|no)?", title) and len({*texts}) < len(texts)
        is_step = is_counted and column.role is None and re.fullmatch(r"(step|stage|operation)( no)?", title)
        is_start = is_counted and re.match(r"start|begin", title)
        ways = f"{column.flag('release')} for earliest starts, or " if is_start else ""
        free = f"{ways}{column.flag('ignore')} if the tasks are free"
        if is_job or is_step or is_start:
            message = f"no column holds links, and {column.label} may stand for an order"
            raise body.error(column, f"{message}; {advice} {free}")
        if column.role is None and _resembles_links(body, column, names, words):
            message = f"{column.label} looks like links, but its cells do not give the names or IDs of tasks"
            raise body.error(
                column, f"{message}; write those and give {column.flag('after')}, or give {free}"
            )


def refuse_sheet_of_links(sheet: Source, links: Links) -> None:
    """One in which most rows name tasks, and some row names two, as a list of pairs and a matrix do."""
    rows = [*islice(sheet_rows(sheet, "\t"), _ROWS_LOOKED_AT)]
    named = [
        {x.task for cell in row.filled.values() for x in links.if_any(cell.text, 0) or ()} for row in rows
    ]
    if 2 * sum(map(bool, named)) >= len(rows) and any(len(tasks) > 1 for tasks in named):
        raise sheet.error(
            "this sheet may hold the links; list them under the titles Predecessor and Successor, "
            "or give --column after= if the tasks are free",
            rows[0].line,
            1,
        )


def _resembles_links(body: Body, column: Column, names: list[str], words: Counter[str]) -> bool:
    """The first or the last task has nothing, and most others a code or a rare word of another's name."""
    if column.guess.role not in (None, "after", "before") or not body.timed or column.is_mostly("times"):
        return False
    found = [
        bool(_CODES.fullmatch(cell.text))
        or any(0 < words[word] < 3 for word in _words(cell.text) - _words(names[task]))
        for task, cell in column.entries().items()
    ]
    has_end = not (column.says(body.timed[0]) and column.says(body.timed[-1]))
    return has_end and 2 * sum(found) > len(found)


def _words(text: str) -> set[str]:
    return {word for word in re.findall(r"[^\W\d]+", text[:200].casefold()) if len(word) > 3}
