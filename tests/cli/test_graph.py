import json

import pytest


def write_chain(folder, states):
    (folder / "chain.tpn").write_text(f"place a = {states - 1}\ntransition t: a ->\n")


@pytest.mark.parametrize(("states", "shown"), [(60, 60), (61, 30)])
def test_a_picture_holds_a_small_graph_whole_and_else_its_start(call, tmp_path, states, shown):
    write_chain(tmp_path, states)
    assert json.loads(call("graph", "chain.tpn", "--json", "-o", "chain.dot").stdout)["states"] == shown


def test_the_coverability_graph_of_an_unbounded_net_is_finite(call, tmp_path):
    (tmp_path / "heap.tpn").write_text("place heap\ntransition pile: -> heap\n")
    counts = json.loads(call("graph", "heap.tpn", "--coverability", "--json").stdout)
    assert counts == {"states": 2, "edges": 2, "complete": True}
    assert "ω" in call("graph", "heap.tpn", "--coverability").stdout


def test_a_compact_picture_says_less(call, tmp_path):
    write_chain(tmp_path, 3)
    assert len(call("graph", "chain.tpn", "--compact").stdout) < len(call("graph", "chain.tpn").stdout)
