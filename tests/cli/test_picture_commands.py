import json

import networkx
import pytest

from drawings import texts


def test_draw_is_quiet_and_writes_the_file(run, models, tmp_path):
    done = run("draw", models / "robot_cell.tpn", "-o", "net.png")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert (tmp_path / "net.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "command",
    [("draw", "-o", "net.jpg"), ("graph", "-o", "nowhere/graph.svg"), ("play", "--html", "model.tpn")],
)
def test_a_bad_output_is_refused_before_the_model_is_read(call, command):
    done = call(*command, "missing.tpn")
    assert done.returncode == 2
    assert done.stderr.startswith(f"{command[2]}: cannot write")


def test_draw_folds_a_net_and_writes_compact_tikz(call, models, tmp_path):
    assert call("draw", models / "job_shop.tpn", "--fold", "--compact", "-o", "net.tex").returncode == 0
    tex = (tmp_path / "net.tex").read_text()
    assert r"op[\dots{}]" in tex
    assert r"job\_shop" not in tex


def test_graph_prints_dot_or_counts(call, models):
    assert call("graph", models / "example1.tpn").stdout.startswith("digraph {")
    counts = json.loads(call("graph", models / "example1.tpn", "--json").stdout)
    assert counts == {"states": 15, "edges": 18, "complete": True}


def test_a_picture_stops_early_and_says_so_while_json_counts_all(call, models, tmp_path):
    model = (models / "robot_cell.tpn", "--set", "flanges=2")
    done = call("graph", *model, "-o", "graph.svg")
    assert "stops at 30 states; raise --max-states" in done.stderr
    assert any("only the first 30 states" in line for line in texts((tmp_path / "graph.svg").read_bytes()))
    counts = json.loads(call("graph", *model, "--json", "-o", "graph.graphml").stdout)
    assert counts == json.loads(call("graph", *model, "--json").stdout)
    assert counts["complete"]
    assert len(networkx.read_graphml(tmp_path / "graph.graphml")) == counts["states"] > 30


def test_play_takes_moves_from_a_pipe(run, models):
    done = run("play", models / "example1.tpn", input="a\n1\nhint\nd\nundo\nc d e\nf\n")
    assert done.returncode == 0
    for line in (
        "1) c  jump +3, runs 3 to 4",
        "Hint: fire d.",
        "Took back d.",
        "is 8, and the optimum is 5.",
    ):
        assert line in done.stdout


def test_a_bad_move_in_a_pipe_is_an_input_error(run, models):
    done = run("play", models / "example1.tpn", input="a\nb f\n")
    assert done.returncode == 2
    assert done.stderr.startswith("<stdin>:2:3: 'f' is not enabled: it needs 1 from 'p6', which holds 0")


def test_play_reports_a_deadlock_and_that_hints_cannot_help(run, models):
    done = run("play", models / "robot_cell.tpn", input="load_shaft load_flange hint")
    assert "Deadlock" in done.stdout
    assert "cannot be reached from here" in done.stdout


def test_play_writes_a_page_for_a_net_with_no_goal(run, tmp_path):
    (tmp_path / "free.tpn").write_text("place p\ntransition t: -> p")
    assert run("play", "free.tpn", "--html", "game.html").returncode == 0
    assert '"search":null' in (tmp_path / "game.html").read_text(encoding="utf-8")
