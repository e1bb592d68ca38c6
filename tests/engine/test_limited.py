import pickle
import random

import pytest

import petrisched
from clock_oracle import Clock, optimum
from petrisched import ScheduleError, State
from petrisched.engine.dates import start_windows
from random_limits import CASES, random_limited_net, solved_nets

LINE = """
resource hoist = 1
place raw = 3, rush = 1, done
place acid delay 4..6 capacity 1
transition dip takes 2 uses hoist unless rush from 3: raw -> acid
transition lift takes 2 uses hoist: acid -> done
transition hurry takes 1 until 2: rush ->
closed hoist from 10 until 20
goal done = 3
"""


def may_fire(state, name, jump):
    return any(first <= jump and (last is None or jump <= last) for first, last in state.starts(name))


@pytest.mark.parametrize("case", CASES[:7] + CASES[-1:])
def test_states_step_as_a_ticking_clock_does(case):
    for seed in range(14):
        net, rng = random_limited_net(case, seed), random.Random(seed)
        clock, state = Clock(net), State.initial(net)
        ticked = clock.initial
        for _ in range(12):
            assert state.is_goal == (clock.time_to_end(ticked) is not None), net.name
            options, later = [], ticked
            for jump in range(8):
                for t in net.transitions:
                    after = later and clock.fire(later, t)
                    assert may_fire(state, t.name, jump) == bool(after), (net.name, str(state), t.name, jump)
                    options += [(t.name, jump, after)] if after else []
                later = later and clock.tick(later)
            if not options:
                break
            name, jump, ticked = rng.choice(options)
            assert state.fire(name, jump) == state.wait(jump).fire(name)
            state = state.fire(name, jump)


def test_a_state_shows_its_clock_and_stays():
    state = State.initial(petrisched.loads(LINE)).fire("hurry").fire("dip")
    assert (state.clock, state.stays("acid"), state.stays("raw"), state.longest_wait) == (3, ((8, 1),), (), 8)
    assert str(state) == "hoist: 1@2, raw: 2, acid: 1@6 (by 8), (clock 3)"
    assert pickle.loads(pickle.dumps(state)) == state != state.wait(1)


def test_the_clock_stops_after_the_last_date():
    state = State.initial(petrisched.loads(LINE)).fire("hurry")
    assert state.starts("dip") == ((3, 8), (20, None))
    assert state.wait(20) == state.wait(500) != state.wait(19)


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([("dip", None)], "'unless rush', and 'rush' holds 1"),
        ([("hurry", 2)], "after its 'until 2'"),
        ([("hurry", 0), ("dip", 2)], "before its 'from 3'"),
        ([("hurry", 0), ("dip", 9)], "'closed hoist from 10 until 20'"),
        ([("hurry", 0), ("dip", 3), ("dip", None)], "leave 2 in 'acid', above its 'capacity 1'"),
        ([("hurry", 0), ("dip", 3), ("lift", None)], "must leave 'acid' within 8"),
        ([("hurry", 0), ("dip", 20), ("lift", 5)], "from 'acid' is not available for 6"),
    ],
)
def test_a_refused_firing_names_the_limit(steps, reason):
    state = State.initial(petrisched.loads(LINE))
    for step in steps[:-1]:
        state = state.fire(*step)
    with pytest.raises(ScheduleError, match=reason):
        state.fire(*steps[-1])


def test_overlapping_periods_leave_the_gaps_between_them():
    net = petrisched.loads(
        """
        resource m = 1
        transition short takes 2 uses m until 30: ->
        transition long takes 40 uses m until 30: ->
        closed m from 5 until 9
        closed m from 7 until 12
        closed m from 13 until 20
        """
    )
    assert start_windows(net) == {0: [(0, 3), (20, 28)], 1: []}


@pytest.mark.parametrize("case", CASES[:7])
def test_the_timed_graph_holds_a_shortest_schedule(case):
    for net, best in solved_nets(case, 6):
        report = petrisched.audit(net, "max", max_states=3000)
        assert report.admissible is not False and report.consistent is not False, net.name
        if report.complete:
            assert report.start_cost == (float("inf") if best is None else best), net.name


def test_a_firing_waits_only_in_steps_that_the_times_allow():
    text = """
        resource m = 1
        place a = 2, c
        place b delay 0..0
        transition first takes {0}: a -> b
        transition second takes {1} uses m: b -> c
        goal c = 2
        """
    small, large = (petrisched.loads(text.format(2 * unit, 3 * unit)) for unit in (1, 60_000))
    assert petrisched.graph(small).state_count == petrisched.graph(large).state_count
    assert petrisched.audit(large, "zero").start_cost == 60_000 * optimum(small)
