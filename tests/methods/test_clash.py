from dataclasses import replace

import pytest

import petrisched
from clock_oracle import optimum
from petrisched.methods.limited.clash import find_clash, why_limits_clash
from petrisched.runtime.control import Control
from random_limits import solved_nets

OVEN = """
resource oven = 1
place dough = 2, cake = 1, spare = 1
place done capacity 5
transition bread takes 4 uses oven until {bread}: dough -> done
transition tart takes 3 uses oven from 1 until 20: cake -> done
closed oven from 6 until 9
closed oven from 40 until 50
goal done = {done}
"""


def reason(**values):
    result = petrisched.search(petrisched.loads(OVEN.format(**values)))
    assert result.status == "infeasible"
    return result.reason


def test_only_the_limits_that_clash_are_named():
    assert reason(bread=12, done=3).endswith(": transition bread until 12; closed oven from 6 until 9")
    assert reason(bread=7, done=3) == "no schedule keeps this limit: transition bread until 7"


def test_limits_are_not_blamed_when_the_arcs_are_at_fault():
    assert "until" not in reason(bread=12, done=4)


@pytest.mark.parametrize("case", ["deadline", "inhibitor", "mixed"])
def test_a_clash_has_no_schedule_and_each_of_its_limits_is_needed(case):
    for net in (net for net, best in solved_nets(case, 10) if best is None):
        named = []
        why_limits_clash(net, Control(), lambda _, limit, named=named: named.append(limit) or "")
        assert optimum(replace(net, limits=named)) is None
        for limit in named:
            assert optimum(replace(net, limits=[other for other in named if other != limit])) is not None


def test_few_searches_find_a_few_among_many():
    asked = []

    def has_schedule(limits):
        asked.append(limits)
        return not {7, 500, 501} <= set(limits)

    assert find_clash(range(1000), has_schedule) == ((7, 500, 501), True)
    assert len(asked) < 60


def test_what_cannot_be_decided_stays_in_the_clash():
    def has_schedule(limits):
        return None if 3 not in limits else 5 not in limits

    assert find_clash(range(8), has_schedule) == ((3, 5), False)


def test_with_no_time_left_all_limits_are_named_and_none_is_called_needed():
    net = petrisched.loads(OVEN.format(bread=12, done=3))
    assert why_limits_clash(net, Control(0), lambda *_: "x") == "these limits clash: " + "; ".join("x" * 6)
