import math
from dataclasses import replace
from itertools import combinations

import pytest

import petrisched
from drawings import texts
from petrisched import PetrischedError, PetrischedWarning
from petrisched.render.arrows import along
from petrisched.render.graph_diagram import graph_diagram
from petrisched.render.layout import layout_of
from petrisched.render.net_diagram import net_diagram
from petrisched.render.routing import crossings

pytestmark = pytest.mark.filterwarnings("error")

PHILOSOPHERS = """
resource fork[i] = 1 for i in 0..6
for i in 0..6 {
  place thinking[i] = 1, has_left[i]
  transition take[i]: thinking[i], fork[i] -> has_left[i]
  transition eat[i] takes 3 uses fork[(i + 1) % 7]: has_left[i] -> thinking[i], fork[i]
}
"""
EVERY_CHANGEOVER = """
place die[i] = i == 0 for i in 0..24
for i in 0..24 {
  for j in 0..24 {
    transition change[i, j] takes i + j: die[i] -> die[j]
  }
}
"""


def drawn(positions):
    net = petrisched.loads("place a = 1, b, c\ntransition a_long_name: a -> b\ntransition u: b -> a, c")
    kinds = {name: "place" if name in net.place_index else "transition" for name in positions}
    return net_diagram(replace(net, positions={(kinds[name], name): at for name, at in positions.items()}))


def overlaps(layout):
    boxes = [(layout.centres[node.key], node.body) for node in layout.nodes]
    return any(
        all(abs(p - q) < (a + b) / 2 for p, q, a, b in zip(one, other, size, other_size, strict=True))
        for (one, size), (other, other_size) in combinations(boxes, 2)
    )


@pytest.mark.parametrize("given", [1, 2, 4, 5])
def test_given_positions_are_kept_and_other_nodes_find_free_spots(given):
    wishes = {"a": (-50, 0), "b": (200, 0), "c": (200, -90), "a_long_name": (70, 0), "u": (70, 120)}
    positions = dict(list(wishes.items())[:given])
    layout = layout_of(drawn(positions), in_process=True)
    assert list(layout.centres.values())[:given] == list(positions.values())
    assert not overlaps(layout)


def test_a_crowded_drawing_is_zoomed_and_keeps_its_shape():
    positions = {"a": (0, 0), "b": (80, 0), "c": (80, 50), "a_long_name": (40, 0), "u": (40, 50)}
    layout = layout_of(drawn(positions), exact=False)
    zoom = layout.centres["p1"][0] / 80
    assert list(layout.centres.values()) == [
        pytest.approx((x * zoom, y * zoom)) for x, y in positions.values()
    ]
    assert not overlaps(layout)


def test_an_arc_goes_round_a_node_in_its_way():
    layout = layout_of(
        drawn({"a": (0, 0), "a_long_name": (100, 0), "b": (200, 0), "u": (300, 0), "c": (400, 0)})
    )
    (back,) = (route for route in layout.routes if route.edge[:2] == (4, 0))
    assert min(math.dist(point, (200, 0)) for point in along(back.curve)) > 17


def test_nodes_on_one_spot_do_not_hide_each_other():
    for spot in ((0, 0), (2**31 - 1, 0)):
        layout = layout_of(drawn({"a": spot, "b": (0, 0), "u": (0, 0)}), exact=False)
        assert not overlaps(layout)


def test_a_ring_of_philosophers_keeps_its_forks_and_does_not_tangle():
    layout = layout_of(net_diagram(petrisched.loads(PHILOSOPHERS)), in_process=True)
    assert len(layout.routes) == 7 * 7
    assert crossings(layout.routes) <= 7
    assert not overlaps(layout)


def test_a_long_chain_of_states_winds_to_fit_a_slide():
    chain = petrisched.graph(petrisched.loads("place a = 30\ntransition t: a ->"))
    layout = layout_of(graph_diagram(chain))
    assert 1 < layout.scene.width / layout.scene.height < 3
    assert not overlaps(layout)


@pytest.mark.parametrize("compact", [False, True])
def test_a_net_that_is_one_long_line_winds_too(models, compact):
    diagram = net_diagram(petrisched.load(models / "cluster_tool.tpn"), compact=compact)
    layout = layout_of(diagram, in_process=True)
    assert 1 < layout.scene.width / layout.scene.height < 3
    assert not overlaps(layout)
    assert crossings(layout.routes) == 0


def test_a_line_beside_a_ring_is_not_taken_for_one_chain():
    net = petrisched.loads(
        "place a, b, p[i] for i in 0..7\ntransition t: a -> b"
        "\ntransition u: b -> a\nfor i in 0..6 {\ntransition v[i]: p[i] -> p[i + 1]\n}"
    )
    assert len(layout_of(net_diagram(net), in_process=True).routes) == 18


def test_the_leaves_of_a_wide_level_stand_in_two_rows():
    net = petrisched.loads(
        "place a = 1\nfor i in 1..24 {\nplace chosen[i]\ntransition t[i]: a -> chosen[i]\n}"
    )
    layout = layout_of(
        graph_diagram(petrisched.graph(net, untimed=True))._replace(downwards=True), in_process=True
    )
    assert len({y for _, y in layout.centres.values()}) == 3
    assert not overlaps(layout)
    for edge, curve, _ in layout.routes:
        assert (curve[0], curve[-1], len(curve) % 3) == (
            layout.centres["s0"],
            layout.centres[f"s{edge.head}"],
            1,
        )


def test_a_caption_stays_nearest_to_its_own_node(models):
    layout = layout_of(net_diagram(petrisched.load(models / "kitchen.csv"), compact=True), in_process=True)
    for node in (node for node in layout.nodes if node.caption):
        x, y = layout.centres[node.key]
        middle = x + node.caption[0].x, y + (node.caption[0].y + node.caption[-1].y) / 2
        assert min(layout.centres, key=lambda key: math.dist(layout.centres[key], middle)) == node.key


def test_a_net_too_large_to_lay_out_is_folded_and_says_so():
    picture = petrisched.draw(petrisched.loads(EVERY_CHANGEOVER + "place spare = 1"))
    with pytest.warns(PetrischedWarning, match="each loop are drawn as one; --no-fold"):
        lines = texts(picture.to_svg())
    assert {"change[…]", "takes 0 to 48", "625 transitions", "25 places"} <= set(lines)
    assert "change[24,24]" in picture.to_dot()


def test_a_huge_net_that_may_not_fold_is_refused_at_once():
    picture = petrisched.draw(petrisched.loads(EVERY_CHANGEOVER.replace("24", "29")), fold=False)
    with pytest.raises(PetrischedError, match=r"930 nodes .* too many to lay out; draw a smaller model"):
        picture.to_svg()
