import pytest

from petrisched import PetrischedWarning, loads

JOB = "place raw = 1, done, clock = 1, rang, scrap\ntransition work takes 9: raw -> done\ngoal done = 1\n"


def warning(text):
    with pytest.warns(PetrischedWarning) as caught:
        loads(text)
    [only] = caught
    return str(only.message)


@pytest.mark.parametrize(
    "timer",
    [
        "transition t takes 5: raw -> scrap",
        "transition t takes 5: clock -> rang\ngoal rang = 0",
        "transition t takes 5: clock -> rang\ngoal rang <= 0",
        "transition t takes 5: clock -> rang\ngoal clock = 1",
        "transition t from 5: clock -> rang\ngoal rang = 0",
        "transition t takes 5: clock -> rang\ntransition spoil: rang, raw -> scrap",
        "transition t takes 5: clock -> rang\ntransition other unless rang: raw -> done",
        "transition t: ticking, raw -> scrap\nplace ticking delay 5\ntransition u: done -> done",
        "transition timer takes 5: clock -> rang",
        "transition t takes 5: rang -> scrap, clock\n"
        "transition u: clock -> rang\ntransition v: rang -> done\ngoal scrap = 0",
        "transition timeout takes 5: dip -> scrap, clock\nplace dip\n"
        "transition u: clock -> dip\ntransition v: dip -> done",
        "for i in 1..3 { transition t[i] takes 5: raw -> scrap }",
    ],
)
def test_a_timer_that_nothing_forces_is_warned_of_at_its_line(timer):
    message = warning(JOB + timer)
    assert message.startswith("<text>:4: nothing forces 't") and "until" in message


@pytest.mark.parametrize(
    "other",
    [
        "transition t takes 5: clock -> rang",
        "transition t: raw -> scrap",
        "transition quick takes 1: raw -> done, scrap\ngoal scrap = 0",
        "transition timer takes 5: clock -> rang\ngoal rang = 1",
        "transition timer takes 5: clock -> rang\ngoal clock = 0",
        "transition timer takes 5: clock -> rang\ntransition other unless clock: raw -> done",
        "place hot = 1 delay 0..3\ntransition timer takes 5: hot -> hot",
        "place bin capacity 1\ntransition other: raw -> done, bin\ntransition timer takes 5: bin ->",
    ],
)
def test_a_transition_that_may_be_needed_or_is_no_timer_is_left_alone(other):
    assert loads(JOB + other).warnings == ()


def test_downtime_that_nothing_forces_is_shown_a_closed_line():
    model = (
        JOB.replace("takes 9", "takes 9 uses m") + "transition holiday takes 8 uses m from 2: clock -> rang"
    )
    message = warning(model + "\nresource m = 1")
    assert message.startswith("<text>:4: nothing forces 'holiday'") and "closed oven from" in message
    assert loads(model + "\nresource m = 1\ngoal rang = 1").warnings == ()


def test_a_model_with_no_goal_or_another_goal_has_no_timers():
    assert loads("place a = 1\ntransition timer takes 5: a ->").warnings == ()
    assert loads(JOB + "transition t takes 5: raw -> scrap", goal="done >= 1").warnings == ()


def test_a_delay_that_no_token_serves_is_warned_of():
    message = warning("place b\nplace a[i] = 1 delay 5 for i in 1..2")
    assert message.startswith("<text>:2: the delay of 'a[1]'") and "from 5" in message
    assert loads("place a = 1 delay 5, b = 1 delay 0..5, c delay 5\ntransition t: -> a").warnings == ()
