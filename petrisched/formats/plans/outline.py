"""Which rows of a table are summaries of others: by levels, by outline numbers or by indentation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from petrisched.dsl.source import quoted
from petrisched.formats.plans.amounts import Number, parse_number
from petrisched.formats.plans.body import Column
from petrisched.formats.plans.columns import Columns
from petrisched.formats.plans.links import plain_id
from petrisched.formats.plans.plan import Link, Task, ancestors, parents_by_level
from petrisched.formats.plans.sheet import YES, cell_error

Parents: TypeAlias = list[int | None]

_SUMMARY_WORDS = ("summary", "summary task", "phase", "group", "heading")


class _Outline(NamedTuple):
    column: Column
    parents: Parents
    is_doubtful: bool = False
    """The column may well mean something else, so its summaries must look like ones."""


def apply_outline(columns: Columns, tasks: list[Task], links: list[Link], *, off: bool) -> list[Link]:
    """Give each task its parent. Returns the links, without those between a summary and its own tasks."""
    source = columns.body.source
    for outline in () if off else _outlines(columns):
        children: dict[int, list[Number]] = {}
        for task, parent in zip(tasks, outline.parents, strict=True):
            if parent is not None:
                children.setdefault(parent, []).append(task.duration)
        if not children or (outline.is_doubtful and not _is_believed(columns, outline, tasks, children)):
            continue
        for task, parent in zip(tasks, outline.parents, strict=True):
            task.parent = parent
        above = [ancestors(source, tasks, t) for t in range(len(tasks))]
        own = {s for a, b, _, _ in links for s, t in ((a, b), (b, a)) if s in above[t]}
        working = {s for s in sorted(own) if _does_work(columns, outline.column, tasks, s, children[s])}
        for t, task in enumerate(tasks):
            task.parent = next((summary for summary in above[t] if summary not in working), None)
        if outline.column.role == "left out" and len(working) < len(children):
            outline.column.role = "outline"
        for s, durations in children.items():
            if s not in working and 0 < tasks[s].duration < max(durations) and not columns.body.outline:
                message = (
                    f"{quoted(tasks[s].name)} is read as a summary, though it is shorter than a task under it"
                )
                source.warn(f"{message}; --column outline= reads every row as a task", tasks[s].line)
                break
        summaries = own - working
        return [x for x in links if not any(s in summaries and s in above[t] for s, t in (x[:2], x[1::-1]))]
    return links


def _is_believed(
    columns: Columns, outline: _Outline, tasks: list[Task], children: dict[int, list[Number]]
) -> bool:
    has_duration = (columns.body.one("duration") or outline.column).entries()
    if all(
        s not in has_duration
        or (len(durations) > 1 and tasks[s].duration in (sum(durations), max(durations)))
        for s, durations in children.items()
    ):
        return True
    column = outline.column
    if column.guess.role == "level":
        message = (
            f"{column.label} may be an outline; give {column.flag('outline')} or {column.flag('ignore')}"
        )
        raise cell_error(columns.body.source, column.title, message)
    return False


def _does_work(columns: Columns, column: Column, tasks: list[Task], head: int, within: list[Number]) -> bool:
    """A row that is linked with the rows under it is a task, unless its duration sums them up."""
    source, task = columns.body.source, tasks[head]
    if columns.body.outline or not (columns.body.one("duration") or column).says(head):
        return False
    if task.duration in (sum(within), max(within)):
        raise source.error(
            f"{quoted(task.name)} looks like a summary, but is linked with a task under it; give "
            f"{column.flag('outline')} if it is one, or --column outline= if every row is a task",
            task.line,
            1,
        )
    source.warn(f"{quoted(task.name)} is linked with a task under it, so it is read as a task too", task.line)
    return True


def _outlines(columns: Columns) -> Iterator[_Outline]:
    """What may show the outline, the surest first."""
    count, name, id = len(columns.body.rows), columns.body.one("name"), columns.body.one("id")
    if column := columns.body.outline:
        for parents in (_by_indent(columns, column), _by_level(column, count), _by_number(column, count)):
            is_flat = column.guess.role == "outline" and parents == _by_level(column, count)
            yield _Outline(column, [None] * count if is_flat or not parents else parents)
        if not column.is_mostly("times") or column.guess.role == "parent":
            yield _Outline(column, _by_name(columns, column))
        return
    left_out = columns.body.all("left out")
    for column in left_out:
        if column.guess.role == "level" and (parents := _by_level(column, count)):
            yield _Outline(column, parents, is_doubtful=bool(column.guess.rank))
    for column in columns.body.all("parent"):
        yield _Outline(column, _by_name(columns, column))
    for column in [c for c in left_out if c.guess.role in ("outline", "id", None)] + [
        *filter(None, (id, name))
    ]:
        if parents := _by_number(column, count):
            yield _Outline(column, parents)
    for column in filter(None, (name, id)):
        if parents := _by_indent(columns, column):
            steps = (
                column.cells[t].indent - column.cells[p].indent
                for t, p in enumerate(parents)
                if p is not None
            )
            # One space is as likely a slip as a level.
            yield _Outline(column, parents, is_doubtful=max(steps, default=0) < 2)
    if name:
        bullets = [_bullets(text) for text in name.texts(count)]
        yield _Outline(name, parents_by_level(bullets) if 0 in bullets[:1] else [None] * count)
    for column in (c for c in left_out if c.guess.role == "summary"):
        words = _SUMMARY_WORDS + YES * ("summary" in column.title.text.casefold())
        yield _Outline(
            column, parents_by_level([text.casefold() not in words for text in column.texts(count)])
        )


def _bullets(name: str) -> int:
    """How deep the dashes or bullets before a name put it."""
    match = re.match(r"[-–•>→└├│─]+ ", name)
    return len(match[0]) if match else 0


def _by_level(column: Column, count: int) -> Parents | None:
    levels = {task: parse_number(cell.text) for task, cell in column.entries().items()}
    whole = {task: level for task, level in levels.items() if isinstance(level, int)}
    if len(whole) < len(levels) or (column.guess.role != "level" and len({*whole.values()}) == count):
        return None
    return _among(whole, count)


def _by_indent(columns: Columns, column: Column) -> Parents | None:
    """Names that are padded to start or to end below each other are not indented."""
    text, cells = columns.body.source.text, column.cells
    starts = {task: cell.at - text.rfind("\n", 0, cell.at) for task, cell in cells.items() if cell.indent}
    ends = {start + len(cells[task].text) for task, start in starts.items()}
    is_padded = len(starts) == len(cells) and len({*starts.values()}) == 1
    is_padded |= (
        len(starts) > 1 and len(ends) == 1 and len({c.indent + len(c.text) for c in cells.values()}) == 1
    )
    if not starts or is_padded or column.is_mostly("amounts"):
        return None
    return _among({task: cell.indent for task, cell in cells.items()}, len(columns.body.rows))


def _among(levels: dict[int, int], count: int) -> Parents:
    """The parents by level, of the rows that have one."""
    rows = [*levels]
    found = {rows[at]: rows[p] for at, p in enumerate(parents_by_level([*levels.values()])) if p is not None}
    return [found.get(task) for task in range(count)]


def _by_number(column: Column, count: int) -> Parents | None:
    """1.2 is under 1, or under 1.0. The number may stand before a name."""
    texts = [text.partition(" ")[0].rstrip(".") for text in column.texts(count)]
    texts = [text.replace("-", ".") for text in texts] if column.guess.role == "outline" else texts
    codes = [text if re.fullmatch(r"[A-Za-z0-9]+(\.[0-9]+)*", text) else "" for text in texts]
    codes = [plain_id(code) if column.role != "name" or code[:1].isdigit() else "" for code in codes]
    rows = {code: task for task, code in enumerate(codes) if code}
    if len(rows) < sum(map(bool, codes)):
        return None

    def parent(code: str) -> int | None:
        while code := code.rpartition(".")[0]:
            # Decimals such as 1 and 1.5 are no outline, which counts from 1.1.
            if code in rows and (column.guess.role == "outline" or {code + ".1", code + ".01"} & rows.keys()):
                return rows[code]
        return None

    return [parent(code[:200]) for code in codes]


def _by_name(columns: Columns, column: Column) -> Parents:
    found = {task: columns.finder.links.of(cell, task) for task, cell in column.entries().items()}
    return [found[task][0].task if found.get(task) else None for task in range(len(columns.body.rows))]
