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
        ("abs(2 - 5) + abs(4)", 7),
        ("1 + 1 if 2 > 1 else 1 // 0", 2),
        ("1 if 0 else 2 if 0 else 3", 3),
        ("1 if (0 if 1 else 1)\n else 2", 2),
        ("len(t[0] if 1 else t[1])", 2),
        ("sum(i if i % 2 else 10 for i in 1..3 if 1 else 9 if i > 1 if 1 else 0)", 13),
        (" ".join(["0 if 0 else"] * 1000) + " 4", 4),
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


def test_an_if_with_no_else_still_filters_its_entry():
    net = loads("if 1 { place a = 1 if 0 else 2 if 1, b = 1 if 0 } else { place c }")
    assert net.places == (Place("a", 2),)


def test_a_conditional_chooses_between_arcs():
    net = loads(
        "place a, b[0]\n"
        "for i in 0..1 { transition t[i]: a if i == 0 else 2 * b[i - 1] -> 3 * (a if i else b[i]) }"
    )
    assert [t[2:] for t in net.transitions] == [
        ((Arc("a"),), (Arc("b[0]", 3),)),
        ((Arc("b[0]", 2),), (Arc("a", 3),)),
    ]


def test_a_local_value_lasts_for_one_pass_of_its_loop():
    text = """let base = 100
    for i in 1..2 {
      if i == 1 { let row = [1, 2] } else { let row = [3] }
      for x in row {
        let d = base + 10 * i + x
        place p[x] = d
      }
    }"""
    assert [place.tokens for place in loads(text).places] == [111, 112, 123]


@pytest.mark.parametrize(
    "arcs", [" a ->\n  b", " a\n  -> b", "\n  a # from\n\n  -> # to\n  1 * b", ' a ->\n"b"']
)
def test_a_line_may_break_at_the_arrow(arcs):
    assert loads(f"transition t:{arcs}\nplace a, b") == loads("transition t: a -> b\nplace a, b")


@pytest.mark.parametrize(
    "line", ["closed a from 1 until 2", "minimize (2) * makespan", "let n = 1", "layout { }", "if 1 { }"]
)
def test_a_statement_after_an_arrow_is_no_output(line):
    assert loads(f"place a\ntransition t: a ->\n  {line}").transition("t").outputs == ()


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
