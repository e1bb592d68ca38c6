import networkx

import petrisched
from drawings import AWKWARD, awkward_net
from petrisched.render.convert import graphml_of


def test_a_place_and_a_transition_of_one_name_stay_two_nodes():
    net = petrisched.loads("place x = 3, y delay 2\ntransition x takes 4: 3 * x -> y\ngoal y >= 1")
    made = petrisched.to_networkx(net)
    assert made.edges[("place", "x"), ("transition", "x")] == {"weight": 3}
    assert made.nodes["transition", "x"]["duration"] == 4
    assert {"delay": 2, "goal": 1, "at_least": True}.items() <= made.nodes["place", "y"].items()


def test_the_shortest_path_by_jumps_is_the_makespan(models):
    made = petrisched.to_networkx(petrisched.graph(petrisched.load(models / "example1.tpn")))
    (goal,) = (node for node, is_goal in made.nodes(data="goal") if is_goal)
    assert networkx.shortest_path_length(made, 0, goal, weight="jump") == 5


def test_two_transitions_between_the_same_states_stay_two_edges():
    graph = petrisched.graph(petrisched.loads("place p = 1, q\ntransition t: p -> q\ntransition u: p -> q"))
    assert list(petrisched.to_networkx(graph).edges) == [(0, 1, "t"), (0, 1, "u")]
    assert networkx.parse_graphml(graphml_of(graph)).number_of_edges() == 2


def test_graphml_keeps_awkward_names():
    read = networkx.parse_graphml(graphml_of(petrisched.graph(awkward_net())))
    assert [name for _, _, name in read.edges(data="transition")] == AWKWARD
