"""Units, fractions, the four types of links, lags, release dates and deadlines."""

import random
from fractions import Fraction
from itertools import pairwise, product

import pytest

from petrisched import InputError, loads, search
from petrisched.model.limits import Deadline, Release
from petrisched.structure.project import as_project
from samples import refusal

pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")


def read(text, **options):
    return loads(text, format="csv", **options)


@pytest.mark.parametrize(
    ("first", "second", "ticks", "unit", "tick"),
    [
        ("2.5", "4", [5, 8], None, "1/2"),
        ("2,5 Tage", "1,25 Tage", [10, 5], "days", "1/4"),
        ("0.1", "2e-1", [1, 2], None, "1/10"),
        ("4.166666666666667", "1", [25, 6], None, "1/6"),
        ("12.16666667", "0.333333", [73, 2], None, "1/6"),
        ("PT8H0M0S", "PT16H0M0S", [8, 16], "hours", "1"),
        ("P2D", "P1W", [2, 7], "days", "1"),
        ("P1DT12H", "PT0.5H", [72, 1], "hours", "1/2"),
        ("1h 30m", "0:45", [90, 45], "minutes", "1"),
        ("3 days?", "milestone", [3, 0], "days", "1"),
    ],
)
def test_times_are_scaled_exactly(first, second, ticks, unit, tick):
    net = read(f"Task;Duration\na;{first}\nb;{second}\n")
    assert [t.duration for t in net.transitions] == ticks
    assert (net.table.unit, net.table.tick) == (unit, Fraction(tick))


def test_result_is_stated_in_the_planners_unit():
    table = read("Task,Duration (days)\na,2.5\n").table
    assert [table.with_unit(ticks) for ticks in (2, 13, 200)] == ["1 day", "6.5 days", "100 days"]


def test_units_come_from_a_column_or_from_ms_project():
    assert [t.duration for t in read("Task,Duration,Unit\na,2,hours\nb,5,min\n").transitions] == [120, 5]
    net = read("Name,Duration,Outline Level\na,1 wk,1\nb,4 hrs,1\n")
    assert [t.duration for t in net.transitions] == [40, 4]
    assert "--set days_per_week=5 --set hours_per_day=8" in net.warnings[0]


def test_fractions_too_fine_for_the_limit_are_refused():
    assert "above the limit" in refusal("Task,Duration\na,0.000001\nb,5000\n", "csv").message


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("After", "1SS+2 days"),
        ("After", "1-SS=P2D"),
        ("After", "1-SS>P2D"),
        ("After", "1AA+2 Tage"),
        ("After", "dig (SS+2)"),
        ("After", "1: SS 2"),
        ("After", "1SS+50%"),
        ("After", "1FS-2d"),
        ("After", "1-FS=P-2D"),
        ("After", "1FF+1"),
        ("After", "1SF + 5"),
        ("After,Lag", "1,-2"),
        ("After,Dependency type,Lag", "1,Start to Start,2 days"),
        ("After,Predecessor Details", "1,1: SS 2"),
    ],
)
def test_spellings_of_a_link_give_one_net(titles, cells):
    text = "ID,Task,Duration,{}\n1,dig,4\n2,pour,3,{}\n"
    assert read(text.format(titles, cells)) == read(text.format("After", "1SS+2"))


def test_links_that_let_the_first_task_end_leave_a_project():
    text = 'ID,Duration,After,Lag\n1,2,,\n2,1,1SS+3,\n3,1,"1,2","4,0"\n4,1,"3FS+0,5 days",\n'
    assert as_project(read(text)).successors == [{1: 2, 2: 8}, {2: 0}, {3: 1}, {}]


def test_release_dates_and_deadlines_are_read_as_numbers_only():
    net = read("Task,Duration,Release date,Deadline\nPhase,,1,9\n  a,2,3,\n  b,1,,4\n")
    assert net.limits == (Release("a", 3), Release("b", 1), Deadline("a", 9), Deadline("b", 4))
    net = read("Task,Duration,Deadline\na,2,2026-03-01\n")
    assert not net.limits
    assert "no calendar" in net.warnings[0]


def random_table(rng):
    """Three tasks, of which the last two may stand under a summary, the fourth row."""
    durations, uses = [rng.randint(0, 3) for _ in range(3)], [rng.random() < 0.6 for _ in range(3)]
    windows = [(rng.choice([0, 0, 0, 2]), rng.choice([None] * 5 + [4])) for _ in range(3)]
    pairs = rng.sample([(0, 1), (0, 2), (1, 2), (0, 3), (1, 0), (3, 0), (2, 1)], rng.randint(1, 3))
    kinds = (rng.choice(["FS", "SS"] + ["FF", "SF"] * (b != 3)) for _, b in pairs)
    links = [(a, b, kind, rng.randint(-3, 2)) for (a, b), kind in zip(pairs, kinds, strict=True)]
    return durations, uses, windows, links


def is_kept(starts, durations, uses, windows, links):
    spans = [(start, start + duration) for start, duration in zip(starts, durations, strict=True)]
    busy = sorted(span for span, use in zip(spans, uses, strict=True) if use and span[0] < span[1])
    fits = all(r <= s and (d is None or e <= d) for (s, e), (r, d) in zip(spans, windows, strict=True))
    spans.append((min(spans[1][0], spans[2][0]), max(spans[1][1], spans[2][1])))
    return (
        fits
        and all(a[1] <= b[0] for a, b in pairwise(busy))
        and all(spans[b][kind[1] == "F"] >= spans[a][kind[0] == "F"] + lag for a, b, kind, lag in links)
    )


def test_random_links_agree_with_trying_every_start():
    rng, outcomes = random.Random(0), []
    while len(outcomes) < 60:
        durations, uses, windows, links = problem = random_table(rng)
        rows = ["ID,Task,Duration,After,Crew,Release,Deadline"]
        for t, name in ((0, "a"), (3, "Phase"), (1, "  b"), (2, "  c")):
            after = ";".join(f"{a}{kind}{lag:+}" for a, b, kind, lag in links if b == t)
            own = (durations[t], "Al" * uses[t], windows[t][0], windows[t][1] or "") if t < 3 else [""] * 4
            rows.append("{},{},{},{after},{},{},{}".format(t, name, *own, after=after))
        try:
            net = read("\n".join(rows))
        except InputError as error:
            assert "cycle" in error.message
            continue
        valid = (starts for starts in product(range(13), repeat=3) if is_kept(starts, *problem))
        best = min((max(map(sum, zip(starts, durations, strict=True))) for starts in valid), default=None)
        result = search(net)
        assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best), rows
        if best is not None:
            starts = {firing.transition: firing.start for firing in result.schedule}
            assert is_kept([starts[name] for name in "abc"], *problem), rows
        outcomes.append(best)
    assert None in outcomes
