"""A column that could change the schedule is used, or refused with the option that settles it."""

import re
import shlex

import pytest

from petrisched import InputError, load, loads, search
from samples import refusal

pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")

CANON = 'Task,Duration,After\nA,3,\nB,4,A\nC,2,A\nD,1,"B,C"\n'


def read(text, **options):
    return loads(text, format="csv", **options)


def makespan(text, **options):
    result = search(read(text, **options))
    assert result.status == "optimal"
    return result.makespan


@pytest.mark.parametrize(
    "text",
    [
        CANON.replace("After", "Comes once these are over"),
        CANON.replace("Task,Duration,After", "Verkefni,Lengd,Undanfari"),
        CANON.replace("Task,Duration,After", "Vorgang,Dauer in Tagen,Vorgänger"),
        CANON.replace("Task,Duration,After", "任务名称,工期,紧前工作"),
        CANON.replace("Task,Duration,After", "# activityName,time_weeks,Immediate Predecessor(s)"),
        CANON.replace("After", "Notes"),
        CANON.replace('"B,C"', "B,C"),
        CANON.replace("After", "After,,").replace('"B,C"', "B,C,"),
        CANON.replace("A,3,", "A,3,NA").replace('"B,C"', "BC"),
        CANON.replace("A,3,", "A,3,0").replace('"B,C"', "B C"),
        CANON.replace('"B,C"', "B & C"),
        CANON.replace('"B,C"', "B-C"),
        CANON.replace("A,3,", "A,3,[]").replace('"B,C"', "\"['B', 'C']\""),
        CANON.replace("After\n", "After\n,(days),\n") + "Total,10,\nPrinted on Monday\n",
        CANON.replace("B,4", "Second phase,,\n# a remark, or two\nB,4"),
        f"```csv\n{CANON}```\n",
        "ac,pr,du\nA,-,3\nB,A,4\nC,A,2\nD,BC,1\n",
        "Task,Duration,Predecessor of\nA,3,B;C\nB,4,D\nC,2,D\nD,1,\n",
        "Task,Duration,Pred 1,Pred 2\nA,3,,\nB,4,A,\nC,2,A,\nD,1,B,C\n",
        'Task,Duration,Leiðir til\nA,3,"B,C"\nB,4,D\nC,2,D\nD,1,\n',
        'Task,Duration,Predecessors,Successors\nA,3,,"B,C"\nB,4,A,D\nC,2,A,D\nD,1,"B,C",\n',
        "Task,Days,Cost,% Done,Start,After\nA,3,9,0,1/2/26,\nB,4,8,0,2/2/26,A\nC,2,7,50,,A\nD,1,1,0,,B;C\n",
        "ID,Task,Duration,Priority,Undanfari\n1,A,3,2,\n2,B,4,1,1\n3,C,2,1,1\n4,D,1,3,2;3\n",
        "Númer,Verk,Lengd,Undanfari\n1,A,3,\n2,B,4,1\n3,C,2,1\n4,D,1,2;3\n",
        "Task,Code,Duration,After\nA,t1,3,\nB,t2,4,t1\nC,t3,2,t1\nD,t4,1,t2|t3\n",
        ",Task,Duration,After\n0,A,3,\n1,B,4,A\n2,C,2,A\n3,D,1,B;C\n",
        "Task Name,Duration,Predecessors\nA,3,\nB,4,1\nC,2,1\nD,1,2;3\n",
        "Description,Activity,Days,Needs\ndig,A,3,-\npour,B,4,A\nwire,C,2,A\nrest,D,1,B;C\n",
        "Task,From,To,Duration\nA,1,2,3\nB,2,3,4\nC,2,3,2\nD,3,4,1\n",
        "Task,Duration,Owner,After\nA,3,Ann,\nB,4,Ann,A\nC,2,Bo,A\nD,1,Ann,B;C\n",
        "Task,Duration\nA,3\nB,4\nC,2\nD,1\n\nPredecessor,Successor\nA,B\nA,C\nB,D\nC,D\n",
        CANON.replace("After", "Ref"),
        CANON.replace("After", "Predecessors (FS or SS)"),
        "ID,Task Name,Duration,After\n0,All,9,\n1,A,3,\n2,B,4,1\n3,C,2,1\n4,D,1,2;3\n",
        "Task,Phase,Duration,After\nA,Z,3,\nB,A,4,A\nC,A,2,A\nD,A,1,B;C\n",
        CANON.replace("After", "Type"),
        CANON.replace('"B,C"', "B\nD,1,C"),
        "ID,Task,Duration,Must be completed first\n1,A,3,\n2,B,4,1\n3,C,2,1\n4,D,1,2;3\n",
        "ID,Task,Duration,After\n1,A,3,#N/A\n2,B,4,Task 1\n3,C,2,#1\n4,D,1,Task 2;Task 3\n",
        "ID,Task,Duration,#Successors,Successors\n1,A,3,2,2 3\n2,B,4,1,4\n3,C,2,1,4\n4,D,1,0,\n",
        "Task,Duration,Atburðir\nA,3,1-2\nB,4,2-3\nC,2,2-3\nD,1,3-4\n",
        "Task,Start,End,Duration\nA,1,2,3\nB,2,3,4\nC,2,3,2\nD,3,4,1\n",
        "1;A;3;days;9;EUR\n2;B;4;days;8;EUR;1\n3;C;2;days;7;EUR;1\n4;D;1;days;9;EUR;2;3\n",
        "A;3;-\nB;4;A\nC;2;A\nD;1;B,C\n",
        "A,3\nB,4,A\nC,2,A\nD,1,B,C\n",
        "A,-,3\nB,A,4\nC,A,2\nD,B;C,1\n",
        "10,A,3,\n20,B,4,10\n25,C,2,10\n40,D,1, 20;25\n",
        "<a title>\n1;A;3;days\n2;B;4;days;1\n3;C;2;days;1\n4;D;1;days;2;3\n",
        "A 3 NA\nB 4 A\nC 2 A\nD 1 B,C\n",
        "Task name   Duration   Depends on\nA     3\nB     4    A\nC  2  A\nD  1 day  B, C\n",
        "| Task | Duration | After |\n|---|--:|---|\n|A|3||\n|B|4|A|\n| C | 2 | A |\n| D | 1 | B, C |\n",
    ],
)
def test_table_as_it_comes_gives_the_plain_net(tmp_path, text):
    (tmp_path / "plan.txt").write_text(text, encoding="utf-8")
    assert read(text) == load(tmp_path / "plan.txt") == read(CANON)


@pytest.mark.parametrize(
    ("text", "flag", "want"),
    [
        ("Task,Duration,Wants\nmix,3,\npour,4,mix\ncure,5,poor\n", "--column ignore=Wants", 5),
        ("Task,Duration,When\nmix,3,\npour,4,once mix is over\n", "--column ignore=When", 4),
        ("Task,Duration,Parallel to\nmix,3,\npour,4,mix\n", "--column ignore='Parallel to'", 4),
        ("ID,Task,Duration,Notes\n1,mix,3,\n2,pour,4,1\n", "--column after=Notes", 7),
        ("Task,Duration,Crew\nA,3,\nB,4,A\n", "--column after=Crew", 7),
        ("Task,Duration,Crew\nA,3,\nB,4,A\n", "--column resources=Crew", 4),
        ("Task,Duration,Comments\nmix,3,\npour,4,after mix\n", "--column ignore=Comments", 4),
        ("Task,Duration,Eftir\nmix sand,3,\npour,4,the sand\n", "--column ignore=Eftir", 4),
        ("Task,Duration,Eftir\nmix,3,\npour,4,T1\n", "--column ignore=Eftir", 4),
        ("Step,Task,Duration\n1,mix,3\n2,pour,4\n", "--column ignore=Step", 4),
        ("Task,Duration,After,Link type\nmix,3,,\npour,4,mix,loose\n", "--column ignore='Link type'", 7),
        ("Task,Duration,After,Overlap %\nmix,4,,\npour,4,mix,-50%\n", "--column lag='Overlap %'", 6),
        ("Task,Duration,Labour\nmix,3,2\npour,4,1\n", "--column ignore=Labour", 4),
        ("Task,Duration,Needs oven\nmix,3,yes\npour,4,yes\nrest,5,no\n", "--capacity 'Needs oven'=N", 7),
        ("Task,Duration,Vél\nmix,3,M2\npour,4,M2\n", "--column resources='Vél'", 7),
        ("Task,Duration,Men,Boss\ncapacity,,4,\nmix,3,1,Al\npour,4,1,Al\n", "--column resources=Boss", 7),
        ("Task,Duration,After,Yfir\nall,7,,\na,3,,all\nb,4,a,all\n", "--column outline=Yfir", 7),
        ("Task,Duration,chef\nmix,3,1\npour,4,1\n", "--capacity chef=N", 7),
        ("Task,Duration,Ann\nmix,3,x\npour,4,x\n", "--capacity Ann=N", 7),
        ("Task,Duration,Resources\nmix,3,1\npour,4,1\n", "--capacity Resources=N", 7),
        ("Task,Duration,After,Wait (days)\nmix,3,,\npour,4,mix,2\n", "--column lag='Wait (days)'", 9),
        ("Task,Duration,Owner\nmix,3,Ann\npour,4,Ann\n", "--column resources=Owner", 7),
        ("Task,Duration,Machine type\nmix,3,saw\npour,4,saw\n", "--column resources='Machine type'", 7),
        ("Verk,Lengd,Starfsmaður\nmix,3,Jón\npour,4,Jón\n", "--column resources='Starfsmaður'", 7),
        ("Task,Duration,Fólk\nmix,3,Jón & Ása\npour,4,Ása[100%]\n", "--column resources='Fólk'", 7),
        ("mix,3,-,crane\npour,4,-,crane\n", "--column resources=D", 7),
        ("Task,Duration,Crew,Room\nmix,3,Al,lab\npour,4,Bo,lab\n", "--column resources=Room", 7),
        ("Task,Dauer,After,Ruhe (Tage)\nmix,3,,\npour,4,mix,2\n", "--column lag='Ruhe (Tage)'", 9),
        ("Task,Duration,After,Start delay\nmix,3,,\npour,4,mix,2\n", "--column lag='Start delay'", 9),
        ("Task,Duration,After,Hold time\nmix,3,,\npour,4,mix,2\n", "--column lag='Hold time'", 9),
        ("Task,Duration,Eining,After\nmix,1,d,\npour,4,h,mix\n", "--set hours_per_day=8", 12),
        ("Task,Duration,Einheit\nmix,3,Fass\npour,4,Sack\n", "--column ignore=Einheit", 4),
        ("Task,Duration,Due\nmix,3,5\npour,4,9\n", "--column ignore=Due", 4),
        ("Task,Optimistic,Most likely\nmix,1,3\n", "--column duration='Most likely'", 3),
        ("ID,Job,Machine,Time\n1,j,saw,3\n2,j,drill,4\n", "--column ignore=Job", 4),
        ("Task,Duration,Level\nmix,9,1\npour,4,2\n", "--column outline=Level", 4),
        ("ID,Duration,After\n1,4,\n1.1,4,1\n", "--column outline=", 8),
        ("Task,Duration,After\nmix,1 day,\npour,4 hours,mix\n", "--set hours_per_day=8", 12),
        ("Task,Duration,After\nmix,1 week,\npour,4 d,mix\n", "--set days_per_week=5", 9),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(text, flag, want):
    message = refusal(text, "csv").message
    assert flag in message
    assert "remove" not in message
    option, setting = shlex.split(flag)
    name, value = setting.split("=")
    keyword = {"--column": "columns", "--capacity": "capacities", "--set": "params"}[option]
    given = value if option == "--column" else int(value.replace("N", "1"))
    assert makespan(text, **{keyword: {name: given}}) == want


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Annað", ("Jón", "Jón", "Ása", "Jón")),
        ("Annað", ("", "ask at the office before it starts", "ask at the office before it starts", "")),
        ("Annað", ("Done", "In progress", "In progress", "Not started")),
        ("Annað", ("$100", "$100", "$100", "$5")),
        ("Annað", ("100 kr", "250 kr", "250 kr", "")),
        ("Annað", ("100%", "50%", "50%", "0%")),
        ("Annað", ("m3", "m2", "m2", "kg")),
        ("Annað", ("", "fetch the long ladder and nails", "fetch the long ladder and nails", "")),
        ("Annað", ("Fase 1", "Fase 2", "Fase 2", "Fase 3")),
        ("Annað", ("2.3.2026", "5.3.2026", "5.3.2026", "9.3.2026")),
        ("Bemerkung", ("", "nass", "nass", "")),
        ("Vorgangsmodus", ("Manuell geplant",) * 4),
        ("2026-03-02", ("x", "x", "x", "")),
    ],
)
def test_column_that_cannot_change_the_schedule_needs_no_option(title, cells):
    rows = zip(CANON.splitlines(), (title, *cells), strict=True)
    assert read("".join(f"{row},{cell}\n" for row, cell in rows)) == read(CANON)


@pytest.mark.parametrize(
    "rows",
    ["b,4,a,Al\na,3,,Al\n", "First,,,\n  a,3,,Al\nThen,,First,\n  b,4,,Al\n", "a,3,,Al\nb,4,a,Al\nc,0,,Al\n"],
)
def test_owner_whose_tasks_follow_each_other_is_left_out(rows):
    assert makespan("Task,Duration,After,Owner\n" + rows) == 7


def test_each_column_that_may_name_resources_must_be_settled():
    text = "Task,Duration,Vél,Maður\na,3,saw,Al\nb,4,saw,Bo\nc,2,drill,Bo\n"
    assert "the same goes for 'Maður'" in refusal(text, "csv").message
    with pytest.raises(InputError, match="resources='Maður'"):
        read(text, columns={"resources": "Vél"})
    assert makespan(text, columns={"resources": ["Vél", "Maður"]}) == 7
    assert makespan(text, columns={"resources": ""}) == 4


@pytest.mark.parametrize(
    ("text", "tasks"),
    [
        (CANON + "total,20,\n", 5),
        (CANON + "total,2,\n", 5),
        (CANON + "total,10,D\n", 5),
        (CANON + "total station,10,\n", 5),
        ("Task,Duration,Men\ncapacity,,2\na,3,1\nb,4,1\ntotal,9,2\n", 3),
        ("ID,Duration\na,3\nb,4\ntotal,9\n", 3),
        (CANON + "Total,10,\n", 4),
        (CANON.replace("C,2", "Subtotal,7,\nC,2"), 4),
        (CANON.replace("C,2", "Subtotal,6,\nC,2"), 5),
        (CANON + "Total duration,8,\n", 4),
        ("Task,Duration\nAll,7\n  a,3\n  b,4\nTotal,7\n", 2),
        ("ID,Task,Duration\n1,a,3\n2,b,4\n,Total,9\n", 2),
        ("Task,Duration,Cost\na,3,1\nb,4,2\nc,1,2\nTotal,9,5\n", 3),
    ],
)
def test_last_row_is_one_of_totals_only_if_its_cells_bear_that_out(text, tasks):
    assert len(read(text).table.tasks) == tasks


def test_list_that_runs_into_a_titled_column_is_refused():
    text = "Task,Duration,After,Notes\na,1,,slow\nb,9,,wet\nc,1,a,b\nd,1,,dry\n"
    assert "put quotes around" in refusal(text, "csv").message


def test_cell_that_is_missing_between_spaces_is_refused():
    assert "lacks a cell" in refusal("ID  Duration  After  Crew\n1  3  x\n2  4  1  x\n", "csv").message


def test_first_row_with_a_faulty_duration_is_no_header():
    assert "cell B1: a duration of 'soon'" in refusal("A;soon\nB;4;A\nC;2;A\n", "csv").message
    assert "'A' has no duration" in refusal("A;;-\nB;4;A\nC;2;A\n", "csv").message


@pytest.mark.parametrize(("title", "good", "bad"), [("Unit", "hours", "huors"), ("Kind", "SS", "SX")])
def test_slip_in_a_column_of_units_or_types_does_not_get_it_left_out(title, good, bad):
    text = f"Task,Duration,After,{title}\na,1,,{good}\nb,1,a,{bad}\n"
    assert "cell D3" in refusal(text, "csv").message


def test_column_with_no_title_is_given_by_its_letter():
    text = "A,5,3,-\nB,7,4,A\n"
    assert "--column duration=C" in refusal(text, "csv").message
    assert makespan(text, columns={"duration": "C", "ignore": "B"}) == 7


def test_one_line_says_how_the_columns_were_read():
    net = read("ID,Task,Days,Preceded by,Cost\n1,dig,3,,5\n2,pour,4,1,9\n")
    assert net.table.reading == (
        "read 'ID' as id, 'Task' as name, 'Days' as duration, 'Preceded by' as after; "
        "2 tasks, 1 link; times in days"
    )
    assert net.warnings == ("<text>:1: left out: 'Cost'",)
    assert read("Task,Days,Cost\ndig,3,5\n", columns={"ignore": "cost"}).warnings == ()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"after": "Aftr"}}, "did you mean 'After'"),
        ({"columns": {"colour": "After"}}, "choose from name"),
        ({"columns": {"name": ["Task", "After"]}}, "only one"),
        ({"columns": {"after": "After", "ignore": "After"}}, "two roles"),
        ({"capacities": {"crane": 2}}, "no resource of this file"),
        ({"params": {"n": 2}}, "cannot set 'n'"),
    ],
)
def test_option_that_does_not_fit_the_table_is_refused(options, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(CANON, **options)


@pytest.mark.parametrize(
    ("cells", "capacities", "want"),
    [
        (("Crew", "crew ", "Ann"), {}, 7),
        (("Crew", "Crew", "Crew"), {"crew": 2}, 5),
        (("Crew[50%]", "Crew[50%]", "Crew"), {}, 6),
        (("Crew[200%]", "Crew", "Crew"), {}, 7),
        (("2 fitters", "1 fitter", "fitters: 1"), {"fitters": 3}, 5),
        (("Ann;Bo", "Ann", "Bo & Cy"), {}, 7),
        (("R&D", "TBD", "TBD"), {}, 4),
        (("Ann", "Bo", "all"), {}, 6),
        (("Sand[5 tons]", "Sand[1 ton]", ""), {}, 4),
    ],
)
def test_named_resources_have_capacity_one_unless_more_is_said(cells, capacities, want):
    text = "Task,Duration,Resource Names\na,3,{}\nb,4,{}\nc,2,{}\n".format(*cells)
    assert makespan(text, capacities=capacities) == want


@pytest.mark.parametrize(
    "text",
    [
        "Task,Duration,Crew (max 2)\na,3,1\nb,4,1\nc,2,1\n",
        "Task,Duration,Time\ncapacity,,2\na,3,1\nb,4,1\nc,2,1\n",
        "Task,Duration,Resource,Units,Capacity\na,3,saw,2,4\nb,4,saw,2,\nc,2,saw,2,4\n",
        "Task,Duration,Resource Type,Resources Required\na,3,Men,2\nb,4,Men,2\nc,2,Men,2\n"
        "\nResource Type,Available Quantity,Rate\nMen,4,90\n",
        "Task,Duration,Men\na,3,1\nb,4,1\nc,2,1\nResource limit,,2\n",
        "Task,Duration,Crew\na,3,Men\nb,4,Men\nc,2,Men\n\nResource,Number\nMen,2\n",
        "Task,Duration,Machine\na,3,1\nb,4,2\nc,2,1\n",
        "Task,Duration,Crew\na,3,Men\nb,4,Men\nc,2,Men\n\nResource,Max Units\nMen,200%\n",
        "Task,Duration,Men\na,3,1\nb,4,1\nc,2,1\n\nResource,Capacity\nMen,2\n",
        "ID,Name,Duration,Resources,Assignments\n0,a,3,Al,7:50.00\n1,b,4,Al,7:50.00\n2,c,2,Al,7:50.00\n"
        "\n\nID,Name,Default role\n7,Al,Default:0\n",
    ],
)
def test_capacity_may_stand_in_the_file(text):
    assert makespan(text) == 5


@pytest.mark.parametrize(
    "text",
    [
        "ID,Task,Duration,After\n1,survey,2,\n2,Build,9,1\n3,  frame,3,\n4,  roof,4,\n5,inspect,1,2\n",
        "Task,Duration,After\nsurvey,2,\nBuild,,survey\n frame,3,\n roof,4,Build\ninspect,1,Build\n",
        "ID,Task,Duration,After\n1,survey,2,\n2,Build,9,1\n2.1,frame,3,\n2.2,roof,4,\n3,inspect,1,2\n",
        "WBS,Task,Duration,After\n1.0,survey,2,\n2.0,Build,9,1.0\n2.1,work,3,\n2.2,work,4,\n3.0,inspect,1,2.0\n",
        "ID,Task,Outline Level,Days,After\n0,All,0,7,\n1,survey,1,2,\n2,Build,1,9,1\n3,frame,2,3,\n"
        "4,Top,2,4,\n5,roof,3,4,\n6,inspect,1,1,2\n",
        "ID,Task,Days,After,Outline number\n0,dig,2,,1\n1,Build,9,0,2\n2,a,3,,2.1\n3,b,4,,2.2\n4,c,1,1,3\n",
        "Task,Days,After\nsurvey,2,\nBuild,9,survey\n- frame,3,\n- roof,4,\ninspect,1,Build\n",
        "Task,Subtask,Days,After\nsurvey,,2,\nBuild,,9,survey\n,a,3,\n,b,4,\ninspect,,1,Build\n",
        "WBS,Task,Days,After\n1,survey,2,\n2,Build,9,1\n2-1,frame,3,\n2-2,roof,4,\n3,inspect,1,2\n",
        "ID,Task,Days,After,Parent\n1,survey,2,,\n2,Build,9,1,\n3,frame,3,,2\n4,roof,4,,2\n5,inspect,1,2,\n",
    ],
)
def test_summary_rows_do_no_work_and_pass_their_links_on(text):
    net = read(text)
    assert [net.transition(name).duration for _, name in net.table.tasks] == [2, 3, 4, 1]
    assert not net.limits
    assert search(net).makespan == 7


@pytest.mark.parametrize(
    "text",
    [
        "ID,Task,Duration\n1,a,5\n2, b,4\n3,c,1\n",
        "Task,Duration\n   a,5\n    b,4\n".replace("   a", "  big"),
        "ID,Task,Duration\n100, a,5\n2,   b,4\n",
        "ID,Duration\n1,5\n1.5,4\n",
        "ID,Duration,After\n1,1,\n1.1,4,1\n",
        "ID,Task,Duration,Outline number\n0,a,5,1\n1,b,4,2\n",
    ],
)
def test_stray_spaces_and_decimals_make_no_outline(text):
    assert makespan(text) == 5


def test_repeated_names_are_told_apart_by_their_ids():
    net = read("ID,Task,Duration,After\n1,test,1,\n2,test,2,1\n")
    assert [name for name, _ in net.table.tasks] == ["test (1)", "test (2)"]
    assert "link it by its ID" in refusal("ID,Task,Duration,After\n1,t,1,\n2,t,2,\n3,u,1,t\n", "csv").message


@pytest.mark.parametrize("title", ["After", "Eftir"])
@pytest.mark.parametrize("name", ["{}. dig", "{} - dig", "Task {}", "dig ({})"])
def test_link_may_give_just_the_code_in_a_name(title, name):
    assert makespan(f"Task,Duration,{title}\n{name.format('A')},3,\n{name.format('B')},4,A\n") == 7


@pytest.mark.parametrize(
    "rows", ["c,5,a,SS,3\nc,5,b,FS,\n", "c,5,a,Start to Start (SS),3\n", "c,5,a,SS+3,\n"]
)
def test_each_link_may_have_a_row_with_its_type_and_lag(rows):
    assert makespan("Task,Duration,Predecessor,Relation,Lag\na,4,,,\nb,2,,,\n" + rows) == 8


@pytest.mark.parametrize("title", ["SS", "SS Predecessors", "Start-to-start", "Starts with"])
def test_title_may_give_the_type_of_its_links(title):
    assert makespan(f"Task,Duration,After,{title}\na,5,,\nb,1,a,\nc,7,,a\n") == 7


def test_dummies_on_arrows_are_told_apart_by_their_events():
    assert makespan("Task,From,To,Duration\nA,1,2,5\ndummy,2,3,0\ndummy,2,4,0\nB,3,4,4\n") == 9


def test_several_columns_of_percentages_may_be_loads():
    text = "Task,Duration,Ann,Bo\nmix,3,100%,\npour,4,50%,50%\n"
    assert "--capacity Ann=N" in refusal(text, "csv").message
    assert makespan(text, capacities={"Ann": 1, "Bo": 1}) == 7


def test_table_with_a_column_for_each_task_is_named_as_such():
    assert "transpose it" in refusal("Task,1,2,3\nDuration,3,4,1\nPredecessor,0,1,1\n", "csv").message


def test_links_beside_bare_ids_are_not_taken_for_names():
    assert makespan("0,3,none\n1,4,0\n2,5,0:1\n") == 12


def test_task_may_be_called_as_a_type_of_link_is():
    assert makespan("Task,Duration,After\nSS,1,\nb,2,SS\nc,3,SS;b\n") == 6


def test_start_and_finish_need_no_duration():
    assert makespan("Activity,Predecessor,Duration\nStart,-,-\nA,Start,3\nFinish,A,\n") == 3


def test_names_of_arrows_give_the_links():
    assert makespan("Activity,Duration\n1-2,3\n1-3,1\n2-3,4\n3-4,2\n") == 9


def test_inactive_task_does_no_work():
    assert makespan("ID,Active,Name,Duration,Predecessors\n1,Yes,a,3,\n2,No,b,9,1\n3,Yes,c,1,2\n") == 4
    assert makespan("Nr.;Aktiv;Vorgangsname;Dauer;Vorgänger\n1;Ja;a;3;\n2;Nein;b;9;1\n") == 3
