import io
from dataclasses import replace

import networkx
import pygraphviz
import pytest

import petrisched
from drawings import AWKWARD, awkward_net
from net_samples import LIMITED
from petrisched.render.convert import graphml_of
from random_limits import CASES, random_limited_net, solved_nets


def test_a_place_and_a_transition_of_one_name_stay_two_nodes():
    net = petrisched.loads("place x = 3, y delay 2\ntransition x takes 4: 3 * x -> y\ngoal y >= 1")
    made = petrisched.to_networkx(net)
    assert made.edges[("place", "x"), ("transition", "x")] == {"weight": 3}
    assert made.nodes["transition", "x"]["duration"] == 4
    assert {"delay": 2, "goal": 1, "at_least": True}.items() <= made.nodes["place", "y"].items()


def cheapest(net, weight):
    made = petrisched.to_networkx(petrisched.graph(net))
    lengths = networkx.shortest_path_length(made, 0, weight=weight)
    return min((lengths[node] for node, is_goal in made.nodes(data="goal") if is_goal), default=None)


def test_the_cheapest_path_is_the_makespan_and_the_jumps_end_at_the_last_start(models):
    bakery = petrisched.load(models / "bakery.tpn")
    assert (cheapest(bakery, "cost"), cheapest(bakery, "jump")) == (12, 7)


@pytest.mark.parametrize("case", ["capacity", "stay", "closed", "deadline"])
def test_the_cheapest_path_is_the_makespan_under_limits_too(case):
    for net, best in solved_nets(case, 6, 300):
        assert cheapest(net, "cost") == best, net.name


def through(write, read, graph):
    file = io.BytesIO()
    write(graph, file)
    return read(io.BytesIO(file.getvalue()))


def test_a_net_comes_back_equal_flat_or_not():
    for net in (random_limited_net(case, seed) for case in CASES for seed in range(4)):
        for flat in (False, True):
            assert petrisched.from_networkx(petrisched.to_networkx(net, flat=flat)) == net


@pytest.mark.parametrize(
    ("write", "read"),
    [(networkx.write_graphml, networkx.read_graphml), (networkx.write_gml, networkx.read_gml)],
)
def test_a_flat_net_comes_back_from_a_file_with_its_names_and_positions(write, read):
    drawn = replace(petrisched.loads(LIMITED), name='a "50%25" line', positions={("place", "raw"): (-4, 0)})
    for net in (drawn, awkward_net()):
        back = petrisched.from_networkx(through(write, read, petrisched.to_networkx(net, flat=True)))
        assert (back, back.name, back.positions) == (net, net.name, net.positions)


def test_every_flat_graph_can_be_written_in_each_format():
    endless = petrisched.loads("place p\ntransition t: -> p")
    for subject in (awkward_net(), petrisched.graph(awkward_net()), petrisched.coverability_graph(endless)):
        made = petrisched.to_networkx(subject, flat=True)
        copies = [
            through(networkx.write_graphml, networkx.read_graphml, made),
            through(networkx.write_gml, networkx.read_gml, made),
            pygraphviz.AGraph(networkx.nx_pydot.to_pydot(made).to_string()),
        ]
        assert {(len(copy), copy.number_of_edges()) for copy in copies} == {
            (len(made), made.number_of_edges())
        }


def by_hand():
    made = networkx.DiGraph([("raw", "cut"), ("cut", "done")])
    made.add_nodes_from(["raw", "done"], kind="place")
    made.add_nodes_from([("raw", {"tokens": 2}), ("done", {"goal": 2}), ("cut", {"kind": "transition"})])
    return made


def test_a_graph_built_by_hand_needs_only_kinds():
    made = by_hand()
    made.add_edge("done", "cut", inhibitor=True, weight=2)
    text = "place raw = 2, done\ntransition cut unless 2 * done: raw -> done\ngoal done = 2"
    assert petrisched.from_networkx(made) == petrisched.loads(text)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda made: made.add_node("stray"), "'stray' needs the attribute kind"),
        (lambda made: made.add_edge("raw", "done"), "joins two places"),
        (lambda made: made.add_edge("cut", "done", inhibitor=1), "must lead from a place"),
        (lambda made: made.add_node("raw", tokens=1.5), "'raw' must be a whole number"),
        (lambda made: made.add_node("raw", duration=3), "cannot have the attribute duration"),
        (lambda made: made.add_node("raw", closed=(1, 2)), "list of pairs"),
    ],
)
def test_a_graph_that_is_no_net_is_refused_with_the_cause(spoil, message):
    made = by_hand()
    spoil(made)
    with pytest.raises(petrisched.InputError, match=message):
        petrisched.from_networkx(made)


def test_two_transitions_between_the_same_states_stay_two_edges():
    graph = petrisched.graph(petrisched.loads("place p = 1, q\ntransition t: p -> q\ntransition u: p -> q"))
    assert list(petrisched.to_networkx(graph).edges) == [(0, 1, "t"), (0, 1, "u")]
    assert networkx.parse_graphml(graphml_of(graph)).number_of_edges() == 2


def test_graphml_keeps_awkward_names():
    read = networkx.parse_graphml(graphml_of(petrisched.graph(awkward_net())))
    assert [name for _, _, name in read.edges(data="transition")] == AWKWARD
