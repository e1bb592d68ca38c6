"""Durations that follow from PERT's three estimates, or from starts and finishes."""

import random
from datetime import date, timedelta

import pytest

from petrisched import InputError, load, loads
from samples import refusal

pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")

DATED = "Task,Start Date,End Date,After\na,{},{},\nb,{},{},a\n"


def durations(text, **options):
    net = loads(text, format="csv", **options)
    return [net.table.with_unit(net.transition(name).duration) for _, name in net.table.tasks]


@pytest.mark.parametrize(
    "titles",
    [
        "Optimistic,Most Likely,Pessimistic",
        "opt_time,likely_time,pes_time",
        "Tiempo optimista,Tiempo más probable,Tiempo pesimista",
        "a,m,b",
        "to,tm,tp",
        "min,mode,max",
    ],
)
def test_three_estimates_give_the_expected_time(titles):
    text = f"Activity,Predecessors,{titles}\nA,-,1,2,9\nB,A,3,4,6\n"
    assert durations(text) == ["3", "25/6"]
    assert "weighted 1:4:1" in loads(text, format="csv").table.reading
    assert durations(text, columns={"duration": "D"}) == ["2", "4"]


def test_stated_duration_goes_before_the_estimates():
    assert durations("Activity,a,m,b,te\nA,1,2,9,5\n") == ["5"]


def test_estimates_keep_their_unit_in_any_order():
    assert durations("Task,Worst (days),Best (days),Likely (days)\nA,9,1,2\n") == ["3 days"]


def test_letters_that_are_no_estimates_stay_resources():
    assert durations("Task,Duration,a,m,b\ncapacity,,3,3,3\nA,7,1,2,3\n") == ["7"]
    assert "no capacity" in refusal("Task,Duration,a,m,b\nx,7,3,2,1\n", "csv").message


def test_missing_estimate_is_refused():
    assert "cell B3" in refusal("Task,Best,Likely,Worst\nA,1,2,3\nB,,2,3\n", "csv").message


@pytest.mark.parametrize(
    ("cells", "want"),
    [
        ("2026-03-05|2026-03-06|2026-03-09|2026-03-17", ["2 days", "7 days"]),
        ("Thu 3/5/26|Fri 3/6/26|Mon 3/9/26|Tue 3/10/26", ["2 days", "2 days"]),
        ("5.3.2026|7.3.2026|8.3.2026|10.3.2026", ["3 days", "3 days"]),
        ("16/03/2026|18/03/2026|18/03/2026|19/03/2026", ["2 days", "1 day"]),
        ("2-Mar-26|3-Mar-26|4 March 2026|2026-03-06 00:00:00", ["2 days", "3 days"]),
        ("0|2.5|3|7", ["2.5", "4"]),
        ("1|5|6|7", ["5", "2"]),
    ],
)
def test_start_and_finish_give_the_duration(tmp_path, cells, want):
    text = DATED.format(*cells.split("|"))
    assert durations(text) == want
    (tmp_path / "plan.txt").write_text(text)
    assert "durations are counted" in load(tmp_path / "plan.txt").warnings[0]


@pytest.mark.parametrize(
    ("cells", "setting", "value", "want"),
    [
        ("2026-03-02|2026-03-03|2026-03-05|2026-03-06", "finish_included", 1, ["2 days", "2 days"]),
        ("2026-03-02|2026-03-03|2026-03-04|2026-03-10", "days_per_week", 5, ["2 days", "5 days"]),
        ("2/3/2026|3/3/2026|4/3/2026|5/3/2026", "day_first", 1, ["2 days", "2 days"]),
    ],
)
def test_what_the_dates_leave_open_is_asked_for(cells, setting, value, want):
    text = DATED.format(*cells.split("|"))
    assert f"--set {setting}={value}" in refusal(text, "csv").message
    assert durations(text, params={setting: value}) == want
    with pytest.raises(InputError, match=setting):
        durations(text, params={setting: 3})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Task,Start,Finish\na,2026-03-02,2026-03-03\n", "--column after="),
        (DATED.format("2026-03-02", "2026-03-03", "2026-03-05", "2026-03-04"), "cell C3: the task finishes"),
        (DATED.format("2026-03-02", "2026-03-03", "", "2026-03-04"), "cell C3: the row has a finish but no"),
        (DATED.format("2026-03-02 08:00", "2026-03-03", "2026-03-04", "2026-03-04"), "cell B2"),
    ],
)
def test_dates_that_give_no_duration_are_refused(text, words):
    assert words in refusal(text, "csv").message


def test_random_dated_plans_are_read_rightly_or_refused():
    rng, opened = random.Random(0), 0
    for _ in range(100):
        week, included = rng.choice([5, 7]), rng.randint(0, 1)
        days = [d for n in range(120) if (d := date(2026, 3, 2) + timedelta(n)).weekday() < week]
        at, lengths, rows = rng.randrange(7), [rng.randint(1, 9) for _ in range(5)], ["ID,Start,Finish,After"]
        for task, length in enumerate(lengths, 1):
            rows.append(f"{task},{days[at]},{days[at + length - included]},{task - 1}")
            at += length
        try:
            found = durations("\n".join(rows))
        except InputError as error:
            assert "--set" in error.message
            continue
        assert [int(text.split()[0]) for text in found] == lengths, rows
        opened += 1
    assert opened > 40
