import pytest

import oracle
import untimed_oracle as brute
from petrisched import check, loads


def net(*transitions, places="place a = 1, b, c", goal=None):
    lines = [f"transition t{t}: {arcs}" for t, arcs in enumerate(transitions)]
    return loads("\n".join([places, *lines]), goal=goal)


@pytest.mark.parametrize(
    ("transitions", "classes"),
    [
        (
            ["a -> b", "b -> c", "c -> a"],
            "ordinary, pure, state machine, marked graph, free choice, strongly connected",
        ),
        (["a -> b", "a -> c", "b -> c"], "ordinary, pure, state machine, free choice, workflow net, acyclic"),
        (["a -> b, c", "b, c -> a"], "ordinary, pure, marked graph, free choice, strongly connected"),
        (["a, b -> c", "a, b -> c"], "ordinary, pure, extended free choice, acyclic"),
        (["a, b -> c", "a -> a"], "ordinary, asymmetric choice"),
        (["a, b -> c", "a -> c", "b -> c"], "ordinary, pure, acyclic"),
        (["2 * a -> a"], ""),
    ],
)
def test_classes_follow_their_definitions(transitions, classes):
    assert ", ".join(check(net(*transitions)).classes) == classes


@pytest.mark.parametrize(
    ("transitions", "goal", "mistake"),
    [
        (["a -> b"], None, "resource r is never used"),
        (["a, r -> b"], None, "resource r is taken but never given back"),
        (["a -> b, r"], None, "resource r is given back but never taken"),
        (["a, r -> b", "b -> a, r", "b -> a"], None, "resource r is in no place invariant"),
        (["a, 2 * r -> b, 2 * r"], None, "transition t0 needs 2 of resource r, which holds at most 1"),
        (["a, r -> r"], None, "place b is never used"),
        (["a, r -> b, r"], "a = 2", "the goal wants 2 in place a, but nothing adds to it"),
        (["a, r -> a, b, r"], "a = 0", "the goal wants only 0 in place a, but nothing takes from it"),
        (["a, r -> a, b, r"], "a <= 0", "the goal wants only 0 in place a"),
        (["a, r -> b, r", "-> a"], None, "transition t1 has no input"),
    ],
)
def test_likely_mistakes_are_named(transitions, goal, mistake):
    (found,) = check(net(*transitions, places="place a = 1, b\nresource r = 1", goal=goal)).mistakes
    assert found.startswith(mistake)


@pytest.mark.parametrize(
    ("text", "mistakes"),
    [
        ("place a = 1, b\ntransition t unless b: a ->", []),
        ("place a = 1\ntransition t unless a: a ->", ["t is always blocked"]),
        ("place a = 1, b capacity 1\ntransition t: a -> 2 * b", ["t is always blocked"]),
        ("place a = 2, b capacity 1\ntransition t: a -> b\ngoal b = 2", ["above its capacity of 1"]),
        ("place a = 2, b\ntransition t: a -> b\ngoal b >= 2, b <= 1", ["and also at most 1"]),
    ],
)
def test_likely_mistakes_take_limits_into_account(text, mistakes):
    assert all(words in found for words, found in zip(mistakes, check(loads(text)).mistakes, strict=True))


def test_a_column_of_the_incidence_matrix_is_what_a_firing_changes():
    for sample, _ in brute.sample_nets()[::20]:
        matrix, plenty = check(sample, max_states=1).incidence, (99,) * len(sample.places)
        for t, _, after in oracle.untimed_successors(sample, plenty):
            assert after == tuple(99 + row.get(sample.transitions[t].name, 0) for row in matrix.values())


def test_a_resource_held_over_several_steps_is_no_mistake():
    assert not check(net("a, r -> b", "b -> c, r", places="place a = 1, b, c\nresource r = 1")).mistakes


def test_an_acyclic_net_is_bounded_without_a_search():
    report = check(net("a -> 3 * b", "a -> b", "b -> 2 * c", "b ->", goal="c = 99"), max_states=1)
    assert (report.bounded, report.goal_reachable, report.max_tokens) == (True, False, None)
