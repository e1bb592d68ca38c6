import random
from dataclasses import replace

import pytest

import petrisched
from petrisched.structure.recognition import describe
from petrisched.structure.state_machines import state_machines
from random_shops import FEATURES, random_shop
from scaling import scaled

SPELLINGS = {
    "a changeover of its own": (
        """
        place red = 1, blue, a = 2, b = 1, done
        transition to_blue takes 3: red -> blue
        transition to_red takes 4: blue -> red
        transition ra takes 2 uses red: a -> done
        transition bb takes 5 uses blue: b -> done
        goal done = 3
        """,
        "3 tasks, 1 lot, 1 one-token machine",
        12,
    ),
    "a changeover inside the operation": (
        """
        place red = 1, blue, a = 2, b = 1, done
        transition ra takes 2: a, red -> done, red
        transition ba takes 6: a, blue -> done, red
        transition bb takes 5: b, blue -> done, blue
        transition rb takes 8: b, red -> done, blue
        goal done = 3
        """,
        "3 tasks (3 with alternatives), 1 lot, 1 one-token machine",
        12,
    ),
    "a robot that holds the part": (
        """
        place left = 1, right, raw = 2, held, done
        transition back takes 3: right -> left
        transition pick takes 1: raw, left -> held
        transition drop takes 4: held -> done, right
        goal done = 2
        """,
        "4 tasks, 1 lot, 1 one-token machine",
        13,
    ),
    "machines as plain places, and durations on places": (
        """
        place m = 1, k = 1, a = 1, a1 delay 2, a2 delay 3, b = 1, b1 delay 3, b2 delay 2, done
        transition ta0: a, m -> a1
        transition ta1: a1, k -> a2, m
        transition ta2: a2 -> done, k
        transition tb0: b, k -> b1
        transition tb1: b1, m -> b2, k
        transition tb2: b2 -> done, m
        goal done = 2
        """,
        "6 tasks, 2 unary resources",
        10,  # the parts cannot swap machines
    ),
    "a source, fired on demand": (
        "place raw, done\ntransition s takes 1: -> raw\ntransition t takes 3: raw -> done\ngoal done >= 3",
        "6 tasks, 1 lot",
        4,
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling_is_recognised_and_solved(name):
    text, description, optimum = SPELLINGS[name]
    net = petrisched.loads("\n".join(map(str.strip, text.splitlines())))
    assert describe(net) == description
    result = petrisched.search(net, algorithm="learning")
    assert (result.status, result.makespan) == ("optimal", optimum)


def test_state_machine_keeps_its_one_token_under_every_firing():
    found = 0
    for seed in range(60):
        net = random_shop("mixed", seed, size=2)
        for places in state_machines(net):
            names, found = {net.places[p].name for p in places}, found + 1
            assert sum(net.places[p].tokens for p in places) == 1
            for t in net.transitions:
                assert len({sum(w for p, w in arcs if p in names) for arcs in (t.inputs, t.outputs)}) == 1
    assert found > 20


@pytest.mark.parametrize("features", FEATURES)
def test_order_of_declarations_changes_nothing(features):
    for seed in range(10):
        net, rng = random_shop(features, seed, size=2), random.Random(seed)
        places, transitions = (tuple(rng.sample(x, len(x))) for x in (net.places, net.transitions))
        assert describe(replace(net, places=places, transitions=transitions)) == describe(net)


def test_unit_of_time_changes_no_work():
    def conflicts(unit):
        result = petrisched.search(scaled(random_shop("holds", 1, size=5), unit), algorithm="learning")
        return result.status, result.makespan // unit, result.expanded

    assert conflicts(1) == conflicts(1_000_003)


def test_task_that_is_a_shortcut_between_two_setups_is_used(data):
    # Keeping each setup time between all pairs, and not only between neighbours, would give 805.
    result = petrisched.search(petrisched.load(data / "hard_nets" / "changeovers.tpn"), algorithm="learning")
    assert (result.status, result.makespan) == ("optimal", 804)
