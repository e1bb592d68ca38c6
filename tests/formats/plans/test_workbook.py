import datetime
import gzip
import zipfile

import pytest
from openpyxl.styles import Alignment

from petrisched import InputError, load, loads, search
from samples import workbook

pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")

ROWS = [
    ["ID", "Task", "Duration", "After"],
    [1, "dig", 3],
    [2, 'a "big"\tpour', 2.125, 1],
    [3, "dry", 4, "1,2"],
]


@pytest.fixture
def read(tmp_path):
    def read(book, **options):
        book.save(tmp_path / "plan.xlsx")
        return load(tmp_path / "plan.xlsx", **options)

    return read


def test_sheet_gives_the_net_of_its_text_whatever_the_file_is_called(read, tmp_path):
    net = read(workbook([["Read me first"]], [["The plan"], [], *([None, *row] for row in ROWS)]))
    text = 'ID,Task,Duration,After\n1,dig,3,\n2,"a ""big""\tpour",2.125,1\n3,dry,4,"1,2"'
    (tmp_path / "plan").write_bytes(gzip.compress((tmp_path / "plan.xlsx").read_bytes()))
    assert net == loads(text, format="csv") == load(tmp_path / "plan")
    assert net.name == "plan"


def test_other_task_sheet_is_warned_of_and_can_be_chosen(read):
    book = workbook(ROWS, [["Task", "Duration"], ["rest", 9]])
    assert "--set sheet=2" in read(book).warnings[0]
    assert [t.name for t in read(book, params={"sheet": 2}).transitions] == ["rest"]


def test_resources_and_assignments_may_have_sheets_of_their_own(read):
    tasks = [["ID", "Name", "Duration"], [1, "a", "3 days"], [2, "b", "4 days"], [3, "c", "2 days"]]
    resources = [["ID", "Name", "Max Units"], [1, "Crew", "200%"], [2, "Idle", "100%"]]
    assigned = [
        ["Task Name", "Resource Name", "Work", "Units"],
        *([t, "Crew", "8 hrs", "100%"] for t in "abc"),
    ]
    holidays = [["Name", "From", "To"], ["Easter", "Friday", "Monday"]]
    net = read(workbook(assigned, tasks, resources, holidays))
    assert [place.name for place in net.places if place.resource] == ["Crew"]
    assert search(net).makespan == 5


@pytest.mark.parametrize(
    "links", [[["Frá", "Til"], ["a", "b"]], [[None, "a", "b"], ["a", 0, 1], ["b", 0, 0]]]
)
def test_sheet_that_may_hold_the_only_links_is_not_left_out(read, links):
    book = workbook([["Task", "Duration"], ["a", 3], ["b", 4]], links)
    with pytest.raises(InputError, match="may hold the links"):
        read(book)
    assert search(read(book, columns={"after": ""})).makespan == 4


def test_indented_and_merged_cells_and_times_of_day_keep_their_meaning(read):
    times = datetime.timedelta(hours=26), datetime.time(1, 30)
    book = workbook(
        [["Task", "Duration", "Crew"], ["Build", times[0]], ["a", times[0], "Al"], ["b", times[1]]]
    )
    book.active["A3"].alignment = book.active["A4"].alignment = Alignment(indent=1)
    book.active.merge_cells("C3:C4")
    net = read(book)
    assert (search(net).makespan, net.table.unit) == (27 * 60 + 30, "minutes")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("=A2", "formula with no stored value"),
        (datetime.date(2026, 1, 2), "cell D3: unknown task '2026-01-02"),
    ],
)
def test_cell_that_is_no_link_does_not_pass_for_an_empty_one(read, value, words):
    book = workbook(ROWS)
    book.active["D3"] = value
    with pytest.raises(InputError, match=words):
        read(book)


def test_workbook_that_unpacks_or_spreads_too_far_is_refused(read, tmp_path, monkeypatch):
    monkeypatch.setattr("petrisched.formats.plans.workbook.MAX_CELLS", 10_000)
    book = workbook(ROWS)
    book.active["XFD9"] = 1
    with pytest.raises(InputError, match="limit of 10,000 cells"):
        read(book)
    with zipfile.ZipFile(tmp_path / "plan.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/filler.xml", bytes(2**26))
    with pytest.raises(InputError, match="unpacked, the workbook is above the size limit of 64 MB"):
        load(tmp_path / "plan.xlsx")
