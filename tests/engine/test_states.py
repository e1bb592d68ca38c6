import pickle

import pytest

import petrisched
from petrisched import State

MODEL = """
resource oven = 2
place dough = 1000000
place bread delay 1
transition bake takes 4 uses oven: dough -> bread
transition eat takes 9: bread ->
goal dough = 0
"""


@pytest.fixture
def start():
    return State.initial(petrisched.loads(MODEL))


def test_state_shows_its_tokens_and_delays(start):
    state = start.fire("bake")
    assert state.marking == {"oven": 2, "dough": 999_999, "bread": 1}
    assert (state.delays("oven"), state.groups("dough"), state.remaining) == ((0, 4), ((0, 999_999),), 5)
    assert state.enabled() == {"bake": 0, "eat": 5}
    assert str(state) == "oven: 1 + 1@4, dough: 999999, bread: 1@5"


def test_firing_with_no_output_leaves_a_pending_delay(start):
    state = start.fire("bake").fire("eat")
    assert (state.pending, state.remaining, state.delays("oven")) == (9, 9, (0, 0))


def test_equal_states_hash_alike_and_survive_pickling(start):
    again = State.initial(petrisched.loads(MODEL))
    assert len({start.fire("bake"), again.fire("bake"), pickle.loads(pickle.dumps(start.fire("bake")))}) == 1
    assert start != start.fire("bake")


def test_mistakes_are_named(start):
    with pytest.raises(petrisched.ScheduleError, match="needs 1 from 'bread', which holds 0"):
        start.fire("eat")
    with pytest.raises(petrisched.InputError, match="did you mean 'dough'"):
        start.tokens("dugh")
