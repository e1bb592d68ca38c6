from dataclasses import replace

import pytest

import oracle
from clock_oracle import Clock
from petrisched import InputError, NetBuilder, loads
from petrisched.engine.untimed import explore_untimed, layout, search_markings
from petrisched.engine.untimed.cycles import find_pump
from petrisched.runtime.control import Control
from random_limits import with_limits
from untimed_oracle import sample_nets, wide_net

ENDLESS = "place a, b, c\ntransition x: -> a\ntransition y: -> b\ntransition z: -> c"


def assert_same_graph(net, states, edges):
    graph = explore_untimed(net, None, Control())
    assert graph.complete and graph.expanded == graph.state_count == len(states)
    assert list(graph.states) == states
    assert graph.edge_count == len(edges) and list(graph.edges) == edges


def test_sleep_sets_lose_no_marking_and_keep_breadth_first_order():
    for net, graph in sample_nets():
        if graph:
            assert_same_graph(net, *graph)


@pytest.mark.parametrize(("places", "transitions"), [(20, 64), (70, 65), (150, 130), (200, 600)])
def test_markings_and_transition_sets_may_take_many_words(places, transitions):
    for seed in range(3 if places < 100 else 1):
        net = wide_net(seed, places, transitions)
        assert_same_graph(net, *oracle.untimed_graph(net))


def test_enabling_is_the_same_when_no_tables_are_left(monkeypatch):
    monkeypatch.setattr(layout, "_MOST_TABLES", 1)
    net = wide_net(0, 150, 130)
    assert_same_graph(net, *oracle.untimed_graph(net))


@pytest.mark.parametrize("weight", [1, 3, 100, 70_000, 2**31 - 1])
def test_fields_widen_when_tokens_outgrow_them(weight):
    net = loads(
        f"""
        place fuel = 1, heap, idle[i] for i in 1..70
        place spark, back
        transition split: fuel -> 20 * spark
        transition pile: spark -> {weight} * heap
        transition drain: {weight} * heap -> back
        """
    )
    assert_same_graph(net, *oracle.untimed_graph(net))


@pytest.mark.parametrize("limit", [1, 2, 7, 50])
def test_a_cap_keeps_the_first_markings_and_the_edges_among_them(limit):
    for net, whole in sample_nets()[::3]:
        if whole:
            graph = explore_untimed(net, limit, Control())
            states, edges = whole
            assert graph.complete == (len(states) <= limit)
            assert graph.states[:] == states[:limit]
            assert graph.edges[:] == [edge for edge in edges if max(edge[0], edge[3]) < limit]
            assert graph.expanded == min((s for s, _, _, t in edges if t >= limit), default=len(states))


def test_the_memory_limit_leaves_a_consistent_part():
    control = Control(memory_limit="1M")
    graph = explore_untimed(loads(ENDLESS), None, control)
    assert control.stopped_by == "memory" and not graph.complete
    assert 1000 < graph.expanded < graph.state_count < 2**20 // 20
    assert graph.edge_count == 3 * graph.expanded
    assert graph.edges[-1][0] == graph.expanded - 1


def test_no_time_leaves_the_initial_marking():
    graph = explore_untimed(loads(ENDLESS), None, Control(time_limit=0))
    assert (graph.states[:], graph.edges[:], graph.complete) == ([(0, 0, 0)], [], False)


def test_a_cap_below_one_is_refused():
    with pytest.raises(InputError, match="1 or more"):
        explore_untimed(loads(ENDLESS), 0, Control())


def guarded_graph(net):
    """The markings, the edges and the goal markings, from the clock oracle on the net without its times."""
    places = tuple(place._replace(delay=0) for place in net.places)
    clock = Clock(replace(net, places=places, transitions=[t._replace(duration=0) for t in net.transitions]))
    states, edges = {clock.initial: 0}, []
    for source, state in enumerate(queue := [clock.initial]):
        for t, transition in enumerate(clock.net.transitions):
            if after := clock.fire(state, transition):
                if states.setdefault(after, len(queue)) == len(queue):
                    queue.append(after)
                edges.append((source, t, 0, states[after]))
    goals = [s for s, state in enumerate(queue) if net.goal and clock.time_to_end(state) is not None]
    return [tuple(map(len, state[1])) for state in queue], edges, goals


@pytest.mark.parametrize("tables", [0, 2048])
def test_inhibitor_arcs_capacities_and_upper_goals_are_honoured(monkeypatch, tables):
    monkeypatch.setattr(layout, "_MOST_TABLES", tables)
    small = [net for net, graph in sample_nets() if graph and len(graph[0]) < 100]
    for seed, plain in enumerate(small[:50]):
        net = with_limits(plain, ["inhibitor", "capacity", "at_most"], seed)
        states, edges, goals = guarded_graph(net)
        assert_same_graph(net, states, edges)
        assert search_markings(net, None, Control()).first_goal == min(goals, default=-1)


@pytest.mark.parametrize(("guarded", "pumps"), [("fill", False), ("other", True)])
def test_a_firing_that_its_own_output_will_stop_is_no_pump(guarded, pumps):
    net = NetBuilder()
    net.place("heap")
    for name in ("fill", "other"):
        net.transition(
            name, outputs={"heap": int(name == "fill")}, unless={"heap": 9} if name == guarded else ()
        )
    markings = search_markings(net.build(), 6, Control()).markings
    assert (find_pump(markings, 5, 100) is not None) == pumps
