"""PSPLIB projects, single-mode (.sm) and multi-mode (.mm)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from petrisched.formats.project import Job, Mode, SizeCheck, Supply, compile_project
from petrisched.formats.rows import Row, next_row, refuse_more, rows_of
from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Net

_SECTIONS = ("precedencerelations", "requests/durations", "resourceavailabilities")
_SETTINGS = ("projects", "jobs", "horizon", "renewable", "nonrenewable", "doubly")
_REMARKS = ("filewithbasedata", "initialvalue", "resources", "projectinformation", "pronr")


class _Header(NamedTuple):
    jobs: int
    renewable: int
    budgets: int
    horizon: Row | None


def read(source: Source) -> Net:
    rows = (row for row in rows_of(source) if row.text.strip().strip("*-"))
    header = _read_header(source, rows)
    jobs, mode_counts = _read_precedences(source, rows, header.jobs)

    titles = _open_section(source, rows, "REQUESTS/DURATIONS", f"the precedences of {header.jobs} jobs")
    supply_names = _supply_names(titles, header)
    jobs = _read_modes(source, rows, jobs, mode_counts, len(supply_names))

    supplies = _read_supplies(source, rows, header, supply_names)
    if header.horizon:
        horizon = header.horizon.number(_value_index(header.horizon))
        if horizon < sum(max(mode.duration for mode in job.modes) for job in jobs):
            source.warn(f"the horizon of {horizon} is not enforced as a deadline", header.horizon.line)
    return compile_project(source, supplies, jobs)


def _key(row: Row) -> str:
    """A line in one spelling, whatever its spaces and case."""
    return "".join(row.words).lower().lstrip("-").replace("non-", "non")


def _value_index(row: Row) -> int:
    index = next((i + 1 for i, word in enumerate(row.words) if word.endswith(":")), len(row.words))
    if index == len(row.words):
        raise row.error("expected a colon, a space and a number", index)
    return index


def _read_header(source: Source, rows: Iterator[Row]) -> _Header:
    """Everything up to and with the title of the precedences."""
    settings: dict[str, Row] = {}
    previous, ignored = "", []
    while not (key := _key(row := next_row(source, rows, "PRECEDENCE RELATIONS"))).startswith(_SECTIONS[0]):
        setting = next((name for name in _SETTINGS if key.startswith(name)), None)
        if setting in settings:
            raise row.error(f"this was already given on line {settings[setting].line}")
        if setting:
            settings[setting] = row
        elif previous.startswith("pronr"):
            _check_project_row(row)
        elif row.words[0].isdigit() or key.startswith(("jobnr", *_SECTIONS)):
            raise row.error("expected a PSPLIB header and the title PRECEDENCE RELATIONS before this line")
        elif not key.startswith(_REMARKS):
            ignored.append(row.line)
        previous = key

    def count(name: str, limit: int, what: str) -> int:
        return settings[name].limited(_value_index(settings[name]), limit, what) if name in settings else 0

    for name, example in (("jobs", "jobs (incl. supersource/sink ): 32"), ("renewable", "- renewable: 4 R")):
        if name not in settings:
            raise row.error(f"the header above lacks a line such as '{example}'")
    if ignored:
        more = f", as are {len(ignored) - 1} more of the header" if len(ignored) > 1 else ""
        source.warn(f"this line is not part of the PSPLIB format, and is ignored{more}", ignored[0])
    if count("projects", MAX_TRANSITIONS, "projects") > 1:
        raise settings["projects"].error("files with several projects are not read")
    if count("doubly", MAX_PLACES, "resources"):
        raise settings["doubly"].error(
            "doubly constrained resources are not read; give each as a renewable and a nonrenewable one"
        )
    jobs = count("jobs", MAX_TRANSITIONS, "jobs")
    if not jobs:
        raise settings["jobs"].error("the project has no jobs", _value_index(settings["jobs"]))
    renewable, budgets = (count(name, MAX_PLACES, "resources") for name in ("renewable", "nonrenewable"))
    return _Header(jobs, renewable, budgets, settings.get("horizon"))


def _check_project_row(row: Row) -> None:
    """The due date and its cost belong to another objective. A release date would shift every start."""
    release = row.exactly(6, "the project information")[2]
    if release:
        row.source.warn(f"times are counted from the release date: add {release} to each", row.line)


def _open_section(source: Source, rows: Iterator[Row], title: str, after: str) -> Row:
    """Check a section's title, and return the line with its column titles."""
    row = next_row(source, rows, title)
    if not _key(row).startswith(title.lower()):
        raise row.error(f"expected the title {title} after {after}")
    return next_row(source, rows, f"the column titles of {title}")


def _data_row(source: Source, rows: Iterator[Row], what: str) -> Row:
    row = next_row(source, rows, what)
    if row.words[0][0].isalpha() and _key(row).startswith(_SECTIONS):
        raise row.error(f"the section above is cut short: it ends before {what}")
    return row


def _job_position(row: Row, index: int, number: int, count: int) -> int:
    if not 1 <= number <= count:
        raise row.error(f"job {number} does not exist: the jobs are numbered 1 to {count}", index)
    return number - 1


def _read_precedences(source: Source, rows: Iterator[Row], count: int) -> tuple[list[Job], list[int]]:
    """The jobs, as yet without modes, and how many modes each has."""
    titles = next_row(source, rows, "the precedences")
    if not _key(titles).startswith("job"):
        raise titles.error("expected the column titles 'jobnr. #modes #successors successors'")
    size = SizeCheck(source)
    jobs: dict[int, Job] = {}
    mode_counts = [0] * count
    for done in range(count):
        row = _data_row(source, rows, f"row {done + 1} of the {count} rows of precedences")
        values = row.numbers()
        if len(values) < 3:
            raise row.error("the row is too short: it needs a job, its modes and its successors", len(values))
        if len(values) != 3 + values[2]:
            row.exactly(3 + values[2], f"job {values[0]}, with {values[2]} successors,")
        j = _job_position(row, 0, values[0], count)
        if j in jobs:
            raise row.error(f"job {j + 1} was already given on line {jobs[j].line}")
        if not values[1]:
            raise row.error(f"job {j + 1} has no mode", 1)
        size.add(row.line, places=values[2], transitions=values[1])
        successors = {_job_position(row, i, values[i], count): 0 for i in range(3, len(values))}
        jobs[j], mode_counts[j] = Job(f"a{j + 1}", (), successors, row.line), values[1]
    return [jobs[j] for j in range(count)], mode_counts


def _supply_names(titles: Row, header: _Header) -> list[str]:
    """The resource columns, such as R1 and N1, in the file's own order."""
    names = [kind.upper() + number for kind, number in re.findall(r"(?i)\b([RND])\s*([0-9]+)", titles.text)]
    found = [sum(name[0] == kind for name in set(names)) for kind in "RN"]
    if found != [header.renewable, header.budgets] or sum(found) != len(names) or titles.words[0].isdigit():
        raise titles.error(
            f"expected column titles with {header.renewable} renewable resources (R 1, R 2, ...) and "
            f"{header.budgets} nonrenewable ones (N 1, ...), as the header says"
        )
    return names


def _read_modes(
    source: Source, rows: Iterator[Row], jobs: list[Job], mode_counts: list[int], width: int
) -> list[Job]:
    modes: dict[int, list[Mode]] = {}
    for done in range(len(jobs)):
        row = _data_row(source, rows, f"the duration of job {done + 1}")
        number, *values = row.exactly(3 + width, f"a job with its mode, duration and {width} demands")
        j = _job_position(row, 0, number, len(jobs))
        if j in modes:
            raise row.error(f"job {number} already has its duration and demands")
        modes[j] = []
        for mode in range(1, mode_counts[j] + 1):
            if mode > 1:
                what = f"mode {mode} of job {number}"
                row = _data_row(source, rows, what)
                values = row.exactly(2 + width, what)
            if values[0] != mode:
                raise row.error(f"expected mode {mode} of job {number}, not {values[0]}", int(mode == 1))
            name = f"a{number}" if mode == 1 else f"a{number}_m{mode}"
            modes[j].append(Mode(name, values[1], list(enumerate(values[2:]))))
    return [Job(job.name, modes[j], job.successors, job.line) for j, job in enumerate(jobs)]


def _read_supplies(source: Source, rows: Iterator[Row], header: _Header, names: list[str]) -> list[Supply]:
    if not names:
        refuse_more((row for row in rows if not _key(row).startswith(_SECTIONS[2])), "the last job")
        return []
    titles = _open_section(source, rows, "RESOURCEAVAILABILITIES", f"the durations of {header.jobs} jobs")
    order = _supply_names(titles, header)
    if set(order) != set(names):
        raise titles.error(f"expected the resources of the demands above: {', '.join(names)}")
    row = next_row(source, rows, "the resource availabilities")
    amounts = dict(zip(order, row.exactly(len(names), "the availabilities"), strict=True))
    refuse_more(rows, "the resource availabilities")
    if source.text.endswith(row.words[-1]) and "***" in source.text:
        raise source.error_at_end("the file is cut short, perhaps within this number: no line of * closes it")
    return [Supply(name, amounts[name], name[0] == "R") for name in names]
