import pytest

import oracle
import petrisched
from petrisched.analysis.reachability import ENDLESS_AFTER
from random_nets import KINDS, random_net


@pytest.mark.parametrize("untimed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_states_and_edges_equal_the_oracles(kind, untimed):
    compared = 0
    for seed in range(25):
        net = random_net(kind, seed)
        try:
            states, edges = (oracle.untimed_graph if untimed else oracle.timed_graph)(net, 400)
        except oracle.TooLarge:
            assert not petrisched.graph(net, untimed=untimed, max_states=300).complete
            continue
        graph = petrisched.graph(net, untimed=untimed)
        assert (graph.state_count, graph.edge_count, graph.complete) == (len(states), len(edges), True)
        assert list(graph.edges()) == [(s, net.transitions[t].name, jump, to) for s, t, jump, to in edges]
        sources = {edge[0] for edge in edges}
        for number, state in enumerate(states):
            goal = bool(net.goal) and (oracle.meets_goal if untimed else oracle.is_goal)(net, state)
            assert graph.is_goal(number) == goal
            assert graph.is_dead(number) == (number not in sources and not goal)
        compared += 1
    assert compared >= 5


@pytest.mark.parametrize("untimed", [False, True])
def test_a_limit_of_exactly_all_states_is_complete(models, untimed):
    net = petrisched.load(models / "example1.tpn")
    count = petrisched.graph(net, untimed=untimed).state_count
    assert petrisched.graph(net, untimed=untimed, max_states=count).complete
    short = petrisched.graph(net, untimed=untimed, max_states=count - 1)
    assert (short.state_count, short.complete, short.stopped_by) == (count - 1, False, "states")
    assert not any(map(short.is_dead, range(count - 1)))


@pytest.mark.parametrize("untimed", [False, True])
def test_an_unbounded_net_stops_by_itself(untimed):
    graph = petrisched.graph(petrisched.loads("place p\ntransition t takes 1: -> p"), untimed=untimed)
    assert (graph.state_count, graph.complete, graph.stopped_by) == (ENDLESS_AFTER, False, "unbounded")


def test_a_large_bounded_graph_is_counted_whole():
    graph = petrisched.graph(petrisched.loads("place p = 150000, q\ntransition t: p -> q"))
    assert (graph.state_count, graph.edge_count, graph.complete) == (150_001, 150_000, True)


def test_the_memory_limit_gives_the_part_so_far():
    graph = petrisched.graph(
        petrisched.loads("place p = 9000000, q\ntransition t: p -> q"), memory_limit="2M"
    )
    assert (graph.complete, graph.stopped_by) == (False, "memory")


def test_a_limit_below_one_is_refused(models):
    with pytest.raises(petrisched.InputError, match="1 or more"):
        petrisched.graph(petrisched.load(models / "example1.tpn"), max_states=0)


LIMITED = """
place raw = 2, scrap
place hot delay 0..1 capacity 1
transition cast takes 2 until 9: raw -> hot
transition roll takes 3 unless scrap: hot ->
transition spoil: hot -> scrap
goal raw = 0, hot = 0, scrap <= 1
"""


def test_timed_states_have_a_clock_and_stays_and_a_firing_may_wait():
    graph = petrisched.graph(petrisched.loads(LIMITED))
    assert (graph.clock(1), graph.stays(1), graph.enabled(1)) == (0, {"hot": ((3, 1),)}, ["roll", "spoil"])
    rolling = next(edge.target for edge in graph.edges() if edge.transition == "roll")
    assert [edge.jump for edge in graph.edges() if edge.source == rolling] == [0, 1, 2, 3]


def test_untimed_states_keep_the_guards_and_leave_out_the_times():
    graph = petrisched.graph(petrisched.loads(LIMITED), untimed=True)
    states = range(graph.state_count)
    assert (graph.clock(1), graph.stays(1), graph.enabled(1)) == (None, {}, ["roll", "spoil"])
    assert [graph.marking(s) for s in states if graph.is_goal(s)] == [{}, {"scrap": 1}]
    assert [graph.marking(s) for s in states if graph.is_dead(s)] == [{"scrap": 2}]


@pytest.mark.parametrize(("clause", "cause"), [("from 5", "unbounded"), ("until 1000000", "states")])
def test_a_net_that_a_deadline_may_bound_is_not_called_unbounded(monkeypatch, clause, cause):
    monkeypatch.setattr("petrisched.analysis.reachability.ENDLESS_AFTER", 50)
    net = petrisched.loads(f"resource m = 1\nplace heap\ntransition pile takes 1 uses m {clause}: -> heap")
    assert petrisched.graph(net).stopped_by == cause
