import psplib
import pytest

from petrisched import Arc, Goal, InputError, PetrischedWarning, Place, dumps, load, loads, search
from petrisched.structure.project import as_project
from samples import SAMPLES, refusal


@pytest.mark.parametrize(
    ("pattern", "step"),
    [("j30/*.sm", 16), ("j120/*.sm", 100), ("multimode_j*/*.mm", 8), ("patterson/*.rcp", 5), ("rg300/*", 20)],
)
def test_projects_agree_with_the_psplib_package(data, pattern, step):
    paths = sorted(data.glob(pattern))[::step]
    assert paths
    for path in paths:
        theirs, net = psplib.parse(path, "patterson" if path.suffix == ".rcp" else "psplib"), load(path)
        supplies = net.places[: len(theirs.resources)]
        assert [(p.tokens, p.resource) for p in supplies] == [
            (r.capacity, r.renewable) for r in theirs.resources
        ]
        assert len(net.transitions) == sum(len(activity.modes) for activity in theirs.activities)
        for j, activity in enumerate(theirs.activities, 1):
            for m, mode in enumerate(activity.modes, 1):
                ours = net.transition(f"a{j}" if m == 1 else f"a{j}_m{m}")
                assert ours.duration == mode.duration
                assert [dict(ours.inputs).get(p.name, 0) for p in supplies] == mode.demands
                links = {place for place, _ in ours.outputs if "_to_" in place}
                assert links == {f"a{j}_to_a{later + 1}" for later in activity.successors}
    assert loads(dumps(net)) == net


def test_job_shops_are_projects(data):
    for path in sorted(data.glob("jobshop/*.txt")):
        jobs, machines, *pairs = map(int, path.read_text().split())
        project = as_project(load(path))
        assert project.durations == pairs[1::2]
        assert sum(map(len, project.successors)) == jobs * (machines - 1)


def test_zero_duration_job_never_waits_for_a_resource_and_every_job_must_run():
    net = loads(SAMPLES["rcp"], format="rcp")
    assert net.transition("a1").inputs == (Arc("a1_start"),)
    assert net.goal == (Goal("a2_done", 1), Goal("a3_done", 1))


def test_demand_above_capacity_still_compiles():
    assert Arc("R1", 5) in loads("1 1\n2\n3 5 0\n", format="rcp").transition("a1").inputs


def test_modes_share_places_and_spend_budgets():
    net = loads(SAMPLES["mm"], format="mm")
    assert net.place("N1") == Place("N1", 14)
    assert net.transition("a1").inputs == (Arc("R1", 3), Arc("N1", 4), Arc("a1_start"))
    assert net.transition("a1_m2")[1:] == (5, (Arc("R1"), Arc("a1_start")), (Arc("R1"), Arc("a1_to_a2")))
    assert net.transition("a2").inputs == (Arc("N1"), Arc("a1_to_a2"))


def test_job_takes_from_a_stock_at_its_start_and_gives_at_its_end():
    net = loads("3 0 1\n1\n0 9 9 2 2 3\n4 2 0 0\n3 1 2 0\n", format="rcp")
    assert net.place("S1") == Place("S1", 1)
    assert [(f.transition, f.start) for f in search(net).schedule] == [("a1", 0), ("a3", 0), ("a2", 3)]


def test_project_with_alternatives_is_named_as_such():
    message = refusal(SAMPLES["rcp"] + "\n0.5 0 0\n1\n2 2 3\n", "rcp").message
    assert "ASLIB" in message
    assert "remove" not in message


@pytest.mark.parametrize(
    ("old", "new", "want"),
    [
        ("", "", 4),
        ("[1] [4]", "[2] [4]", 5),
        ("[1] [4]", "[3] [4]", None),  # job 2 must start at most 2 after job 1
        ("\n2\n", "\n1\n", None),
        ("[1] [4]\n2 1 2 1 3 [-2]", "[0] [4]\n2 1 2 1 3 [0]", 4),
    ],
)
def test_lags_bound_the_time_between_starts_both_ways(old, new, want):
    net = loads(SAMPLES["sch"].replace(old, new), format="sch")
    result = search(loads(dumps(net)))
    assert (result.status, result.makespan) == ("optimal" if want else "infeasible", want)


def test_only_the_links_of_jobs_that_must_start_together_need_a_check():
    links = "0 1 1 1 [0]\n1 1 2 2 3 [0] [0]\n2 1 2 1 4 [0] [3]\n3 1 1 4 [4]\n4 1 0\n"
    net = loads(f"3 1 0 0\n{links}0 1 0 0\n1 1 2 1\n2 1 3 1\n3 1 4 1\n4 1 0 0\n2\n", format="sch")
    assert sum(t.name.startswith("check") for t in net.transitions) == 2
    assert search(net).makespan == 6


def test_each_choice_of_machine_is_a_transition():
    net = loads(SAMPLES["fjs"], format="fjs")
    assert [t[:2] for t in net.transitions] == [
        ("j1_o1_m1", 3),
        ("j1_o1_m2", 5),
        ("j1_o2_m2", 4),
        ("j2_o1_m1", 6),
    ]
    assert net.transition("j1_o1_m2").inputs == (Arc("m2"), Arc("j1_o1_start"))


def test_banner_and_comments_of_a_job_shop_are_skipped():
    text = f"instance x\n++++++\n# a note\nSomeone's 2x2 shop\n{SAMPLES['jobshop']}++++++\n"
    assert loads(text, format="jobshop") == loads(SAMPLES["jobshop"], format="jobshop")


@pytest.mark.parametrize(
    ("format", "old", "new", "line", "words"),
    [
        ("mm", "1 2 1 2", "1 2 2 2", 8, "too short"),
        ("mm", "1 2 1 2", "1 2 1 7", 8, "job 7 does not exist"),
        ("mm", "2 1 0\n", "2 1 1 1\n", 9, "cycle: a1 -> a2 -> a1"),
        ("mm", "2 1 0\n", "1 1 0\n", 9, "already given"),
        ("mm", "  2 5 1 0\n", "", 13, "mode 2 of job 1"),
        ("mm", "2 1 0 9 1", "2 1 0 9", 14, "too short"),
        ("mm", "2 1 0 9 1", "2 1 -1 9 1", 14, "negative"),
        ("mm", "2 1 0 9 1", "2 1 0.5 9 1", 14, "not a whole number"),
        ("mm", "0 D", "1 D", 5, "doubly constrained"),
        ("mm", "1 R", "2 R", 11, "as the header says"),
        ("mm", "3 14\n", "3 14\n1\n", 18, "goes on"),
        ("mm", "3 14\n****\n", "3 1", 17, "cut short"),
        ("rcp", "3 1 0\n", "", 4, "cut short"),
        ("rcp", "2 2 3", "2 2", 4, "line 3, too short"),
        ("rcp", "4 2 0", "4 2 0 1", 4, "too long"),
        ("rcp", "4 2 0", "4 2 1 2", 4, "cycle: a2 -> a2"),
        ("rcp", "4 2 0", "9999999999 2 0", 4, "limit"),
        ("rcp", "3 1\n", "2000000 1\n", 1, "limit of 1,000,000"),
        ("jobshop", "0 3 1 2", "0 3 1", 2, "too short"),
        ("jobshop", "0 3 1 2", "0 3 2 2", 2, "machine 2 does not exist"),
        ("jobshop", "2 2\n", "1 2\n", 3, "goes on"),
        ("jobshop", "2 2\n", "9999 9999\n", 1, "limit"),
        ("sch", "[1] [4]", "[1]", 3, "too short"),
        ("sch", "2 3 [1]", "2 4 [1]", 3, "job 4 does not exist"),
        ("sch", "2 1 2 1 3", "2 2 2 1 3", 4, "single-mode"),
        ("sch", "2 1 0 0", "2 1 1 0", 1, "only renewable"),
        ("flowshop", "16 12 12", "16 12", 3, "too short"),
        ("openshop", "2 1\n1 2", "2 1\n1 3", 8, "machine 3 does not exist"),
        ("fjs", "1 1 1 6", "1 1 0 6", 3, "machine 0 does not exist"),
        ("fjs", "1 1 1 6", "1 0", 3, "no machine"),
        ("fjs", "1 3 2 5", "1 3 1 5", 2, "twice"),
    ],
)
def test_damaged_file_is_refused_at_its_line(format, old, new, line, words):
    error = refusal(SAMPLES[format].replace(old, new, 1), format)
    assert words in error.message
    assert error.line == line and error.column


@pytest.mark.parametrize("format", ["mm", "rcp", "sch", "jobshop", "openshop", "fjs"])
def test_file_cut_anywhere_is_refused(format):
    text = SAMPLES[format].rstrip("*\n")
    for length in range(len(text)):
        assert refusal(text[:length], format).line


@pytest.mark.parametrize(
    ("extra", "words"),
    [("horizon : 3", "horizon"), ("pronr.\n1 2 4 9 9 9", "release date"), ("setups : 2", "ignored")],
)
def test_what_is_not_honoured_is_warned_of(extra, words):
    with pytest.warns(PetrischedWarning, match=words):
        loads(f"{extra}\n{SAMPLES['mm']}", format="mm")


def test_matrix_pair_is_read_from_either_file(tmp_path):
    init, matrix = tmp_path / "CELL_INIT.TXT", tmp_path / "CELL_MATRIX.TXT"
    init.write_text("2 0 1 0\n0 5 0 0\n\n0 0 1 2")
    with pytest.raises(InputError, match="same folder"):
        load(init)
    matrix.write_text("-1 1 -1 0\n0 -1 1 1\n", encoding="utf-16")
    assert (
        load(init)
        == load(matrix)
        == loads(
            "place p1 = 2, p2 delay 5\nresource p3 = 1\nplace p4\ngoal p1 = 0, p2 = 0, p4 = 2\n"
            "transition t1: p1, p3 -> p2\ntransition t2: p2 -> p3, p4"
        )
    )
    matrix.write_text("-1 1 -1 0\n0 -1 1\n")
    with pytest.raises(InputError, match=r"MATRIX.TXT:2:7: the row is too short"):
        load(init)
