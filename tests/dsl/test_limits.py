import re

import pytest

from petrisched import Goal, NetBuilder, dumps, loads
from petrisched.dsl.expand import expand
from petrisched.dsl.keywords import SOFT_CLAUSE_WORDS, SOFT_STATEMENT_WORDS, TERM_FUNCTIONS
from petrisched.dsl.printer import spelled_limit
from petrisched.dsl.source import Source
from petrisched.model.limits import MAKESPAN, Capacity, GoalAtMost, Term

NEW_WORDS = [*SOFT_CLAUSE_WORDS, *SOFT_STATEMENT_WORDS, *TERM_FUNCTIONS, "abs", "makespan"]


def test_the_language_says_what_the_builder_says():
    text = """
    resource hoist = 1
    place raw = 2, bath capacity 2 delay 10..14, rush delay 0..0, done
    transition dip until 40 unless rush, 2 * bath from 5 uses hoist takes 2: raw -> bath
    transition lift from 0: bath -> done
    closed hoist from 24 * day until 24 * day + 8 for day in 0..1, bath from 1 until 2
    goal done >= 1, done <= 2, rush <= 0
    minimize makespan, 2 * 3 * late(lift, 30 * j) for j in 1..2
    minimize count(dip), 4 * count(dip) if 1 else makespan
    """
    builder = NetBuilder()
    builder.resource("hoist", 1)
    builder.place("raw", 2)
    builder.place("bath", delay=(10, 14), capacity=2)
    builder.place("rush", delay=(0, 0))
    builder.place("done")
    guards = {"unless": {"rush": 1, "bath": 2}, "from_": 5, "until": 40}
    builder.transition("dip", takes=2, uses="hoist", inputs="raw", outputs="bath", **guards)
    builder.transition("lift", inputs="bath", outputs="done")
    for period in (("hoist", 0, 8), ("hoist", 24, 32), ("bath", 1, 2)):
        builder.closed(*period)
    builder.goal("done", 1, at_least=True)
    builder.goal("done", 2, at_most=True)
    builder.goal("rush", 0, at_most=True)
    builder.minimize_makespan()
    builder.minimize_late("lift", 30, weight=6)
    builder.minimize_late("lift", 60, weight=6)
    builder.minimize_count("dip", weight=5)
    assert loads(text) == builder.build()


def test_a_limit_is_spelled_with_its_owner():
    lines = [
        "place a delay 1..2",
        "place b capacity 3",
        "transition t unless 2 * a",
        "transition u from 4",
        'transition "in" until 5',
        "closed a from 6 until 7",
        "goal b <= 8",
    ]
    net = loads("\n".join(f"{line}: ->" if line.startswith("transition") else line for line in lines))
    assert [spelled_limit(net, limit) for limit in net.limits] == lines


def test_only_a_model_with_no_minimize_line_falls_back_on_the_makespan():
    assert loads("place a\nif 0 { minimize 2 * makespan }").objective == MAKESPAN
    assert loads("place a\nminimize makespan if 0").objective == (Term("makespan", 0),)


@pytest.mark.parametrize("format", ["tpn", "pnml"])
def test_a_given_goal_replaces_an_upper_bound_and_keeps_other_limits(format):
    text = dumps(loads("place a capacity 4, b\ngoal a <= 1"), format=format)
    net = loads(text, format=format, goal="b <= 2")
    assert (net.limits, net.goal) == ((Capacity("a", 4), GoalAtMost("b", 2)), (Goal("b", 0, True),))


@pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")
@pytest.mark.parametrize("word", NEW_WORDS)
def test_no_new_word_is_reserved(word):
    text = """net W
    param W = 2
    place W = W delay W, x, W[0] = W if W,
      W[1] for W in 0..0
    transition W takes W uses W: W * W, W[
      W - 1] -> W
    for W in [W] { transition W[W] uses W for W in W..W if not W or W:W->x,
    W }
    transition t unless W from W until W:
      W ->
      W
    closed W from W until 2 * W
    goal W = W
    minimize W * late(W, W), count(W)
    layout { place W at W, W }"""
    assert dumps(loads(text.replace("W", word))) == re.sub(
        "Q+", word, dumps(loads(text.replace("W", "Q" * len(word))))
    )


def test_the_builder_gives_positions_as_a_layout_block_does():
    builder = NetBuilder()
    builder.position("transition", builder.transition("p"), 30, 0)
    builder.position("place", builder.resource("p", 1), -5, 40)
    text = "resource p = 1\ntransition p: ->\nlayout {\n place p at -5, 40\n transition p at 30, 0\n}"
    assert dumps(builder.build()) == dumps(loads(text))


def test_positions_are_no_part_of_equality_and_outlive_no_node():
    model = "param n = 2\nresource r = 1\nplace p[i] for i in 1..n\ntransition r: ->\n"
    layout = 'layout {\n resource r at 1, -2\n transition r at 3, 4 # it\n\n place "p[2]" at 10 * n, 0\n}'
    both = {("place", "r"): (1, -2), ("transition", "r"): (3, 4)}
    assert loads(model + layout) == loads(model)
    assert loads(model + layout).positions == both | {("place", "p[2]"): (20, 0)}
    assert loads(model + layout, {"n": 1}).positions == both


def test_each_node_knows_its_declaration_and_whether_a_loop_made_it():
    text = "place a[i] for i in 1..1, b = sum(i for i in 1..2)\nfor i in 1..1 { transition t: -> }\nplace c"
    origins = expand(Source("model", text), {}).origins
    assert {name: (text[at], looped) for (_, name), (at, looped) in origins.items()} == {
        "a[1]": ("a", True),
        "b": ("b", False),
        "c": ("c", False),
        "t": ("t", True),
    }
