"""MS Project XML and GanttProject files mean what the same plan does as a table."""

import pytest

from petrisched import PetrischedWarning, load, loads, search
from samples import SAMPLES, refusal

pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")

TABLE = """ID,Task,Duration,After,Resources
7,survey,8,,
2,Build,,7FS+2,
3,  façade,16,,Crew[50%]
4,  roof,24,{},Crew
"""
ROOF = {"mspdi": "<Name>roof</Name>", "gan": 'duration="16"/>'}


@pytest.mark.parametrize(("format", "unit"), [("mspdi", "hours"), ("gan", "days")])
def test_tasks_outline_links_and_assignments_are_read(tmp_path, format, unit):
    (tmp_path / "plan.xml").write_text(SAMPLES[format], encoding="utf-8")
    with pytest.warns(PetrischedWarning, match="left out: calendars"):
        net = load(tmp_path / "plan.xml")
    assert net == loads(TABLE.format(""), format="csv")
    assert (search(net).makespan, net.table.unit) == (50, unit)
    assert search(load(tmp_path / "plan.xml", capacities={"Crew": 2})).makespan == 34


@pytest.mark.parametrize(("kind", "theirs", "gans"), [("FF", 0, 3), ("FS", 1, 2), ("SF", 2, 4), ("SS", 3, 1)])
def test_each_type_of_link_has_its_code(kind, theirs, gans):
    link = f"<PredecessorLink><PredecessorUID>3</PredecessorUID><Type>{theirs}</Type><LinkLag>-600</LinkLag>"
    project = SAMPLES["mspdi"].replace(ROOF["mspdi"], f"{ROOF['mspdi']}{link}</PredecessorLink>")
    depend = f'duration="16"><depend id="4" type="{gans}" difference="-1"/></task>'
    gantt = SAMPLES["gan"].replace(ROOF["gan"], depend)
    table = loads(TABLE.format(f"3{kind}-1"), format="csv")
    assert loads(project, format="mspdi") == loads(gantt, format="gan") == table


@pytest.mark.parametrize(("lag", "format", "hours"), [(4800, 7, 8), (50, 19, 4), (28800, 8, 16)])
def test_lag_may_be_a_percentage_or_elapsed_time(lag, format, hours):
    text = SAMPLES["mspdi"].replace("1200</LinkLag>", f"{lag}</LinkLag><LagFormat>{format}</LagFormat>")
    assert loads(text, format="mspdi").place("survey_to_Build_start").delay == hours


def test_what_is_left_out_is_counted():
    extra = "<ConstraintType>4</ConstraintType><Deadline>2026-01-05</Deadline><Active>0</Active>"
    net = loads(SAMPLES["mspdi"].replace(ROOF["mspdi"], ROOF["mspdi"] + extra), format="mspdi")
    assert "the date constraints of 1 task; the deadlines of 1 task; the inactive work of" in net.warnings[0]
    assert net.transition("roof").duration == 0


@pytest.mark.parametrize(
    "outlines",
    [("", ""), ("<WBS>1</WBS>", "<WBS>1.1</WBS>"), ("<OutlineLevel>1</OutlineLevel>",) * 2],
)
def test_summary_does_no_work_without_its_levels_and_an_empty_row_is_no_task(outlines):
    text = """<Project><Tasks>
    <Task><UID>0</UID><Name>all</Name><Summary>1</Summary><Duration>PT9H</Duration>{}</Task>
    <Task><UID>1</UID></Task>
    <Task><UID>2</UID><Name>dig</Name><Duration>PT4H</Duration>{}</Task>
    </Tasks></Project>"""
    assert loads(text.format(*outlines), format="mspdi").table.tasks == (("dig", "dig"),)


def test_load_with_many_digits_is_rounded_down():
    net = loads(SAMPLES["gan"].replace('load="50', 'load="41.2345678912" was="'), format="gan")
    assert (net.place("Crew").tokens, net.transition("façade").inputs[0].weight) == (10_000, 4123)
    assert "rounded down" in net.warnings[-1]


def test_milestone_of_an_older_gantt_project_takes_no_time():
    text = SAMPLES["gan"].replace('duration="8"', 'duration="1" meeting="true"')
    assert loads(text, format="gan").transition("survey").duration == 0


@pytest.mark.parametrize(
    ("format", "old", "new", "line", "words"),
    [
        ("mspdi", "PT8H0M0S", "8", 4, "needs a <Duration> such as"),
        ("mspdi", "<PredecessorUID>7", "<PredecessorUID>9", 7, "'9' is that of no task"),
        ("mspdi", "<UID>4", "<UID>3", 10, "already given on line 9"),
        ("mspdi", "<Type>1</Type><LinkLag>", "<Type>0</Type><LinkLag>", 6, "any of 2 tasks may end it"),
        ("gan", 'type="2"', 'type="5"', 3, "1, 2, 3 or 4"),
        ("gan", ' duration="24"', "", 5, "the duration must be a number"),
        ("gan", ROOF["gan"], 'duration="16"><depend id="2"/></task>', 5, "a summary that it stands under"),
    ],
)
def test_fault_is_refused_at_its_line(format, old, new, line, words):
    error = refusal(SAMPLES[format].replace(old, new, 1), format)
    assert words in error.message
    assert error.line == line
