import random
from itertools import accumulate

import pytest

from petrisched.lsp.completion import completions
from petrisched.lsp.document import Document
from petrisched.lsp.hover import definitions, hover

MODEL = """param n = 1 + 1
# Bakes two at a time.
resource oven = n
place raw = 3, "cool rack", tray[i] delay i..9 for i in 1..n
transition bake takes 5 uses oven: raw -> "cool rack"
"""
PLACES = {"oven", "raw", '"cool rack"', "tray"}
FUNCTIONS = {"abs", "len", "min", "max", "sum"}


def at_cursor(text):
    document = Document(text.replace("|", ""), len)
    document.diagnose()
    return document, text.index("|")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("transition t: ra|", PLACES | {"n"}),
        ('transition t: raw ->\n  "cool |"', PLACES | {"n"}),
        ("transition t unless |\nplace later", PLACES | {"n", "later"}),
        ("transition t takes (|\nparam later = 1", FUNCTIONS | {"n"}),
        ("transition t: tray[|] for j in 1..2, raw for k in 1..2 ->", FUNCTIONS | {"n", "j"}),
        ("for j in 1..2 {\n let d = j\n place p[j] = |", FUNCTIONS | {"n", "j", "d"}),
        ("for j in 1..2 {\n let d = j\n}\nplace p = |", FUNCTIONS | {"n"}),
        ("goal raw = 1, |", PLACES),
        ("closed |", PLACES),
        ("closed oven from |", FUNCTIONS | {"n"}),
        ("minimize 2 * |", FUNCTIONS | {"n", "makespan", "count", "late"}),
        ("minimize late(|", {"bake"}),
        ("transition t takes 2 from 1 un|", {"uses", "unless", "until", "for", "if"}),
        ("transition t: raw |", {"for", "if"}),
        ("place a delay 1, b capacity 2 |", {"delay", "for", "if"}),
        ("for j |", {"in"}),
        ("layout {\n |\n}", {"place", "transition"}),
        ("layout {\n transition |\n}", {"bake"}),
        ("place |", set()),
        ("place p = 1|", set()),
        ('place "#" # a |', set()),
    ],
)
def test_completion_offers_what_fits(text, labels):
    assert {item.label for item in completions(*at_cursor(MODEL + text))} == labels


@pytest.mark.parametrize("text", ["|", "place a\npl|", "if 1 { |"])
def test_completion_starts_a_statement(text):
    assert {"place", "closed", "for"} <= {item.label for item in completions(*at_cursor(text))}


@pytest.mark.parametrize(
    "text",
    [  # ^ marks each declaration
        "transition t: |a ->\nplace ^a",
        "param a = 1\nplace ^a\ntransition a: a * a| ->",
        "param ^a = 1\nplace a\ntransition a: |a * a ->",
        "param a = 1\nplace a\ntransition ^a: ->\nminimize a * late(|a, a)",
        "param i = 1\nfor ^i in 1..2 { place p[|i] }",
        "param ^i = 1\nfor i in 1..|i { place p[i] }",
        "param ^i = 1\nfor i in 1..2 { }\nplace p = |i",
        "for i in 1..2 { place p[i] = sum(|i for ^i in 1..2) }",
        "place p\nclosed p from |d until d + 1 for ^d in 1..2",
        "for i in 1..2 { if i { let ^d = 1 } else { let ^d = 2 }\nplace p[i] = |d }",
        "place p[0], ^p[i] for i in 1..2\ngoal |p[2] = 1",
        "place ^p[0], ^p[1]\ngoal |p[j] = 1 for j in 0..1",
        'place ^m[0, 1]\ngoal "m[|0,1]" = 1',
        "place a, ^b\ntransition t: 2 * (a if 1 else |b) ->",
        "place ^a\nlayout { place |a at 1, 2 }",
        "place ^from\ntransition t from 1: |from ->",
        "place x = (1 ! \nplace y,\nplace ^a\ntransition t: |a",
        "transition t: |missing ->",
    ],
)
def test_a_name_leads_to_its_declaration(text):
    declared = [len(part) for part in accumulate(text.replace("|", "").split("^")[:-1])]
    assert [symbol.start for symbol in definitions(*at_cursor(text.replace("^", "")))] == declared


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("place p = |n", ["param n = 1 + 1", "# n is 2"]),
        ("closed |oven from 1 until 2", ["# Bakes two at a time.", "resource oven = 2", "# taken by bake"]),
        ("goal |tray[j] = 0 for j in 1..2", ["place tray[1] delay 1..9\nplace tray[2] delay 2..9"]),
        ("for j in 1..9 { transition |t[j] until j: -> }", ["transition t[6] until 6: ->", "# and 3 more"]),
        ("transition broken: |raw", ["place raw = 3"]),
        ("transition t |unless raw: ->", ["fewer than"]),
        ("minimize |late(bake, 3)", ["how long after"]),
        ('place |"```"', ['````tpn\nplace "```"\n````']),
    ],
)
def test_hover_explains(text, shown):
    value = hover(*at_cursor(MODEL + text)).contents.value
    assert all(part in value for part in shown), value


def test_an_unknown_name_is_not_taken_for_the_keyword_that_it_resembles():
    assert hover(*at_cursor("transition t: |until ->")) is None


def test_a_damaged_text_still_gets_answers_inside_it():
    rng = random.Random(0)
    whole = MODEL + "for j in 1..2 { let d = [j]\nminimize count(bake) }\nlayout {\nplace raw at 1, 2\n}"
    for _ in range(150):
        cut = rng.randrange(len(whole))
        text = whole[:cut] + rng.choice(["", *'"{}()[]\\#,\n→']) + whole[cut + rng.choice([0, 3, 30, 300]) :]
        document = Document(text, len)
        found = [*document.diagnose(), *(item.text_edit for item in completions(document, cut))]
        for answer in filter(None, [*found, hover(document, cut)]):
            assert document.offset(answer.range.start) <= document.offset(answer.range.end) <= len(text)
            assert answer.range.end.line <= text.count("\n")
