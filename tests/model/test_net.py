import pickle

import pytest

import petrisched
from petrisched import Arc, InputError, NetBuilder


def test_a_built_net_equals_the_typed_one():
    builder = NetBuilder()
    builder.transition("t", takes=2, uses={"r": 2}, inputs=["a", "a"], outputs={"b": 1, "a": 0})
    builder.resource("r", 2)
    builder.place("a", 2)
    builder.place("b", delay=1)
    builder.goal("b", 1, at_least=True)
    net = builder.build()
    text = "resource r = 2\nplace a = 2, b delay 1\ntransition t takes 2 uses 2 * r: 2 * a -> b\ngoal b >= 1"
    assert net == petrisched.loads(text) == pickle.loads(pickle.dumps(net))
    assert net.transition("t").inputs == (Arc("r", 2), Arc("a", 2))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda net: net.place("cafe\u0301"), "named twice"),
        (lambda net: net.place(""), "not empty"),
        (lambda net: net.place("p", -1), "negative"),
        (lambda net: net.place("p", 1.5), "whole number"),
        (lambda net: net.place("p", delay=2**31), "above the limit"),
        (lambda net: net.transition("t", inputs="cafè"), "did you mean 'café'"),
        (lambda net: net.goal("oven", 1), "names the resource"),
        (lambda net: net.transition("t", unless=3), "weights by name, not 3"),
        (lambda net: net.position("transition", "oven", 0, 0), "unknown transition 'oven'"),
        (lambda net: net.position("arc", "oven", 0, 0), "not 'arc'"),
        (lambda net: net.position("place", "oven", -0.5, 0), "whole number"),
    ],
)
def test_a_mistake_in_a_built_net_is_named(mistake, message):
    builder = NetBuilder()
    builder.place("café")
    builder.resource("oven", 1)
    with pytest.raises(InputError, match=message):
        mistake(builder)
        builder.build()
