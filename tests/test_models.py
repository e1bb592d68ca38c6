import pytest

from petrisched import check, dumps, load, loads, search
from support import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "models").iterdir()), ids=lambda path: path.name)
def test_model_says_what_to_try_reads_back_and_is_proved(path):
    assert f"models/{path.name}" in path.read_text(encoding="utf-8").partition("Try:")[2]
    net = load(path)
    assert loads(dumps(net)) == net and not net.warnings
    assert search(net).status == "optimal"


def test_models_do_what_their_comments_promise(models):
    assert [search(load(models / "example1.tpn", {"units": n})).makespan for n in (2, 1)] == [5, 9]
    assert search(load(models / "assembly.tpn", {"planks": 4})).status == "infeasible"
    assert sorted(check(load(models / "robot_cell.tpn")).deadlock_trace) == ["load_flange", "load_shaft"]


@pytest.mark.parametrize(
    ("name", "change", "as_written", "changed"),
    [
        ("hoist_line", {"longest": [99] * 5}, 260, 214),
        ("cluster_tool", {"arms": 2}, 215, 198),
        ("cluster_tool", {"residency": 0}, 215, 231),
        ("no_wait_line", {"wait": 10}, 30, 28),
        ("print_shop", {"fee": 100}, 49, 77),
    ],
)
def test_what_a_model_with_limits_says_to_try_changes_its_optimum(models, name, change, as_written, changed):
    found = [search(load(models / f"{name}.tpn", params)).objective for params in ({}, change)]
    assert found == [as_written, changed]
