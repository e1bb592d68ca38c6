import random
from dataclasses import replace

import pytest

from petrisched import NetBuilder, dumps, loads

NAMES = [
    *("a", "in", "place", "len", "m[0,1]", "m[0, 1]", "m[01]", "m[-0]", "m[-3]", "m[1][2]", "if[1]", "m[]"),
    *("m[99999999999999999999]", "m[1]\n", '"', "\\", "a\nb", "a\rb", "\t", " ", "a\u00a0b", "#", "1", "a-b"),
    *("from", "until", "unless", "capacity", "closed", "minimize", "late", "makespan", "let", "layout", "at"),
    *("烤箱", "é", "\u0301", "😀", "\U000e0001", "\u2028", "\ufeff", "\0", "\x1a", "\x7f", "→", "x" * 300),
]


@pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")
@pytest.mark.parametrize("seed", range(40))
def test_any_net_reads_back_equal(seed):
    rng = random.Random(seed)
    builder = NetBuilder(rng.choice(NAMES))
    places = rng.sample(NAMES, seed % len(NAMES))
    for name in places:
        if rng.random() < 0.3:
            builder.resource(name, rng.randrange(3))
            continue
        tokens, delay = rng.choice([0, 1, 2**31 - 1]), rng.choice([0, 1, (0, 0), (1, 4)])
        builder.place(name, tokens, delay=delay, capacity=rng.choice([None, tokens]))
        if rng.random() < 0.3:
            builder.goal(name, rng.randrange(3), at_most=True)
        if rng.random() < 0.2:
            builder.closed(name, rng.randrange(3), 3)
        if rng.random() < 0.5:
            builder.goal(name, rng.randrange(3), at_least=rng.random() < 0.5)
    for name in rng.sample(NAMES, seed % 7):
        inputs, outputs = ({p: rng.randrange(4) for p in places if rng.random() < 0.4} for _ in range(2))
        unless = {p: rng.randrange(1, 3) for p in places if rng.random() < 0.2}
        times = {"takes": rng.randrange(3), "from_": rng.randrange(2), "until": rng.choice([None, 0, 9])}
        builder.transition(name, inputs=inputs, outputs=outputs, unless=unless, **times)
        if rng.random() < 0.3:
            builder.minimize_count(name, weight=rng.randrange(3))
            builder.minimize_late(name, rng.randrange(3), weight=rng.randrange(3))
    if rng.random() < 0.5:
        builder.minimize_makespan(weight=rng.randrange(3))
    net = builder.build()
    nodes = [("place", p.name) for p in net.places] + [("transition", t.name) for t in net.transitions]
    net = replace(net, positions={node: (rng.randint(-9, 9), rng.randint(-9, 9)) for node in nodes[::2]})
    back = loads(dumps(net))
    assert (back, back.name, back.positions) == (net, net.name, net.positions)


def test_plain_model_prints_as_it_was_typed():
    text = (
        "net n\n\nresource r = 2\nplace a = 1\nplace b, m[0,1]\n\n"
        'transition "do it" takes 3 uses 2 * r: a -> b, 2 * m[0,1]\ntransition drop: b ->\n\ngoal b >= 1\n'
    )
    assert dumps(loads(text)) == text
