"""The brute force that ticks a clock agrees with the other two readings of the semantics."""

import pytest

import clock_oracle
import random_limits
import random_nets
from petrisched.model.replay import objective_value, verify


@pytest.mark.parametrize("kind", random_nets.KINDS)
def test_ticking_agrees_with_jumping_on_nets_without_limits(kind):
    for net, best in random_nets.solved_nets(kind, 4, 150):
        assert clock_oracle.optimum(net) == best, net.name


@pytest.mark.parametrize("case", random_limits.CASES)
def test_replay_accepts_the_best_schedule_at_the_same_value(case):
    for net, best in random_limits.solved_nets(case, 6):
        if best is not None:
            _, schedule = clock_oracle.best_schedule(net)
            assert objective_value(net, schedule, verify(net, schedule)) == best, net.name
