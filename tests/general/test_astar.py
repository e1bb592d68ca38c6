import pytest

from petrisched.engine.control import Control
from petrisched.general import astar
from petrisched.heuristics.registry import BUILT_IN
from petrisched.replay import schedule_of, verify
from random_nets import KINDS, solved_nets


@pytest.mark.parametrize("kind", KINDS)
def test_each_heuristic_gives_the_brute_force_optimum(kind):
    for net, optimum in solved_nets(kind, 40):
        for heuristic in BUILT_IN:
            outcome = astar(net, Control(), heuristic)
            assert outcome.infeasible == (optimum is None), (net, heuristic)
            if optimum is not None:
                assert verify(net, schedule_of(net, outcome.sequence)) == outcome.lower_bound == optimum
