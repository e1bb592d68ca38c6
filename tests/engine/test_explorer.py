import pytest

import oracle
from petrisched.engine.explorer import explore
from petrisched.model.builder import NetBuilder
from petrisched.runtime.control import Control
from random_nets import KINDS, solved_nets


def pump():
    net = NetBuilder()
    net.transition("make", takes=1, outputs={net.place("pile"): 2**31 - 1})
    return net.build()


@pytest.mark.parametrize("kind", KINDS)
def test_graph_equals_the_brute_force_graph(kind):
    for net, _ in solved_nets(kind, 15):
        states, edges = oracle.timed_graph(net)
        graph = explore(net, None, Control())
        assert graph.complete
        assert [oracle.plain(state) for state in graph.states] == states
        assert list(graph.edges) == edges
        assert [state.is_goal for state in graph.states] == [oracle.is_goal(net, s) for s in states]


def test_cut_graph_keeps_every_edge_among_its_states():
    for net, _ in solved_nets("cyclic", 40):
        states, edges = oracle.timed_graph(net)
        graph = explore(net, 7, Control())
        assert list(graph.edges) == [edge for edge in edges if edge[0] < 7 and edge[3] < 7]
        assert graph.complete == (len(states) <= 7)
        assert graph.expanded == min((s for s, _, _, target in edges if target >= 7), default=len(states))


def test_token_counts_do_not_wrap():
    assert explore(pump(), 10, Control()).states[-1].tokens("pile") == 9 * (2**31 - 1)


def test_unbounded_net_stops_at_the_memory_limit():
    control = Control(memory_limit="2M")
    graph = explore(pump(), None, control)
    assert (control.stopped_by, graph.complete) == ("memory", False)
    assert graph.state_count > 10_000
