import random

import pytest

import oracle
import petrisched
from petrisched.render.console import Console
from petrisched.render.game import Game
from random_nets import KINDS, solved_nets


@pytest.mark.parametrize("kind", KINDS)
def test_hints_after_random_moves_are_as_good_as_they_claim(kind):
    rng = random.Random(kind)
    for net, _ in solved_nets(kind, 8):
        states, edges = oracle.timed_graph(net)
        to_go = dict(zip(states, oracle.exact_costs(net, states, edges), strict=True))
        game = Game(net, time_limit=60)
        while (enabled := list(game.state.enabled())) and not game.at_goal and len(game.firings) < 4:
            hint, best = game.hint(), game.clock + to_go[oracle.plain(game.state)]
            if best == float("inf"):
                assert "cannot be reached" in hint or "No schedule" in hint
            else:
                name = hint.removeprefix("Hint: fire ").partition(". It")[0]
                assert hint.endswith(f"makespan {best}, the best from here.")
                jump, after = game.state.enabled()[name], game.state.fire(name)
                assert game.clock + jump + to_go[oracle.plain(after)] == best
            game.fire(rng.choice(enabled))


def test_an_optimum_that_is_not_proved_is_given_as_a_range(data):
    game = Game(petrisched.load(data / "j120" / "j12016_1.sm"), time_limit=0.3)
    while not game.at_goal:
        game.fire(next(iter(game.state.enabled())))
    assert petrisched.verify(game.net, game.firings) == game.makespan
    assert "The optimum lies between" in game.score()


def test_a_name_goes_before_a_command_or_a_number():
    net = petrisched.loads('place p = 9, q\ntransition "2": p -> q\ntransition undo: p -> q')
    console = Console(Game(net))
    for move in ("2", "undo", "undo", ":undo"):
        console.answer(move)
    assert [firing.transition for firing in console.game.firings] == ["2", "undo"]


def test_a_line_is_one_name_if_it_can_be():
    console = Console(Game(petrisched.loads('place p\ntransition "a b": p ->\ntransition a: p ->')))
    assert console.moves_in(" a b ") == console.moves_in("fire a b") == ["a b"]
    assert console.moves_in("a a # twice") == ["a", "a"]
