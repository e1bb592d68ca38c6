import random

import pytest

from petrisched import NetBuilder, dumps, loads

NAMES = [
    *("a", "in", "place", "len", "m[0,1]", "m[0, 1]", "m[01]", "m[-0]", "m[-3]", "m[1][2]", "if[1]", "m[]"),
    *("m[99999999999999999999]", "m[1]\n", '"', "\\", "a\nb", "a\rb", "\t", " ", "a\u00a0b", "#", "1", "a-b"),
    *("烤箱", "é", "\u0301", "😀", "\U000e0001", "\u2028", "\ufeff", "\0", "\x1a", "\x7f", "→", "x" * 300),
]


@pytest.mark.parametrize("seed", range(40))
def test_any_net_reads_back_equal(seed):
    rng = random.Random(seed)
    builder = NetBuilder(rng.choice(NAMES))
    places = rng.sample(NAMES, seed % len(NAMES))
    for name in places:
        if rng.random() < 0.3:
            builder.resource(name, rng.randrange(3))
            continue
        builder.place(name, rng.choice([0, 1, 2**31 - 1]), delay=rng.randrange(2))
        if rng.random() < 0.5:
            builder.goal(name, rng.randrange(3), at_least=rng.random() < 0.5)
    for name in rng.sample(NAMES, seed % 7):
        inputs, outputs = ({p: rng.randrange(4) for p in places if rng.random() < 0.4} for _ in range(2))
        builder.transition(name, takes=rng.randrange(3), inputs=inputs, outputs=outputs)
    net = builder.build()
    back = loads(dumps(net))
    assert (back, back.name) == (net, net.name)


def test_plain_model_prints_as_it_was_typed():
    text = (
        "net n\n\nresource r = 2\nplace a = 1\nplace b, m[0,1]\n\n"
        'transition "do it" takes 3 uses 2 * r: a -> b, 2 * m[0,1]\ntransition drop: b ->\n\ngoal b >= 1\n'
    )
    assert dumps(loads(text)) == text
