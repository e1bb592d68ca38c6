import json
import math
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from petrisched import InputError
from petrisched._version import VERSION
from petrisched.bench.batch import Batch
from petrisched.bench.expected import Expected, KnownAnswers, checked
from petrisched.bench.figures import Study
from petrisched.bench.folder import Folder
from petrisched.bench.plan import configurations, find_models
from petrisched.bench.report import write_report
from petrisched.bench.rows import Row
from petrisched.bench.sets import folder_of, seen_from
from support import ROOT


def row(model=1, config=1, **cells):
    plain = {"model": f"m{model}.sm", "set": "j30", "params": "", "config": "auto", "status": "optimal"}
    plain |= {"solver": "search", "algorithm": "auto", "heuristic": "", "threads": 1, "preprocess": 0}
    plain |= {"time_limit": 10.0, "memory_limit": None, "command": 1, "seconds": 1.0, "version": "0.1.0"}
    return Row(**plain | cells, model_id=f"x{model:015}", config_id=f"x{config:015}")


def test_row_survives_the_file_and_is_no_formula(tmp_path):
    odd = replace(row(), model='=1+1, "é".sm', message="two\nlines")
    Folder.create(tmp_path).add(odd)
    assert list(Folder(tmp_path).rows.values()) == [replace(odd, message="two lines")]
    assert "\n\"'=1+1" in (tmp_path / "results.csv").read_text(encoding="utf-8")


def test_last_line_torn_at_any_byte_is_run_again_and_a_whole_one_is_kept(tmp_path):
    Folder.create(tmp_path).add(row(1))
    results, line = tmp_path / "results.csv", row(2, message="é, and").to_line()
    before = results.read_bytes()
    for cut in range(len(line)):
        results.write_bytes(before + line[:cut])
        folder, whole = Folder.create(tmp_path), cut == len(line) - 1
        assert folder.has(row(2).key) == whole
        folder.add(row(3))
        assert results.read_bytes() == before + line * whole + row(3).to_line()


def test_two_writers_never_double_a_row(tmp_path):
    first, second = Folder.create(tmp_path), Folder.create(tmp_path)
    first.add(row(1))
    second.add(row(1, seconds=9.0))
    second.add(row(2))
    assert first.has(row(2).key)
    assert (tmp_path / "results.csv").read_bytes().splitlines(True)[1:] == [row(n).to_line() for n in (1, 2)]


def test_damaged_row_is_named_by_line(tmp_path):
    Folder.create(tmp_path)
    with (tmp_path / "results.csv").open("ab") as file:
        file.write(row().to_line().replace(b"10.0", b"ten"))
    with pytest.raises(InputError, match=r"results.csv:2: .*'ten'.*time_limit"):
        Folder(tmp_path)


def test_folder_of_another_tool_or_a_later_release_is_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="use another folder"):
        Folder.create(tmp_path)
    (tmp_path / "bench.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="later petrisched"):
        Folder.create(tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"makespan": 11, "lower_bound": 11}, "ok"),
        ({"makespan": 9, "lower_bound": 9}, "wrong"),
        ({"makespan": 13, "lower_bound": 13}, "wrong"),
        ({"status": "feasible", "makespan": 13, "lower_bound": 8}, "ok"),
        ({"status": "unknown", "lower_bound": 13}, "wrong"),
        ({"status": "infeasible"}, "wrong"),
        ({"status": "crashed"}, ""),
    ],
)
def test_answer_is_checked_against_both_bounds(cells, verdict):
    assert checked(row(**cells), Expected(10, 12)).check == verdict


def test_model_that_is_known_to_be_infeasible_allows_no_schedule(tmp_path):
    (tmp_path / "expected.csv").write_text("file,lower,upper\na.sch,infeasible,infeasible\n")
    expected = KnownAnswers().of(str(tmp_path / "a.sch"), "")
    assert checked(row(status="infeasible"), expected).check == "ok"
    Folder.create(tmp_path).add(wrong := checked(row(makespan=9, lower_bound=9), expected))
    assert wrong.check == "wrong"
    assert list(Study(list(Folder(tmp_path).rows.values())).faults) == [wrong.key]


def test_objective_is_what_is_checked_and_reported(tmp_path):
    late = row(makespan=50, objective=11, lower_bound=11)
    assert checked(late, Expected(10, 12)).check == "ok"
    worse = row(1, 2, status="feasible", makespan=5, objective=22, lower_bound=11)
    study = Study([late, worse])
    assert (study.faults, study.figures([worse]).objective_over) == ({}, 100)
    report = write_report(Folder.create(tmp_path), study).read_text(encoding="utf-8")
    assert "Objective over best" in report
    assert "| m1.sm | 11 (1.00 s) | 11 to 22 (1.00 s) |" in report


def test_one_runs_schedule_refutes_anothers_proof():
    rows = [row(1, 1, status="infeasible"), row(1, 2, makespan=8, lower_bound=8)]
    rows.append(row(1, 3, status="feasible", makespan=7, lower_bound=5))
    study = Study(rows)
    assert list(study.faults) == [rows[0].key, rows[1].key]
    assert study.figures(rows).proved == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file;lower\n", ":1: the first line"),
        ("file,lower\na.sm,x\n", ":2: lower must be a number"),
        ("file,lower,upper\na.sm,5,4\n", ":2: lower, 5, is above"),
        ("file,lower,upper\na.sm,infeasible,4\n", ":2: a model that is infeasible"),
        ("file,lower\na.sm,1\na.sm,2\n", ":3: 'a.sm' is listed twice"),
    ],
)
def test_bad_expected_file_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "expected.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        KnownAnswers().of(str(tmp_path / "a.sm"), "")


def test_report_has_the_figures_by_set_and_parameter(tmp_path):
    rows = [
        row(1, makespan=10, lower_bound=10, rs=1.0, rf=0.5, nc=1.5, expanded=1000),
        row(2, status="feasible", makespan=22, lower_bound=16, expected_upper=20, rs=0.2, seconds=10.0),
        row(1, 2, makespan=10, lower_bound=10, time_limit=60.0),
    ]
    report = write_report(Folder.create(tmp_path), Study(rows)).read_text(encoding="utf-8")
    assert "| j30 | auto (10 s) | 2 | 1 | 2 | 11.00 | 5.50 | 5.00 | 10.00 | 1,000 |" in report
    assert "| All | 50.0% (1.00 s) | 100.0% (1.00 s) |" in report
    assert "| RS = 0.2 | 0.0% | - |" in report
    assert "| NC = 1.5 | 100.0% (1.00 s) | - |" in report


def test_names_stay_text_in_the_report_and_its_plots(tmp_path):
    name = "_<b>|$x$ 中"
    report = write_report(Folder.create(tmp_path), Study([replace(row(set=name), config=name)]))
    assert r"| \_\<b\>\|\$x\$ 中 |" in report.read_text(encoding="utf-8")
    assert name in ElementTree.parse(tmp_path / "solved.svg").getroot().itertext()


@pytest.fixture
def released(tmp_path, monkeypatch):
    """A folder that version 0.1.0 wrote, beside its models."""
    shutil.copytree(ROOT / "tests/bench/format1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "out"


def test_folder_of_format_1_opens_and_its_runs_are_not_taken_for_this_versions(released, run):
    before = (released / "results.csv").read_bytes()
    assert run("bench", "--report-only", "--out", "out").returncode == 0
    assert "| shop | cpsat | 2 | 2 |" in (released / "report.md").read_text(encoding="utf-8")
    assert (released / "results.csv").read_bytes() == before
    again = run("bench", "shop", "--time-limit=10", "--out=out")
    assert "runs by petrisched 0.1.0 keep their rows" in again.stderr
    assert (released / "results.csv").read_bytes().startswith(before)
    assert json.loads((released / "bench.json").read_text())["format"] == 1
    for version in ("0.1.0", VERSION):
        assert f"| shop | auto (version {version}) | 2 | 2 |" in (released / "report.md").read_text("utf-8")
    batch = Batch(find_models(["shop"], released), configurations(time_limit=10), released)
    assert (len(batch.folder.rows), batch.unfinished()) == (6, [])


@pytest.mark.parametrize("cells", [{"makespan": 9, "objective": 4}, {"expected_lower": math.inf}])
def test_folder_of_format_1_is_upgraded_whole_for_a_row_that_does_not_fit(released, cells):
    writer, other_writer = Folder.create(released), Folder.create(released)
    before = list(writer.rows.values())
    writer.add(row(1, **cells))
    other_writer.add(row(2))
    assert list(Folder(released).rows.values()) == [*before, row(1, **cells), row(2)]
    assert json.loads((released / "bench.json").read_text())["format"] == 2


def test_folders_of_one_name_are_sets_of_their_own(released, monkeypatch):
    def set_of(*paths):
        folder = Folder.create(released)
        folder.add_sets(dict(enumerate(paths)))
        return [folder.sets[seen_from(released, folder_of(path))] for path in paths]

    assert set_of("a/j30/x.sm", "b/j30/x.sm", "b/j60/x.sm") == ["a/j30", "b/j30", "j60"]
    assert set_of("c/j60/x.sm", "c/../b/j60/y.sm") == ["c/j60", "j60"]
    assert set_of("c/shop/x.tpn") == ["c/shop"]
    assert set_of("shop/new.tpn") == ["shop"]
    monkeypatch.chdir("shop")
    assert set_of("j60/x.sm", "../a/j30/x.sm") == ["shop/j60", "a/j30"]
