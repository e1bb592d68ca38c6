import random
import re

import pytest

import oracle
import petrisched
import random_limits
from petrisched.model.errors import InputError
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
            hint, best = game.hint().text, game.clock + to_go[oracle.plain(game.state)]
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


@pytest.mark.parametrize("case", random_limits.CASES)
def test_hints_lead_to_what_they_promise_under_limits(case):
    rng = random.Random(case)
    for net, best in random_limits.solved_nets(case, 3):
        game = Game(net, time_limit=60)
        if (enabled := list(game.state.enabled())) and not game.at_goal and rng.random() < 0.7:
            game.fire(rng.choice(enabled))
        promises = set()
        while (hint := game.hint()).transition:
            wait, value = re.fullmatch(
                r"Hint: (?:wait (\d+), )?.* (\d+), the best from here.", hint.text
            ).groups()
            game.fire(hint.transition, wait and game.clock + int(wait))
            promises.add(int(value))
        if promises:
            assert petrisched.verify(net, game.firings) == game.makespan
            assert promises == {game.value}
            assert game.value >= best


SOAK = """
place raw = 1, tank delay 1..3, done
transition dip takes 1: raw -> tank
transition lift from 6: tank -> done
goal done = 1
minimize 2 * late(lift, 4)
"""


def test_the_terminal_tells_of_stays_and_lets_the_player_wait():
    console = Console(Game(petrisched.loads(SOAK)))
    too_early = console.answer("dip")
    assert "tank  1@2  (take by 4)" in too_early
    assert "'lift' is not enabled: a token must leave 'tank' within 4" in too_early
    with pytest.raises(InputError, match="cannot wait 5"):
        console.answer("wait 5")
    assert console.answer("hint") == "The goal cannot be reached from here. Undo a move."
    assert console.moves_in("undo wait 3 w dip 1") == ["undo", "wait 3", "w", "dip", "1"]
    answers = [console.answer(move) for move in console.moves_in("undo wait 3 w undo dip 1")]
    assert answers[3].startswith("Took back the wait.")
    assert "Your objective is 4, and the optimum is 4." in answers[-1]
