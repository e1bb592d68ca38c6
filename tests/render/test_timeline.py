import pytest

import petrisched
from petrisched.render.timeline import lanes_of, load_of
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


def test_a_lane_is_used_again_as_soon_as_it_is_free():
    assert lanes_of([(0, 3), (1, 2), (2, 5), (2, 3), (3, 4)]) == [0, 1, 1, 2, 0]
