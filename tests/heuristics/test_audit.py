import math
from functools import reduce

import pytest

import oracle
import petrisched
from petrisched import State, audit
from random_nets import solved_nets


@pytest.fixture
def net(models):
    return petrisched.load(models / "robot_cell.tpn")


def test_exact_heuristic_is_admissible_consistent_and_wholly_close():
    for net, optimum in solved_nets("cell", 8):
        states, edges = oracle.timed_graph(net)
        exact = dict(zip(states, oracle.exact_costs(net, states, edges), strict=True))
        found = audit(net, lambda state, exact=exact: exact[oracle.plain(state)])
        assert (found.admissible, found.consistent, found.complete) == (True, True, True)
        assert found.start_cost == (math.inf if optimum is None else optimum)
        assert found.closeness in (1, None)
        assert found.dead_ends == found.dead_ends_found == list(exact.values()).count(math.inf)


def test_overestimate_comes_with_the_firings_that_lead_to_it(net):
    found = audit(net, lambda state: 100 * state.tokens("flange"))
    assert found.admissible is found.consistent is False
    assert found.overestimate.firings == ("load_flange", "move_flange", "unload_flange")
    assert reduce(State.fire, found.overestimate.firings, State.initial(net)) == found.overestimate.state


def test_inconsistency_is_told_apart_from_an_overestimate(net):
    found = audit(net, lambda state: 20 * (state == State.initial(net)))
    assert (found.admissible, found.consistent, found.false_claim) == (True, False, None)
    assert "takes the estimate from 20 to 0" in str(found)


@pytest.mark.parametrize("claim", ["consistent", "same_after_zero_jump"])
def test_false_declaration_is_reported(net, claim):
    def heuristic(state):
        return 20 * (state == State.initial(net))

    setattr(heuristic, claim, True)
    assert "not as it declares" in str(audit(net, heuristic))


def test_partial_audit_says_so_and_gives_no_verdict(net):
    found = audit(net, "max", max_states=5)
    assert (found.complete, found.admissible, found.consistent, found.closeness) == (False, None, None, None)
    assert "partial" in str(found)


def test_command_exits_1_on_an_overestimate(call, models, tmp_path):
    (tmp_path / "mine.py").write_text("def high(state):\n    return 6\n")
    done = call("audit", models / "example1.tpn", "--heuristic", "mine.py:high")
    assert done.returncode == 1
    assert "the estimate is 6, but the goal can be reached in 5" in done.stdout
    assert call("audit", models / "example1.tpn", "--heuristic", "max").returncode == 0
