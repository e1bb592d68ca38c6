"""Every method in the registry, alone, against brute force. A new line there is tested here by itself."""

from contextlib import suppress
from functools import cache

import pytest

import oracle
import random_limits
from petrisched.methods.method import Problem
from petrisched.methods.registry import METHODS
from petrisched.methods.scheduler import timed_firings
from petrisched.model.errors import InputError
from petrisched.model.replay import objective_value, verify
from petrisched.runtime.control import Control, Stopped
from random_nets import KINDS, solved_nets
from random_shops import random_shop
from scaling import scaled

TURN = 20_000


@cache
def nets():
    plain = [case for kind in KINDS for case in solved_nets(kind, 40)[:8]]
    shops = [random_shop("holds", seed, size=2, plain=True) for seed in range(12)]
    plain += [(net, oracle.optimum(net)) for net in shops if len(net.transitions) < 12]
    cases = plain + [case for name in random_limits.CASES for case in random_limits.solved_nets(name, 2)]
    return cases + [(scaled(net, 60), optimum and 60 * optimum) for net, optimum in cases[::3]]


def assert_true_so_far(problem, optimum):
    net, incumbent = problem.net, problem.incumbent
    if best := incumbent.schedule():
        schedule = timed_firings(net, best.sequence, best.starts)
        assert verify(net, schedule) == best.makespan, net
        assert objective_value(net, schedule, best.makespan) == best.value, net
    assert optimum is None or incumbent.lower_bound <= optimum, net


def copies_to_run(kind, problem):
    """Zero if the method does not suit the problem, or if looking at it was enough to settle it."""
    try:
        copies = 0 if kind.unhonoured(problem) else len(kind.shares(problem))
    except InputError:
        return 0
    return 0 if problem.incumbent.settled else copies


def give_a_first_schedule(problem):
    """One that is seldom the best, so that a local search has something to do."""
    first = Problem(problem.net, Control(), algorithm="beam")
    for kind in (entry.load() for entry in METHODS if entry.name in ("priority rules", "limited dive")):
        if not kind.unhonoured(first) and kind.shares(first):
            kind(first, 0).take_turn(50 * TURN)
    if best := first.incumbent.schedule():
        problem.incumbent.improve(best.sequence, best.starts, best.makespan, best.value)


@pytest.mark.filterwarnings("ignore:the search may never end")
@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
def test_method_is_right_after_every_turn_and_a_complete_one_ends_with_the_optimum(entry):
    kind, runs = entry.load(), 0
    for number, (net, optimum) in enumerate(nets()):
        problem = Problem(net, Control(), algorithm=min(entry.algorithms))
        if number % 2:
            give_a_first_schedule(problem)
        if not (copies := copies_to_run(kind, problem)):
            continue
        method, runs = kind(problem, number % copies), runs + 1
        for _ in range(10_000 if kind.complete else 4):
            if problem.incumbent.settled or method.finished:
                break
            method.take_turn(TURN)
            assert_true_so_far(problem, optimum)
        if kind.complete:
            assert problem.incumbent.settled, net
            assert problem.incumbent.value == optimum, net
    assert runs


@pytest.mark.filterwarnings("ignore:the search may never end")
@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
def test_method_ends_its_turn_quietly_when_another_thread_has_just_ended_the_search(entry):
    kind, runs = entry.load(), 0
    for net, _ in nets():
        problem = Problem(net, Control(), algorithm=min(entry.algorithms))
        if not copies_to_run(kind, problem):
            continue
        method, runs = kind(problem, 0), runs + 1
        problem.incumbent.exhaust()
        with suppress(Stopped):
            method.take_turn(TURN)
        assert problem.incumbent.is_over()
    assert runs
