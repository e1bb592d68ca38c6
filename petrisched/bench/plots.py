"""The plots of a report, as SVG. Each has a panel for each set."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter

from petrisched.bench.figures import PARAMETERS, Study

# Okabe and Ito's colours. Markers and dashes repeat at other periods, and tell lines apart without them.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", "-.", ":")
_PANELS_IN_A_ROW = 3
_SHORTEST_TIME = 1e-4
_SETTINGS: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "petrisched",
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "font.size": 9,
}


class Plot(NamedTuple):
    file: str
    title: str
    svg: bytes


def plots(study: Study) -> list[Plot]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs that only the viewer's fonts need to have
        drawn = [
            Plot("solved.svg", "Instances solved over time", _svg(_solved_over_time(study))),
            Plot("distance.svg", "Distance from the best known", _svg(_distance(study))),
        ]
        if figure := _success_by_parameter(study):
            drawn.append(Plot("success.svg", "Success rate by parameter", _svg(figure)))
    return drawn


def _solved_over_time(study: Study) -> Figure:
    figure, panels = _panels(len(study.sets))
    times = [max(row.seconds, _SHORTEST_TIME) for row in study.rows if row.seconds is not None]
    first, last = min(times, default=0.01) / 2, max(times, default=1) * 1.2
    first = min(first, last / 30)
    styles = _styles(study)
    for axes, (name, groups) in zip(panels, study.sets.items(), strict=True):
        for label, rows in groups.items():
            solved = sorted(max(row.seconds or 0, _SHORTEST_TIME) for row in rows if study.proved(row))
            end = max(max(row.seconds or 0 for row in rows), min(rows[0].time_limit or last, last))
            counts = [*range(len(solved) + 1), len(solved)]
            axes.step([first, *solved, end], counts, where="post", markevery=[-1], **styles[label])
        instances = len({row.model_id for rows in groups.values() for row in rows})
        axes.set(title=f"{name} ({instances})", xlabel="seconds", ylabel="instances proved", xscale="log")
        axes.set(xlim=(first, last * 1.3), ylim=(-0.03 * instances, 1.05 * instances))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return _with_legend(figure, study)


def _distance(study: Study) -> Figure:
    """For each configuration, a bar from its mean lower bound to its mean objective."""
    figure, panels = _panels(len(study.sets), height=1.2 + 0.35 * len(study.labels))
    styles = _styles(study)
    for number, (axes, (name, groups)) in enumerate(zip(panels, study.sets.items(), strict=True)):
        for place, label in enumerate(styles):
            figures = study.figures(groups.get(label, []))
            colour = styles[label]["color"]
            if figures.bound_under is not None:
                bars = axes.barh(place, -figures.bound_under, 0.6, fc="white", ec=colour, hatch="///")
                if figures.bound_under:
                    axes.bar_label(bars, [f"{figures.bound_under:.2f}"], padding=3)
            bars = axes.barh(place, figures.objective_over or 0, 0.6, color=colour)
            text = "no schedule" if figures.objective_over is None else f"{figures.objective_over:.2f}"
            if 0 < figures.scheduled < figures.runs:
                text += f"\n({figures.scheduled} of {figures.runs})"
            axes.bar_label(bars, [text if figures.runs else "not run"], padding=3)
        reach = 1.7 * max(1, *map(abs, axes.get_xlim()))
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(title=name, xlabel=f"% lower bound under | % {study.measure} over", xlim=(-reach, reach))
        axes.set_ylim(len(styles) - 0.5, -0.5)
        axes.set_yticks(range(len(styles)), [] if number % _PANELS_IN_A_ROW else list(map(_short, styles)))
        axes.xaxis.set_major_formatter(lambda x, _: f"{abs(x):g}")
        axes.grid(False, axis="y")
    return figure


def _success_by_parameter(study: Study) -> Figure | None:
    tables = [
        (name, title, table)
        for name in study.sets
        for parameter, title in PARAMETERS.items()
        if (table := study.by_parameter(name, parameter))
    ]
    if not tables:
        return None
    figure, panels = _panels(len(tables), height=2.4)
    styles = _styles(study)
    for axes, (name, title, table) in zip(panels, tables, strict=True):
        for label in study.sets[name]:
            rates = [groups[label].success_rate if label in groups else math.nan for groups in table.values()]
            axes.plot(list(table), rates, **styles[label])
        axes.set(title=name, xlabel=title.lower(), ylabel="% proved", ylim=(-5, 105))
        if len(table) <= 8:
            axes.set_xticks(list(table))
    return _with_legend(figure, study)


def _panels(count: int, height: float = 3.0) -> tuple[Figure, Iterator[Axes]]:
    columns = min(count, _PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure = Figure((max(6.5, 3.6 * columns), height * rows + 0.4), layout="constrained")
    return figure, (figure.add_subplot(rows, columns, number + 1) for number in range(count))


def _styles(study: Study) -> dict[str, dict[str, Any]]:
    looks = zip(study.labels.values(), cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    return {
        label: {"color": colour, "marker": marker, "linestyle": dash, "fillstyle": "none"}
        for label, colour, marker, dash in looks
    }


def _with_legend(figure: Figure, study: Study) -> Figure:
    styles = _styles(study)
    labels = list(map(_short, styles))
    columns = max(1, int(figure.get_figwidth() / (0.8 + 0.075 * max(map(len, labels)))))
    figure.set_figheight(figure.get_figheight() + 0.2 * (len(labels) // columns))
    handles = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, handlelength=3)
    return figure


def _short(label: str) -> str:
    return label if len(label) <= 44 else f"{label[:12]}…{label[-31:]}"


def _svg(figure: Figure) -> bytes:
    for text in figure.findobj(Text):
        text.set_text("".join(c if c.isprintable() else " " for c in text.get_text()))
    content = io.BytesIO()
    figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()
