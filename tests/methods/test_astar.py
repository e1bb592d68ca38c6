import os
import subprocess
import sys

import pytest

import petrisched
from petrisched.heuristics.registry import BUILT_IN
from petrisched.methods.trace import trace_astar
from petrisched.model.replay import schedule_of, verify
from petrisched.runtime.control import Control
from random_nets import KINDS, solved_nets
from random_projects import random_project, shortest
from searching import run


def astar(net, control, heuristic=None):
    return run(net, "astar", control=control, algorithm="astar", heuristic=heuristic)


@pytest.mark.parametrize("kind", KINDS)
def test_each_heuristic_gives_the_brute_force_optimum(kind):
    for net, optimum in solved_nets(kind, 40):
        for heuristic in BUILT_IN:
            outcome = astar(net, Control(), heuristic)
            assert outcome.infeasible == (optimum is None), (net, heuristic)
            if optimum is not None:
                assert verify(net, schedule_of(net, outcome.sequence)) == outcome.lower_bound == optimum


def test_example_1_has_the_papers_values_along_its_path(models):
    trace = trace_astar(petrisched.load(models / "example1.tpn"), Control())
    path = [trace.nodes[n] for n in trace.solution]
    # The chain d, e takes 5, and 9 units of work on 2 take 4.5. At time 3, e is left: 2, against (1 + 2) / 2.
    assert [(node.transition, node.g, node.h, node.f) for node in path] == [
        (None, 0, 5, 5),
        ("a", 0, 5, 5),
        ("b", 0, 5, 5),
        ("d", 0, 5, 5),
        ("c", 3, 2, 5),
        ("e", 3, 2, 5),
        ("f", 5, 0, 5),
    ]
    assert trace.complete
    assert trace.expansions == trace.solution[:-1]


def firings_to(trace, number):
    """The finished and the running firings at a node, from its path."""
    node, ends = trace.nodes[number], []
    now = node.g
    while node.parent is not None:
        ends.append(node.g + node.state.net.transition(node.transition).duration)
        node = trace.nodes[node.parent]
    return sum(end <= now for end in ends), sum(end > now for end in ends)


@pytest.mark.parametrize("heuristic", ["zero", "max"])
def test_ties_go_to_higher_g_then_finished_then_running_then_first_in(heuristic):
    for net, _ in solved_nets("project", 40):
        trace = trace_astar(net, Control(), heuristic, max_nodes=10_000)
        queue = {0}
        for chosen in [*trace.expansions, trace.solution[-1]]:
            keys = [
                (trace.nodes[n].f, -trace.nodes[n].g, *(-count for count in firings_to(trace, n)), n)
                for n in queue
            ]
            assert chosen == min(keys)[-1]
            queue.remove(chosen)
            for n, node in enumerate(trace.nodes):
                if node.parent == chosen and node.duplicate_of is None:
                    queue = (queue | {n}) - {node.replaces}


def test_trace_marks_duplicates_and_is_the_search_that_astar_runs():
    duplicates = 0
    for net, _ in solved_nets("shop", 10) + solved_nets("project", 40):
        trace = trace_astar(net, Control(), "zero", max_nodes=10_000)
        assert len(trace.expansions) == astar(net, Control(), "zero").expanded
        for node in trace.nodes[1:]:
            assert trace.nodes[node.parent].state.fire(node.transition) == node.state
            if node.duplicate_of is not None:
                duplicates += 1
                assert trace.nodes[node.duplicate_of].state == node.state
                assert trace.nodes[node.duplicate_of].g <= node.g
            if node.replaces is not None:
                assert trace.nodes[node.replaces].g > node.g
    assert duplicates


def test_trace_stops_at_its_limit_of_nodes(models):
    trace = trace_astar(petrisched.load(models / "example1.tpn"), Control(), max_nodes=4)
    assert (len(trace.nodes), trace.solution, trace.complete) == (4, None, False)


@pytest.mark.parametrize("limit", [{"memory_limit": "2M"}, {"time_limit": 0}])
def test_limit_leaves_a_true_bound(data, limit):
    control = Control(**limit)
    outcome = astar(petrisched.load(data / "j30" / "j3013_1.sm"), control)
    assert f"{control.stopped_by}_limit" in limit
    assert 0 < outcome.lower_bound <= 58
    assert not outcome.infeasible


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limit on address space")
@pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer needs the address space"
)
@pytest.mark.parametrize("algorithm", ["astar", "beam"])
def test_failed_allocation_is_a_clean_stop(data, algorithm):
    code = """
import resource, sys, psutil, petrisched, petrisched.solve
from petrisched.methods.registry import METHODS
[entry.load() for entry in METHODS]
net = petrisched.load(sys.argv[1])
size = psutil.Process().memory_info().vms + 3 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (size, size))
print(petrisched.search(net, algorithm=sys.argv[2], heuristic="zero", memory_limit="1T").stopped_by)
"""
    model = data / "flexible" / "Kacem4.fjs"
    done = subprocess.run([sys.executable, "-c", code, model, algorithm], capture_output=True, text=True)
    assert done.stdout.strip() == "memory", done.stderr


@pytest.mark.parametrize("heuristic", ["zero", "critical-path", "resource", "max"])
def test_putting_successors_off_keeps_the_optimum(heuristic, monkeypatch):
    for seed in range(80):
        net = random_project(seed, 7)
        monkeypatch.setattr("petrisched.methods.astar.PLAIN_EXPANSIONS", seed % 3)
        outcome = astar(net, Control(), heuristic)
        assert verify(net, schedule_of(net, outcome.sequence)) == outcome.lower_bound == shortest(net)


def test_putting_successors_off_expands_the_same_states(data, monkeypatch):
    net = petrisched.load(data / "j30/j3021_1.sm")
    monkeypatch.setattr("petrisched.methods.astar.PLAIN_EXPANSIONS", 2**60)
    plain = astar(net, Control())
    monkeypatch.setattr("petrisched.methods.astar.PLAIN_EXPANSIONS", 0)
    sparing = astar(net, Control())
    assert plain.expanded > 1000
    assert (sparing.lower_bound, sparing.expanded) == (
        plain.lower_bound,
        pytest.approx(plain.expanded, rel=0.01),
    )
