import pytest

import petrisched
from petrisched.render.gantt_chart import stacked
from petrisched.render.timeline import Hold, holds_of, lanes_of, load_of
from random_nets import KINDS, solved_nets


def in_use(net, schedule, resource, moment):
    used = 0
    for name, start, end in schedule:
        transition = net.transition(name)
        used += dict(transition.inputs).get(resource, 0) * (start <= moment)
        used -= dict(transition.outputs).get(resource, 0) * (end <= moment)
    return used


@pytest.mark.parametrize("kind", KINDS)
def test_the_load_is_what_has_been_taken_and_not_given_back(kind):
    for net, optimum in solved_nets(kind, 12):
        schedule = petrisched.search(net).schedule or ()
        for resource in (place for place in net.places if place.resource):
            load = load_of(net, schedule, resource.name)
            for moment in range((optimum or 0) + 1):
                charted = next((units for since, units in reversed(load) if since <= moment), 0)
                assert charted == in_use(net, schedule, resource.name, moment) <= resource.tokens


@pytest.mark.parametrize("model", ["robot_cell.tpn", "house.sm", "assembly.tpn"])
def test_stacked_holds_fill_the_load_without_overlap(models, model):
    result = petrisched.search(petrisched.load(models / model))
    for resource in (place for place in result.net.places if place.resource):
        pieces = stacked(holds_of(result.net, result.schedule, resource.name), resource.tokens)
        for moment in range(result.makespan):
            units = [low + n for h, low in pieces if h.start <= moment < h.end for n in range(h.units)]
            assert len(set(units)) == len(units) == in_use(result.net, result.schedule, resource.name, moment)
            assert max(units, default=0) < resource.tokens


def test_a_hold_ends_with_the_firing_that_follows_its_own_token():
    net = petrisched.loads(
        "resource r = 2\nplace a = 1, b = 1, slow delay 9, fast delay 1\n"
        "transition in_a: a, r -> slow\ntransition in_b: b, r -> fast\n"
        "transition out_a: slow -> r\ntransition out_b: fast -> r"
    )
    schedule = [("in_a", 0, 0), ("in_b", 0, 0), ("out_b", 1, 1), ("out_a", 9, 9)]
    assert holds_of(net, schedule, "r") == [Hold("in_a", 0, 9, 1), Hold("in_b", 0, 1, 1)]


def test_a_lane_is_used_again_as_soon_as_it_is_free():
    assert lanes_of([(0, 3), (1, 2), (2, 5), (2, 3), (3, 4)]) == [0, 1, 1, 2, 0]
