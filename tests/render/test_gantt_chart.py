import csv
import io
from dataclasses import replace
from fractions import Fraction

import pytest

import petrisched
from drawings import result_of, texts, texts_by_key
from petrisched import InputError, PetrischedWarning
from petrisched.model.table import TaskTable
from petrisched.render.suffixes import GANTT_ROWS
from petrisched.render.text import schedule_csv, text_gantt

pytestmark = pytest.mark.filterwarnings("error")

SHIFT = """
resource saw = 1
place raw = 2, cut, done
transition work takes 3 uses saw until 20: raw -> cut
transition ship takes 1 from 4: cut -> done
closed saw from 4 until 8
goal done = 2
minimize 2 * late(ship, 9)
"""


@pytest.fixture
def shift():
    return result_of(petrisched.loads(SHIFT), ("work", 0), ("ship", 4), ("work", 8), ("ship", 11))


@pytest.fixture
def table():
    net = petrisched.loads(
        "place a = 1, b = 1, c, d\ntransition t1 takes 5: a -> c\ntransition t2 takes 2: b -> d\n"
        "transition helper: c, d ->\ngoal a = 0, b = 0, c = 0, d = 0"
    )
    net = replace(net, table=TaskTable((("=dig", "t1"), ("order pipes", "t2")), "days", Fraction(1, 2)))
    return result_of(net, ("t1", 0), ("t2", 0), ("helper", 5))


@pytest.mark.parametrize("by", ["part", "transition"])
def test_closed_periods_dates_and_the_objective_show(shift, by):
    lines = set(texts(petrisched.gantt(shift, by=by).to_svg()))
    assert {"closed", "due date", "late", "earliest start", "minimize 2 × late(ship, 9)"} <= lines
    assert "makespan 12 and objective 6 (proved least)" in lines


def test_a_part_that_waits_for_a_limit_names_it(shift):
    assert {"raw #2", "saw is closed"} <= set(texts(petrisched.gantt(shift).to_svg()))


def test_a_machines_row_shows_when_it_is_closed_and_when_its_parts_are_due(shift):
    svg = petrisched.gantt(shift, by="machine").to_svg()
    assert "<title>closed from 4 until 8</title>" in svg
    assert "<title>due date 9</title>" in svg


@pytest.mark.parametrize("by", GANTT_ROWS)
def test_a_page_finds_the_axis_and_the_firings(shift, by):
    assert {"axis:12", "f0", "f2"} <= set(texts_by_key(petrisched.gantt(shift, by=by).to_svg()))


def test_a_short_bar_loses_the_words_that_its_row_says_before_it_gets_a_number(models):
    result = petrisched.search(petrisched.load(models / "robot_cell.tpn"))
    for by in ("part", "machine"):
        lines = texts(petrisched.gantt(result, by=by).to_svg())
        assert {"load", "move", "unload", "turning_shaft"} <= set(lines)
        assert not [line for line in lines if line.startswith("1: ")]


def test_the_legend_explains_work_that_needs_no_machine(shift):
    assert "on no machine" in texts(petrisched.gantt(shift, by="part").to_svg())


def test_rows_that_the_net_lacks_fall_back_with_a_warning(table):
    with pytest.warns(PetrischedWarning, match="no machine is used, so the rows are tasks"):
        assert "order pipes" in texts(petrisched.gantt(table, by="machine").to_svg())
    with pytest.raises(InputError, match="'part', 'machine', 'transition', 'resource', not 'job'"):
        petrisched.gantt(table, by="job")


def test_the_chart_of_a_table_speaks_of_its_tasks_and_unit(table):
    lines = texts(petrisched.gantt(table).to_svg())
    assert {"=dig", "order pipes", "days", "0–2.5", "cannot slip", "can slip"} <= set(lines)
    assert "makespan 2.5 days, proved shortest" in lines
    for shown in (
        " ".join(lines),
        text_gantt(table),
        table._repr_mimebundle_()["text/html"].partition("<p>")[2],
    ):
        assert "order pipes" in shown
        assert "helper" not in shown


def test_the_csv_of_a_table_marks_the_tasks_that_cannot_slip(table):
    assert list(csv.reader(io.StringIO(schedule_csv(table)))) == [
        ["task", "start", "end", "unit", "critical"],
        ["'=dig", "0", "2.5", "days", "yes"],
        ["order pipes", "0", "1", "days", "no"],
    ]


def test_thirds_do_not_look_like_dates_to_a_spreadsheet(table):
    net = replace(table.net, table=replace(table.net.table, tick=Fraction(1, 3)))
    assert ",0,1.666667," in schedule_csv(replace(table, net=net))
