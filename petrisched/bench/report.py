"""The report of a bench folder, in Markdown."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from petrisched.bench.figures import PARAMETERS, Figures, Study, size_text
from petrisched.bench.folder import Folder
from petrisched.bench.rows import FAILURES, Row
from petrisched.runtime.files import write_file

REPORT_FILE = "report.md"
_MOST_LISTED = 50
_SUMMARY_COLUMNS = (
    "Set",
    "Configuration",
    "Runs",
    "Proved",
    "With a schedule",
    "Total time (s)",
    "Mean time (s)",
    "{} over best (%)",
    "Bound under best (%)",
    "Expansions",
    "Peak memory",
)


def write_report(folder: Folder, study: Study) -> Path:
    """Write report.md and its plots into the folder."""
    blocks = ["# Benchmark report"]
    if study.rows:
        from petrisched.bench.plots import plots

        blocks += [*_troubles(study), *_summary(study), *_success(study)]
        for plot in plots(study):
            write_file(folder.path / plot.file, plot.svg)
            blocks += [f"## {plot.title}", f"![{plot.title}]({plot.file})"]
        blocks += [*_each_model(study), *_configurations(study)]
    else:
        blocks.append("No run has finished.")
    blocks += _origin(folder, study)
    write_file(folder.path / REPORT_FILE, "\n\n".join(blocks) + "\n")
    return folder.path / REPORT_FILE


def seconds_text(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds:.4f}" if seconds < 0.1 else f"{seconds:.2f}"


def percent_text(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:.2f}"


def _troubles(study: Study) -> Iterator[str]:
    unchecked = sum(not row.check for row in study.rows)
    yield (
        f"Runs: {len(study.rows)}. Checked against an expected.csv: {len(study.rows) - unchecked}. "
        f"Wrong answers: {len(study.faults)}."
    )
    wrong = [(row, study.faults[row.key]) for row in study.rows if row.key in study.faults]
    failed = [(row, f"{row.status}: {row.message}") for row in study.rows if row.status in FAILURES]
    for title, cases in (("Wrong answers", wrong), ("Runs that failed", failed)):
        if cases:
            yield f"## {title}"
            lines = ([row.title, study.labels[row.contestant], why] for row, why in cases[:_MOST_LISTED])
            yield _table(["Model", "Configuration", "What happened"], lines, text_columns=3)
            if len(cases) > _MOST_LISTED:
                yield f"results.csv has the other {len(cases) - _MOST_LISTED}."


def _summary(study: Study) -> Iterator[str]:
    yield "## Summary"
    lines = [
        [name, label, *_summary_cells(study.figures(rows))]
        for name, groups in study.sets.items()
        for label, rows in groups.items()
    ]
    yield _table(
        [title.format(study.measure.capitalize()) for title in _SUMMARY_COLUMNS], lines, text_columns=2
    )
    yield (
        "Times run from opening the file to the answer, and cover unproved runs too. The best known is the "
        f"least {study.measure} in expected.csv or in any run here. Each distance is a mean over the runs "
        "that have a schedule, or a bound."
    )


def _summary_cells(figures: Figures) -> list[object]:
    return [
        figures.runs,
        figures.proved,
        figures.scheduled,
        seconds_text(figures.total_seconds),
        seconds_text(figures.mean_seconds),
        percent_text(figures.objective_over),
        percent_text(figures.bound_under),
        f"{figures.expanded:,}",
        size_text(figures.peak_memory) if figures.peak_memory else "-",
    ]


def _success(study: Study) -> Iterator[str]:
    yield "## Success rate and mean time"
    yield "Each cell has the percentage of runs that ended in a proof, and the mean seconds of those runs."
    for name, groups in study.sets.items():
        parts = {"All": {label: study.figures(rows) for label, rows in groups.items()}}
        for parameter in PARAMETERS:
            for value, figures in study.by_parameter(name, parameter).items():
                parts[f"{parameter.upper()} = {value:g}"] = figures
        lines = ([part, *(_success_cell(by.get(label)) for label in groups)] for part, by in parts.items())
        yield f"### {_escaped(name)}"
        yield _table(["Instances", *groups], lines)


def _success_cell(figures: Figures | None) -> str:
    if figures is None:
        return "-"
    time = f" ({seconds_text(figures.mean_seconds_proved)} s)" if figures.proved else ""
    return f"{figures.success_rate:.1f}%{time}"


def _each_model(study: Study) -> Iterator[str]:
    titles = {row.model_id: row.title for row in study.rows}
    if len(titles) <= _MOST_LISTED:
        cells = {(row.model_id, row.contestant): _answer_cell(row) for row in study.rows}
        lines = ([title, *(cells.get((key, c), "-") for c in study.labels)] for key, title in titles.items())
        yield "## Each model"
        yield f"Each cell has the optimum, or the lower bound and the {study.measure}, and the seconds."
        yield _table(["Model", *study.labels.values()], lines)


def _answer_cell(row: Row) -> str:
    answer = row.status
    if row.status == "optimal":
        answer = str(row.objective)
    elif row.lower_bound is not None:
        answer = f"{row.lower_bound} to {'?' if row.objective is None else row.objective}"
    return answer if row.seconds is None else f"{answer} ({seconds_text(row.seconds)} s)"


def _configurations(study: Study) -> Iterator[str]:
    lines = []
    for key, label in study.labels.items():
        rows = [row for row in study.rows if row.contestant == key]
        methods = Counter(row.method for row in rows if row.method).most_common(4)
        row = rows[0]
        lines.append(
            [
                label,
                "; ".join(method for method, _ in methods),
                "none" if row.time_limit is None else f"{row.time_limit:g} s",
                "default" if row.memory_limit is None else size_text(row.memory_limit),
                row.threads,
            ]
        )
    yield "## Configurations"
    yield _table(["Configuration", "Methods", "Time limit", "Memory limit", "Threads"], lines, text_columns=2)


def _origin(folder: Folder, study: Study) -> Iterator[str]:
    yield "## Commands"
    runs = Counter(row.command for row in study.rows)
    for number, command in enumerate(folder.commands, 1):
        text = str(command.get("command"))
        fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
        yield f"Command {number}, started {_escaped(command.get('started'))}. Runs: {runs[number]}."
        yield f"{fence}sh\n{text}\n{fence}"
    yield "## Hardware and versions"
    used = Counter(row.machine for row in study.rows)
    lines = (
        [
            name,
            f"{machine['processor']}, {machine['cores']} cores, {size_text(machine['memory'])}",
            machine["system"],
            ", ".join(f"{package} {version}" for package, version in machine["versions"].items()),
            used[name],
        ]
        for name, machine in folder.machines.items()
    )
    yield _table(["Machine", "Hardware", "System", "Versions", "Runs"], lines, text_columns=4)


def _table(header: Sequence[str], lines: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    head, *body = (f"| {' | '.join(map(_escaped, line))} |" for line in (header, *lines))
    rule = "|---" * text_columns + "|---:" * (len(header) - text_columns) + "|"
    return "\n".join([head, rule, *body])


def _escaped(text: object) -> str:
    """Text that Markdown shows as it is. An underscore inside a word is no markup."""
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(str(text).split()))
