import pytest

import petrisched
from petrisched.methods.infeasibility import why_infeasible
from petrisched.runtime.control import Control
from random_nets import KINDS, solved_nets


@pytest.mark.parametrize("kind", KINDS)
def test_a_net_with_a_schedule_gets_no_reason(kind):
    assert all(
        why_infeasible(net, Control()) is None
        for net, optimum in solved_nets(kind, 40)
        if optimum is not None
    )


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (
            "resource crew = 2\ntransition lift uses 3 * crew: a -> b\ntransition u: b -> c\ngoal c = 1",
            "'lift' needs 3 of the resource 'crew', whose capacity is 2",
        ),
        ("transition t: a -> b\ngoal c = 1", "goal place 'c': no transition adds a token"),
        ("transition t: 5 * a -> c\ngoal c = 1", "'t' needs 5 from 'a', which holds 4"),
        ("transition t: b -> c\ntransition u: c -> b\ngoal c = 1", "'c', 'b' first needs more tokens"),
        ("transition t: a -> 2 * c\ngoal c = 3", "changes only in steps of 2"),
        ("transition t: b -> c\ngoal a = 1", "nothing that can fire takes tokens from it"),
        (
            "transition t: a -> b\ntransition u: 2 * b -> c\ngoal c = 3",
            "needs at least 6 from 'a', which holds 4",
        ),
    ],
)
def test_reason_names_the_cause(model, reason):
    result = petrisched.search(petrisched.loads(f"place a = 4\nplace b, c\n{model}"))
    assert result.status == "infeasible"
    assert reason in result.reason
