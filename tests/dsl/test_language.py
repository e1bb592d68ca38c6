import pytest

from petrisched import Arc, Goal, Place, loads
from samples import SAMPLES, refusal


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 + 3 * 4 - 1", 13),
        ("10 - 3 - 2", 5),
        ("-7 // 2 + 5", 1),
        ("-7 % 3", 2),
        ("--3", 3),
        ("1 < 2 <= 2 != 3", 1),
        ("3 > 2 > 2", 0),
        ("not 1 == 2 and 5", 1),
        ("1 or 1 // 0", 1),
        ("0 and 1 or not not 0", 0),
        ("t[1][0] + t[0, 1] + len(t) + len([])", 7),
        ("max(t[0]) + min(9, 4) + sum(x for row in t for x in row if x != 2)", 10),
        ("sum(i for i in 3..2)", 0),
        ("sum(t for t in 1..2) + len(t)", 5),
        ("(1 +\n 2)", 3),
        ("4000000000 // 2", 2_000_000_000),
        (" + ".join(["1"] * 3000), 3000),
        ("(" * 40 + "1" + ")" * 40, 1),
    ],
    ids=lambda value: str(value)[:40],
)
def test_expression_has_its_value(expression, value):
    assert loads(f"param t = [[1, 2], [3],]\nplace p = {expression}").place("p").tokens == value


def test_tokens_and_delay_belong_to_one_name():
    assert loads("place a, b = 2,\n\n  c delay 3").places == (Place("a"), Place("b", 2), Place("c", 0, 3))


def test_arcs_add_up_and_uses_stands_on_both_sides():
    net = loads("transition t uses 2 * r: a, (1 + 1) * 2 * a, 0 * b -> r\nplace a, b\nresource r = 3")
    assert net.transition("t").inputs == (Arc("a", 5), Arc("r", 2))
    assert net.transition("t").outputs == (Arc("r", 3),)


def test_a_name_is_its_text():
    net = loads('place m[0, 1], e\u0301, नाम\ntransition नाम: m[0][1], "m[0,1]" -> "\\u00e9", é')
    assert net.transition("नाम")[2:] == ((Arc("m[0,1]", 2),), (Arc("é", 2),))


@pytest.mark.parametrize(("n", "name"), [(0, "a"), (1, "b"), (2, "c")])
def test_conditions_choose_one_branch(n, name):
    text = "param n = 9\nif n == 0 { place a } else if n == 1 {\nplace b\n}\nelse\n{ place c }"
    assert loads(text, {"n": n}).places == (Place(name),)


def test_an_override_reaches_what_depends_on_it():
    net = loads(SAMPLES["tpn"], {"n": 5})
    assert [t.duration for t in net.transitions] == [3, 15]
    assert (net.name, net.params, net.goal) == ("café", {"n": 5}, (Goal("done", 5, True),))
    assert loads(SAMPLES["tpn"], {"times": ((7,),)}).transition("fry[0]").duration == 7


def test_a_given_goal_replaces_the_models_and_sees_its_params():
    assert loads(SAMPLES["tpn"], goal="done = n + 1").goal == (Goal("done", 3),)
    assert loads(SAMPLES["rcp"], format="rcp", goal="a2_done >= 1").goal == (Goal("a2_done", 1, True),)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"params": {"time": 1}}, "did you mean 'times'"),
        ({"params": {"n": 1.5}}, "whole number"),
        ({"params": {"n": 2**70}}, "limit"),
        ({"goal": "dne = 1"}, "did you mean 'done'"),
        ({"goal": "pan = 1"}, "resource"),
        ({"goal": "done = 1\nplace x"}, "only names places"),
        ({"goal": " "}, "empty"),
    ],
)
def test_bad_option_is_refused(options, words):
    assert words in refusal(SAMPLES["tpn"], **options).message


@pytest.mark.parametrize(
    ("text", "words"),
    [  # ^ marks where the error must point
        ("^plce a", "did you mean 'place'"),
        ("place oven\ntransition t: ^ovn ->", "did you mean 'oven'"),
        ("place a\nresource ^a = 1", "already on line 1"),
        ("for i in 1..2 { transition ^t: -> }", "loop repeats"),
        ("param size = 1\nplace a = ^sise", "did you mean 'size'"),
        ("place a = ^1 - 2", "negative"),
        ("place a\ntransition t: ^-1 * a ->", "negative"),
        ("transition t takes ^2.5: ->", "fraction"),
        ("place a = ^2147483648", "limit of 2,147,483,647"),
        ("place a\ntransition t: 2147483647 * a, ^a ->", "add up"),
        ("place a\ngoal a = 1, ^a >= 1", "twice"),
        ("resource r = 1\ngoal ^r = 1", "resource"),
        ("place a\ngoal a ^== 1", "write one ="),
        ("param t = [1]\nplace a = t[^-1]", "outside"),
        ("param t = [1]\nplace a = ^t", "list"),
        ("place a = 1 // ^0", "zero"),
        ("place a = 4 ^/ 2", "divide with //"),
        ("place a = ^min([])", "at least one"),
        ("transition t: ^a + b -> c", "comma"),
        ("transition t: 2 ^a -> c", "2 * p"),
        ("transition t ^take 3: ->", "did you mean 'takes'"),
        ("transition t takes 3 ^a -> b", "':'"),
        ("transition t: a^", "'->'"),
        ("transition t: a ^→ b", "RIGHTWARDS ARROW"),
        ("place ^“a b”", "LEFT DOUBLE QUOTATION MARK"),
        ("place a^\u200b", "ZERO WIDTH SPACE"),
        ('place ^"a', "not closed"),
        ('place ^""', "empty"),
        ('place ^"\\ud800"', "surrogate"),
        ("place ^in", "keyword"),
        ("place a,\n^place b", "ends with a comma"),
        ("place a = ^(1\nplace b", "never closed"),
        ("for i in 1..2 ^{\nplace a[i]", "never closed"),
        ("for i in ^3 { }", "1..3"),
        ("for i in ^range(3) { }", "0..n - 1"),
        ("goal a ^< 1", "'=', '>=' or '<='"),
        ("if 1 ^= 1 { }", "compare with =="),
        ("net a\nnet ^b", "twice"),
        ("^# only a comment", "empty"),
        ("net n\n^tr t0 [0,w[ p0 -> p1\npl p0 (1)", "TINA"),
        ("for ^i in 1..1000000000000 { }", "20,000,000 steps"),
        ("param n = ^9999999999 * 9999999999", "limit"),
        ("param n = ^" + "9" * 5000, "limit"),
        ("param n = " + "(" * 40 + "^" + "(" * 5000, "limit of 40"),
    ],
    ids=lambda value: ascii(value)[:50],
)
def test_mistake_is_explained_at_its_place(text, words):
    before = text[: text.index("^")].split("\n")
    error = refusal(text.replace("^", ""))
    assert words in error.message
    assert (error.line, error.column) == (len(before), len(before[-1]) + 1)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("places", "place p[i] for i in 1..11"),
        ("transitions", "for i in 1..11 { transition t[i]: -> }"),
        ("arcs", "place p\ntransition t: p for i in 1..11 ->"),
        ("arcs", "transition t: " + "p,\n" * 12 + "this is never parsed"),
        ("places", "place a, b[1, 2], c\n" * 4 + "this is never parsed"),
    ],
)
def test_oversized_model_is_refused_by_its_limit(monkeypatch, kind, text):
    monkeypatch.setattr("petrisched.dsl.sizes._LIMITS", {"places": 10, "transitions": 10, "arcs": 10})
    assert f"limit of 10 {kind}" in refusal(text).message
    assert len(loads('place "a,,,,,,,,,,,", b[1,2,3,4,5,6,7,8,9,10,11] # ,,,,,,,,,,').places) == 2
