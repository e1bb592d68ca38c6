import pytest

from bench_support import PRESS, write_models
from petrisched import InputError
from petrisched.bench.plan import configurations, find_models, parse_sweep


def test_folder_gives_its_models_in_natural_order_and_nothing_else(tmp_path):
    names = "j10.sm j9.SM c_init.txt c_matrix.txt expected.csv README.txt plug.py .hidden.tpn in/deep.tpn"
    for name in [*names.split(), "out/bench.json", "out/results.csv"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    models = find_models([str(tmp_path), str(tmp_path / "in/../j9.SM")], tmp_path / "out")
    wanted = ["c_init.txt", "in/deep.tpn", "j9.SM", "j10.sm"]
    assert [model.path for model in models] == [str(tmp_path / name) for name in wanted]


def test_model_id_follows_place_and_content_but_not_the_working_directory(tmp_path, monkeypatch):
    def id_of(path):
        return find_models([str(path)], tmp_path / "out")[0].id

    write_models(tmp_path / "a")
    write_models(tmp_path / "b")
    first = id_of(tmp_path / "a")
    monkeypatch.chdir(tmp_path / "a")
    assert id_of("press.tpn") == first != id_of(tmp_path / "b")
    (tmp_path / "a/press.tpn").write_text(PRESS.replace("3", "4"))
    assert id_of("press.tpn") != first


def test_missing_file_and_empty_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.sm: cannot read it"):
        find_models([str(tmp_path / "gone.sm")], tmp_path)
    with pytest.raises(InputError, match="holds no model"):
        find_models([str(tmp_path)], tmp_path)


def test_algorithms_and_heuristics_multiply_the_search_only():
    configs = configurations(["search", "cbc", "cbc"], ["auto", "astar"], ["zero", "resource,critical-path"])
    assert [config.name for config in configs] == [
        "auto zero",
        "auto resource,critical-path",
        "astar zero",
        "astar resource,critical-path",
        "cbc",
    ]
    with pytest.raises(InputError, match="solver search only"):
        configurations(["cbc"], ["astar"])


def test_learning_runs_once_whatever_the_heuristics():
    configs = configurations([], ["astar", "learning"], ["zero", "max"])
    assert [config.name for config in configs] == ["astar zero", "astar max", "learning"]
    with pytest.raises(InputError, match="does not apply"):
        configurations([], ["learning"], ["zero"])


def test_model_id_follows_the_way_a_table_is_read(tmp_path):
    (tmp_path / "tasks.csv").touch()
    ways = [{}, {"capacities": {"crew": 1}}, {"capacities": {"crew": 2}}, {"columns": {"after": ("Needs",)}}]
    assert len({find_models([str(tmp_path)], tmp_path / "out", **way)[0].id for way in ways}) == len(ways)


def test_config_id_follows_limits_and_plug_in_content(tmp_path):
    ids = set()
    for content in ("one = 1", "two = 2"):
        (tmp_path / "h.py").write_text(content)
        for limits in ({}, {"time_limit": 1}, {"time_limit": 1.0}, {"time_limit": 0}, {"memory_limit": "1G"}):
            ids.add(configurations(heuristics=[f"{tmp_path / 'h.py'}:H"], **limits)[0].id)
    assert len(ids) == 2 * 4


def test_sweep_is_the_product_of_the_values_of_each_name():
    sweep = parse_sweep(["n=1..2", "t=[1, 2],[3]", "n=2,5"])
    assert sweep == [{"n": n, "t": t} for n in (1, 2, 5) for t in ([1, 2], [3])]
    assert parse_sweep([]) == [{}]


@pytest.mark.parametrize(
    "setting", ["n", "=1", "n=", "n=1.5", "n=3..1", "n=true", "n=[1", "n=1..999999999999"]
)
def test_bad_sweep_is_refused(setting):
    with pytest.raises(InputError, match="--set"):
        parse_sweep([setting])
