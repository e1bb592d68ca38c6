import json

from petrisched import check, loads

LOCKS = """
resource pen = 1, pad = 1
place ann = 1, ann_waits, bob = 1, bob_waits, done
transition ann_takes_pen: ann, pen -> ann_waits
transition ann_writes uses pad: ann_waits -> done, pen
transition "<b>ob takes pad": bob, pad -> bob_waits
transition bob_writes uses pen: bob_waits -> done, pad
goal done = 2
"""


def test_check_prints_the_report_and_exits_0_on_a_deadlock(run, tmp_path):
    (tmp_path / "locks.tpn").write_text(LOCKS)
    done = run("check", "locks.tpn")
    assert (done.returncode, done.stderr) == (0, "")
    assert "pen + ann_waits = 1" in done.stdout
    assert 'fire: ann_takes_pen, "<b>ob takes pad"' in done.stdout


def test_json_has_the_same_keys_whatever_is_decided(run, tmp_path):
    (tmp_path / "locks.tpn").write_text(LOCKS)
    whole = json.loads(run("check", "locks.tpn", "--json").stdout)
    part = json.loads(run("check", "locks.tpn", "--json", "--max-states", 2).stdout)
    assert whole.keys() == part.keys()
    assert (whole["states"], whole["edges"], whole["max_tokens"], whole["deadlock"]) == (9, 10, 2, True)
    assert whole["deadlock_trace"] == ["ann_takes_pen", "<b>ob takes pad"]
    assert (part["states"], part["complete"], part["deadlock"], part["live"]) == (2, False, None, None)


def test_names_stay_text_in_a_notebook():
    html = check(loads(LOCKS))._repr_html_()
    assert "&lt;b&gt;ob" in html and "<b>" not in html


def test_long_lists_are_cut_unless_asked_for_whole():
    report = check(loads("place p[i] for i in 1..50"))
    assert "and 40 more" in str(report) and "p[50]" not in str(report)
    assert "place p[50] is never used" in report.to_text(whole=True)
