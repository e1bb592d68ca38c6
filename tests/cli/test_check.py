import json
import signal

import pytest

from petrisched import PetrischedWarning, check, load, loads
from petrisched.structure import recognition

LOCKS = """
resource pen = 1, pad = 1
place ann = 1, ann_waits, bob = 1, bob_waits, done
transition ann_takes_pen: ann, pen -> ann_waits
transition ann_writes uses pad: ann_waits -> done, pen
transition "<b>ob takes pad": bob, pad -> bob_waits
transition bob_writes uses pen: bob_waits -> done, pad
goal done = 2
"""


def test_check_prints_the_report_and_exits_0_on_a_deadlock(call, tmp_path):
    (tmp_path / "locks.tpn").write_text(LOCKS)
    done = call("check", "locks.tpn")
    assert (done.returncode, done.stderr) == (0, "")
    assert "pen + ann_waits = 1" in done.stdout
    assert 'fire: ann_takes_pen, "<b>ob takes pad"' in done.stdout


def test_json_has_the_same_keys_whatever_is_decided(call, tmp_path):
    (tmp_path / "locks.tpn").write_text(LOCKS)
    whole = json.loads(call("check", "locks.tpn", "--json").stdout)
    part = json.loads(call("check", "locks.tpn", "--json", "--max-states", 2).stdout)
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


def test_a_large_incidence_matrix_is_printed_only_on_request_and_a_wide_one_as_sums():
    text = "param n = 13\nplace p[i] for i in 0..n\nfor i in 1..n { transition t[i]: p[i - 1] -> 2 * p[i] }"
    assert "14 by 13; --all prints it" in str(check(loads(text)))
    rows = [line.split() for line in check(loads(text)).to_text(whole=True).splitlines()]
    assert ["p[1]", "2", "-1", *"0" * 11] in rows
    assert "p[1]: 2 * t[1] - t[2]" in check(loads(text, {"n": 60})).to_text(whole=True)


def test_the_files_of_other_net_tools_have_their_expected_verdicts(data):
    folder = data / "reports"
    report = check(load(folder / "components.tapn"))
    assert (report.states, report.edges) == (2, 2)
    for name, topic, counts in [("tina.net", "timing", (2, 1)), ("woped_role.pnml", "roles", (3, 2))]:
        with pytest.warns(PetrischedWarning, match=topic):
            report = check(load(folder / name))
        assert (report.states, report.edges) == counts
    report = check(load(folder / "signed_invariant.tpn"), max_states=100)
    assert report.bounded is False and "a - b = 0" in str(report)


def test_the_report_names_the_task_model_or_what_stands_in_its_way(models):
    report = check(load(models / "bakery.tpn"))
    assert report.task_model.startswith("6 tasks") and report.task_model[:40] in str(report)
    assert json.loads(report.to_json())["task_model"] == report.task_model
    assert check(loads("place a = 1\ntransition t: a ->")).task_model.startswith("none")


def test_ctrl_c_while_the_task_model_is_sought_leaves_only_that_undecided(monkeypatch):
    monkeypatch.setattr(recognition, "describe", lambda *_: signal.raise_signal(signal.SIGINT))
    report = check(loads(LOCKS))
    assert report.task_model is None and "fire: ann_takes_pen" in str(report)
