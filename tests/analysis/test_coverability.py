from math import inf

import pytest

import untimed_oracle as brute
from petrisched import InputError, coverability_graph, loads
from petrisched.runtime.control import Control
from petrisched.structure.coverability import covers, may_reach_goal

SPOOL = """
place idle = 1, busy, queue
transition accept: idle -> busy
transition spool: busy -> idle, queue
transition print: queue ->
"""


def nodes(graph):
    return [
        tuple(graph.marking(s).get(p, 0) for p in graph.net.place_index) for s in range(graph.state_count)
    ]


def test_a_place_that_can_fill_without_end_gets_omega():
    graph = coverability_graph(loads(SPOOL, goal="queue >= 9, busy = 1"))
    assert nodes(graph) == [(1, 0, 0), (0, 1, 0), (1, 0, inf), (0, 1, inf)]
    assert [graph.is_goal(state) for state in range(4)] == [False, False, False, True]
    assert (graph.edge_count, graph.complete, graph.enabled(2)) == (6, True, ["accept", "print"])


def test_for_a_bounded_net_it_is_the_reachability_graph():
    for net, found in brute.sample_nets()[::5] + brute.guarded_nets()[::2]:
        if found:
            graph = coverability_graph(net)
            edges = [(s, net.transition_index[t], jump, target) for s, t, jump, target in graph.edges()]
            assert (nodes(graph), edges) == found, net.name


def test_every_run_is_a_path_and_every_state_stands_for_reachable_markings():
    with_omega = refused = 0
    for net, found in brute.sample_nets()[::4] + brute.guarded_nets():
        try:
            graph = None if found else coverability_graph(net, max_states=40)
        except InputError:
            refused += 1
            continue
        if not graph or not graph.complete:
            continue
        states = nodes(graph)
        with_omega += any(inf in state for state in states)
        targets = {(s, net.transition_index[t]): target for s, t, _, target in graph.edges()}
        pairs = [(brute.play(net, []), 0)]
        seen = set(pairs)
        for marking, state in pairs:
            assert all(count in (tokens, inf) for count, tokens in zip(states[state], marking, strict=True))
            for t, _, after in brute.successors(net, marking):
                if (pair := (after, targets[state, t])) not in seen and len(pairs) < 400:
                    seen.add(pair)
                    pairs.append(pair)
        assert {state for _, state in pairs} == set(range(graph.state_count)) or len(pairs) == 400
    assert with_omega > 15 and refused


def test_no_goal_that_a_marking_meets_is_ruled_out():
    ruled_out = 0
    for net, found in brute.guarded_nets():
        if net.goal and found and not may_reach_goal(net, covers(net, Control())):
            ruled_out += 1
            assert not any(brute.is_goal(net, marking) for marking in found[0])
    assert ruled_out > 5
    inhibited = SPOOL + "transition rest unless queue: idle -> idle"
    for goal, possible in [("queue = 5", True), ("idle = 2", False)]:
        net = loads(inhibited, goal=goal)
        assert may_reach_goal(net, covers(net, Control())) == possible


def test_a_capacity_or_an_inhibitor_arc_that_stops_the_growth_leaves_no_omega():
    for text in (
        SPOOL.replace("busy, queue", "busy, queue capacity 3"),
        SPOOL.replace("spool:", "spool unless 3 * queue:"),
    ):
        assert max(map(max, nodes(coverability_graph(loads(text))))) == 3


def test_an_inhibitor_arc_from_an_unbounded_place_is_refused_unless_nothing_drains_it():
    text = SPOOL + "transition rest unless 2 * queue: idle -> idle"
    with pytest.raises(InputError, match="tests 'queue', which is unbounded"):
        coverability_graph(loads(text))
    graph = coverability_graph(loads(text.replace("transition print: queue ->", "")))
    assert [state[2] for state in nodes(graph)] == [0, 0, 1, 1, 2, 2, inf, inf]


@pytest.mark.parametrize(("limit", "why"), [({"max_states": 2}, "states"), ({"time_limit": 0}, "time")])
def test_a_limit_gives_the_part_found_so_far(limit, why):
    graph = coverability_graph(loads(SPOOL), **limit)
    assert (graph.complete, graph.stopped_by, graph.state_count <= 2) == (False, why, True)
