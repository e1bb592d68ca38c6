import json
import random
from pathlib import Path

import pytest

from petrisched import InputError
from petrisched.formats.result_json import read_result

STORED = Path(__file__).with_name("format1")
MODEL, RESULT = STORED / "bakery.tpn", STORED / "bakery.json"


def test_a_model_and_a_result_of_format_1_still_open(call):
    done = call("verify", MODEL, RESULT)
    assert (done.returncode, done.stdout) == (0, "valid: 6 firings, makespan 12\n")


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        ({"makespan": 11}, 1, "as 11, but it is 12"),
        ({"schedule": [{"transition": "bake", "start": 0, "end": 5}]}, 1, "firing 1, 'bake' at 0"),
        ({"schedule": [{"transition": "bake", "start": 0.5, "end": 5}]}, 2, "firing 1 needs"),
        ({"schedule": None}, 2, 'no "schedule"'),
        ({"format": 2}, 2, "result format 2"),
        ({"format": "1", "makespan": 12.0}, 0, "makespan 12"),
        ({"objective": 13}, 1, "the objective as 13, but it is 12"),
        ({"model_format": ["tpn"]}, 2, '"model_format" must be one of'),
        ({"params": {"loaves": 2}}, 2, "loaves"),
    ],
)
def test_a_fault_exits_1_and_bad_input_2(call, tmp_path, change, code, message):
    (tmp_path / "result.json").write_text(json.dumps(json.loads(RESULT.read_text()) | change))
    done = call("verify", MODEL, "result.json")
    assert done.returncode == code
    assert message in done.stdout + done.stderr


def test_the_models_own_line_is_taken_from_several(call, tmp_path, models):
    (tmp_path / "both.json").write_text(
        call("search", models / "example1.tpn", MODEL, "--json").stdout, "utf-16"
    )
    assert "makespan 12" in call("verify", MODEL, "both.json").stdout


def test_the_objective_is_printed_and_a_table_is_read_as_it_was(call, tmp_path):
    (tmp_path / "late.tpn").write_text(
        "place a = 1, b\ntransition t takes 5: a -> b\ngoal b = 1\nminimize 2 * late(t, 1)"
    )
    (tmp_path / "late.json").write_text(
        '{"objective": 8, "schedule": [{"transition": "t", "start": 0, "end": 5}]}'
    )
    assert "makespan 5, objective 8" in call("verify", "late.tpn", "late.json").stdout

    (tmp_path / "plan.csv").write_text("Task,Best,Worst,Crew\na,1,2.5,Al\nb,1,2,Al\n")
    options = ["--column", "duration=Worst", "--column", "ignore=Best", "--capacity", "Al=2"]
    found = call("search", "plan.csv", "--json", *options)
    assert "'Worst' as duration" in found.stderr
    assert "steps of 0.5" in json.loads(found.stdout)["warnings"][0]
    (tmp_path / "plan.json").write_text(found.stdout)
    done = call("verify", "plan.csv", "plan.json")
    assert done.stdout == "valid: 2 firings, makespan 5 steps of 0.5\n"


def test_a_model_is_read_in_the_format_that_the_result_records(call, tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n5 3\n4 6\n")
    (tmp_path / "shop.json").write_text(call("search", "shop.txt", "--format", "openshop", "--json").stdout)
    (tmp_path / "shop.tpn").write_text(call("compile", "shop.txt", "--format", "openshop").stdout)
    for model in ("shop.txt", "shop.tpn"):
        assert call("verify", model, "shop.json").stdout == "valid: 4 firings, makespan 10\n"
    assert call("verify", "shop.txt", "shop.json", "--format", "flowshop").returncode == 1


def test_a_mutated_result_is_read_or_refused(tmp_path):
    rng, text, path = random.Random(0), RESULT.read_text(), tmp_path / "result.json"
    refused = 0
    for _ in range(500):
        at = rng.randrange(len(text))
        piece = rng.choice(["", "[" * 5000, "9" * 5000, "null", '"', "{}", "1e999", "true", "\n", ","])
        path.write_text(text[:at] + piece + text[at + rng.randrange(6) :])
        try:
            assert all(type(firing.start) is int for firing in read_result(path, "bakery.tpn").schedule)
        except InputError as error:
            assert error.file == str(path)
            refused += 1
    assert 0 < refused < 500
