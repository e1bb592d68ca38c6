import pytest

from petrisched import PetrischedWarning, loads
from petrisched.structure.project import as_project
from samples import SAMPLES, refusal

TABLE = SAMPLES["csv"]


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", ";"),
        "".join(f",,{line}\n,,,\n" for line in TABLE.splitlines()),
        "chef,after,task,duration\n2,,capacity,\n,,buy eggs,1\n1,,sauté,2\n2,buy eggs;sauté,serve,3",
        TABLE.replace(",", "\t").replace("eggs\t s", "eggs, s"),
        "sep=,\nBrunch; a plan,,,\n,,,\n" + TABLE + ",,,\n",
        TABLE.replace("sauté,2,,1", ' "sauté" , 2.0 , - , 1.0').replace(",3,", ",3 days?,"),
        TABLE.replace("buy eggs, sauté", "Buy  Eggs;sautéFS"),
        "chef;PREDECESSORS;Duration (days);Task Name;ID\n;;1d;buy eggs;7\n1;;2,0;sauté;8\n"
        '2;"7.0;8FS+0 days";3;serve;9\n2;;;Capacity;\n',
        "Activity,Duration,Successors,chef\nbuy eggs,1,serve\nsauté,2,serve,1\nserve,3,,2\ncapacity,,,2",
    ],
)
def test_other_spelling_gives_the_same_net(text):
    assert loads(text, format="csv") == loads(TABLE, format="csv")


def test_table_is_a_project_with_lags():
    project = as_project(loads(TABLE.replace('sauté"', 'sauté FS+2 days"'), format="csv"))
    assert (project.durations, project.successors) == ([1, 2, 3], [{2: 0}, {2: 2}, {}])
    assert (project.capacities, project.demands) == ([2], [{}, {0: 1}, {0: 2}])


def test_names_may_hold_commas_or_look_like_links_or_places():
    text = 'task,duration,after,press done\ncapacity,,,1\n"cut, sand",1\npre,1\npress,1,"pre, cut, sand"\n'
    assert as_project(loads(text, format="csv")).successors == [{2: 0}, {2: 0}, {}]


@pytest.mark.parametrize("note", ['"two\nlines"', "05.01.2027"])
def test_text_column_is_ignored_with_a_warning(note):
    text = TABLE.replace("chef", "chef,Notes").replace("1,,\n", f"1,,,{note}\n")
    with pytest.warns(PetrischedWarning, match="'Notes'"):
        assert loads(text, format="csv") == loads(TABLE, format="csv")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('sauté"', 'saute"', "did you mean 'sauté'"),
        ('sauté"', '2"', "add a column titled ID"),
        ('sauté"', "sauté", "quote is never closed"),
        ('"buy eggs, sauté"', "buy eggs, sauté", "put quotes around"),
        ("1,,\nsauté,2", "1 day,,\nsauté,2 hrs", "cell B3: mixed units"),
        ("sauté,2", 'sauté,"2,000"', "thousands"),
        ("sauté,2", "sauté,-2", "cell B4: a duration of '-2' is negative"),
        ("sauté,2", "sauté,2 moons", "unknown unit 'moons'"),
        ('sauté"', 'sauté FS+soon"', "cell C5: a lag of '+soon' is no time"),
        ("capacity,,,2", "capacity,,,2e", "a capacity must be a plain number"),
        ("sauté,2", "sauté,", "has no duration"),
        ("sauté,2", ",2", "cell A4: the task has no name"),
        ("sauté,2", "serve,2", "twice"),
        ("2,,1", "2,serve,1", "cycle: serve -> sauté -> serve"),
        ("2,,1", "2,,one", "cell D4: a demand"),
        ("capacity,,,2\n", "", "cell D1: the column 'chef' holds numbers but has no capacity"),
        ("capacity,,,2\n", "capacity,,,2\n" * 2, "second row"),
    ],
)
def test_mistake_names_its_cell(old, new, words):
    error = refusal(TABLE.replace(old, new, 1), "csv")
    assert words in error.message
    assert error.line and error.column


def test_link_that_is_both_a_name_and_an_id_is_refused():
    assert "ID of another" in refusal("id,task,duration,after\n1,2,1,\n2,b,1,\n3,c,1,2", "csv").message
