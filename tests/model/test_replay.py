import random

import pytest

import oracle
import petrisched
from petrisched import Firing, ScheduleError, verify
from petrisched.model.replay import schedule_of
from random_nets import KINDS, random_net

NET = petrisched.loads("""
resource oven = 1
place raw = 2, done delay 1
transition bake takes 3 uses oven: raw -> done
transition air takes 9: ->
goal done = 2
""")


def bakes(*starts):
    return [Firing("bake", start, start + 3) for start in starts]


def test_idle_time_is_allowed_and_the_makespan_waits_for_the_last_token():
    assert verify(NET, bakes(2, 10)) == 14


def test_the_makespan_waits_for_a_firing_with_no_output():
    assert verify(NET, [Firing("air", 0, 9), *bakes(0, 3)]) == 9


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        (bakes(0, 2), "firing 2.*'oven' is not available until 3"),
        (bakes(5, 0), "start times must rise"),
        (bakes(-1, 3), "start times must rise"),
        (bakes(0, 3, 6), "needs 1 from 'raw', which holds 0"),
        (bakes(0), "'done' ends with 1 and must hold 2"),
        ([Firing("bake", 0, 2)], "ends at 3, not 2"),
        ([Firing("baek", 0, 3)], "did you mean 'bake'"),
    ],
)
def test_the_first_fault_is_named(schedule, fault):
    with pytest.raises(ScheduleError, match=fault):
        verify(NET, schedule)


@pytest.mark.parametrize("kind", KINDS)
def test_starts_are_the_sums_of_the_oracles_jumps(kind):
    for seed in range(40):
        net, rng = random_net(kind, seed), random.Random(seed)
        state, sequence, starts = oracle.initial(net), [], [0]
        while len(sequence) < 20 and (moves := list(oracle.successors(net, state))):
            t, jump, state = rng.choice(moves)
            sequence.append(t)
            starts.append(starts[-1] + jump)
        assert [firing.start for firing in schedule_of(net, sequence)] == starts[1:]
