import random
import re

import pytest

import petrisched
from drawings import AWKWARD
from petrisched.editor.details import node_details, param_details
from petrisched.editor.edits import edited
from petrisched.editor.outline import ROLES, Outline
from petrisched.model.errors import InputError

LOOPED = """\
# A line.
param n = 2
resource hoist = 1
place raw = n, out
for j in 1..n {
  place tank[j]  # one each
  transition dip[j] takes j uses hoist: raw -> tank[j]
}
transition join: tank[j] for j in 1..n, raw -> out
"""


def after(text, *edits):
    outline = Outline(text)
    for edit in edits:
        outline = edited(outline, edit).outline
    return outline.text


def add(kind, x=0, y=0):
    return {"do": "add", "kind": kind, "x": x, "y": y}


def rename(name, to, kind="place"):
    return {"do": "rename", "kind": kind, "name": name, "to": to}


def remove(name, kind="place"):
    return {"do": "remove", "kind": kind, "name": name}


def put(name, field, value, kind="place"):
    return {"do": "set", "kind": kind, "name": name, "field": field, "value": value}


def arcs(transition, place, **weights):
    return {"do": "arcs", "transition": transition, "place": place, "weights": weights}


def goal(name, relation, value=""):
    return {"do": "goal", "name": name, "relation": relation, "value": value}


def move(*positions):
    return {"do": "move", "positions": [list(position) for position in positions]}


@pytest.mark.parametrize(
    ("before", "edit", "expected"),
    [
        ("", add("place", 1, -2), "place p1\n\nlayout {\n  place p1 at 1, -2\n}\n"),
        ("# Mine.", add("resource"), "# Mine.\nresource r1 = 1\n\nlayout {\n  place r1 at 0, 0\n}\n"),
        ("place a\nlayout { }", move(("place", "a", 1, 2)), "place a\nlayout {\n  place a at 1, 2\n }"),
        (
            "place a\nlayout { place a at 0, 0 }",
            move(("place", "a", 1, 2)),
            "place a\nlayout { place a at 1, 2 }",
        ),
        ("place a\n\nlayout {\n  place a at 0, 0\n}\n", {"do": "tidy"}, "place a\n"),
        ("place a, b # two", put("a", "tokens", "3"), "place a = 3, b # two"),
        ("place a = (1) delay 2", put("a", "tokens", "0"), "place a delay 2"),
        ("place a = 1 capacity 3", put("a", "delay", "2"), "place a = 1 delay 2 capacity 3"),
        ("place a", put("a", "stay", "0"), "place a delay 0..0"),
        ("place a delay 1..4", put("a", "delay", "0"), "place a delay 0..4"),
        ("place a delay 1..4", put("a", "stay", ""), "place a delay 1"),
        ("place a delay 0..4", put("a", "stay", ""), "place a"),
        ("resource r = 2", put("r", "tokens", ""), "resource r = 0"),
        (
            "transition t until 9: ->",
            put("t", "takes", "2", "transition"),
            "transition t takes 2 until 9: ->",
        ),
        ("transition t takes 1 from 2: ->", put("t", "from", "0", "transition"), "transition t takes 1: ->"),
        ("place a\ntransition t: ->", arcs("t", "a", inputs="1"), "place a\ntransition t: a ->"),
        (
            "place a\ntransition t: a ->",
            arcs("t", "a", outputs="1+1"),
            "place a\ntransition t: a -> (1+1) * a",
        ),
        ("place a\ntransition t: a, a -> a", arcs("t", "a", inputs="3"), "place a\ntransition t: 3 * a -> a"),
        (
            "place a\ntransition t uses a: ->",
            arcs("t", "a", uses="", unless="2"),
            "place a\ntransition t unless 2 * a: ->",
        ),
        ("place a, b\ngoal a = 1", goal("b", "<=", "2"), "place a, b\ngoal a = 1, b <= 2"),
        ("place a\n\ngoal a = 1\n", goal("a", ""), "place a\n"),
        ("place a, b\ntransition t uses a: a, b -> a", remove("a"), "place b\ntransition t: b ->"),
        ("place a,  # first\n  b", remove("a"), "# first\nplace b"),
        ("place a,  # first\n  b  # last", remove("b"), "# first\nplace a  # last"),
        ("place a\ntransition t: a ->  # why\n", remove("t", "transition"), "place a\n# why\n"),
        (
            "transition t: ->\nplace a\nminimize makespan, 2 * late(t, 3)",
            remove("t", "transition"),
            "place a\nminimize makespan",
        ),
        ("place a\nclosed a from 1 until 2\ngoal a = 0\n", remove("a"), ""),
        (
            "param a = 2\nplace a = a\ntransition a takes a: a * a ->",
            rename("a", "in"),
            'param a = 2\nplace "in" = a\ntransition a takes a: a * "in" ->',
        ),
        ('place m[0]\ngoal "m[0]" = 0', rename("m[0]", "b"), "place b\ngoal b = 0"),
        (
            "transition t: ->\nminimize count(t)",
            rename("t", "u", "transition"),
            "transition u: ->\nminimize count(u)",
        ),
        (
            "param n = [1,  # x\n 2]",
            {"do": "param", "name": "n", "index": 1, "value": "7"},
            "param n = [1,  # x\n 7]",
        ),
    ],
)
def test_an_edit_changes_only_what_it_must(before, edit, expected):
    assert after(before, edit) == expected


def test_edits_beside_a_loop_keep_it():
    text = after(
        LOOPED, rename("hoist", "crane"), arcs("join", "raw", inputs=""), move(("place", "tank[1]", 5, 6))
    )
    expected = LOOPED.replace("hoist", "crane").replace("1..n, raw", "1..n")
    assert text == f"{expected}\nlayout {{\n  place tank[1] at 5, 6\n}}\n"


@pytest.mark.parametrize(
    ("edit", "line", "why"),
    [
        (put("tank[1]", "tokens", "1"), 6, "worked out on line 6"),
        (remove("dip[2]", "transition"), 7, "worked out on line 7"),
        (arcs("dip[1]", "raw", inputs="2"), 7, "worked out on line 7"),
        (arcs("join", "tank[2]", inputs=""), 9, "worked out on line 9"),
        ({"do": "param", "name": "n", "index": 0, "value": "-1"}, 4, "must not be negative"),
        (rename("raw", "out"), None, "already a place"),
        (rename("raw", " "), None, "not empty"),
        (put("raw", "tokens", "1, extra"), None, "not a whole number or an expression"),
        (put("raw", "tokens", "1\nplace extra"), None, "not a whole number or an expression"),
        (put("raw", "tokens", "m"), None, "unknown param 'm'"),
        ({"do": "import", "file": "os"}, None, "no such edit"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why_and_where(edit, line, why):
    with pytest.raises(InputError, match=why) as refusal:
        after(LOOPED, edit)
    assert refusal.value.line == line


def test_any_name_can_be_given():
    for name in (*AWKWARD, "from", "minimize", "layout", "let"):
        edits = [rename("a", name), rename("t", name, "transition"), add("place")]
        net = petrisched.loads(after("place a\ntransition t uses a: a -> a\ngoal a = 0", *edits))
        assert net.transition(name.strip()).outputs == ((name.strip(), 2),)


def test_controls_show_values_as_they_are_written():
    outline = Outline(LOOPED)
    names = [node.name for node in outline.net.places + outline.net.transitions]
    nodes = dict(zip(names, node_details(outline), strict=True))
    assert nodes["raw"]["values"]["tokens"] == "n"
    weights = {arc["place"]: arc["weights"] for arc in nodes["join"]["arcs"]}
    assert weights == {"raw": {"inputs": "1"}, "out": {"outputs": "1"}, "tank[1]": None, "tank[2]": None}
    params = param_details(Outline("param a = [1, 2]\nparam b = len(a)"))
    assert [param["values"] for param in params] == [["1", "2"], ["len(a)"]]


def arcs_of(net):
    return {t.name: (t.duration, dict(t.inputs), dict(t.outputs)) for t in net.transitions}


def test_random_edits_of_the_models_keep_comments_and_all_else(models):
    rng, made = random.Random(1), 0
    for path in sorted(models.glob("*.tpn")):
        outline = Outline(path.read_text(encoding="utf-8"))
        comments = sorted(re.findall("#.*", outline.text))
        for step in range(10):
            if not (outline.net.places and outline.net.transitions):
                break
            expected = arcs_of(outline.net)
            p, t = rng.choice(outline.net.places).name, rng.choice(list(expected))
            new = f"new{step}"
            edit = rng.choice(
                [
                    add("place"),
                    rename(p, new),
                    remove(p),
                    remove(t, "transition"),
                    arcs(t, p, **dict.fromkeys(ROLES, "") | {"inputs": "2"}),
                ]
            )
            try:
                outline = edited(outline, edit).outline
            except InputError as refusal:
                assert refusal.line, refusal
                continue
            for name, (_, *sides) in expected.items():
                for side in sides:
                    if p in side and (
                        edit in (remove(p), rename(p, new)) or (edit["do"] == "arcs" and name == t)
                    ):
                        weight = side.pop(p)
                        side |= {new: weight} if edit["do"] == "rename" else {}
            if edit["do"] == "arcs":
                expected[t][1][p] = 2
            if edit == remove(t, "transition"):
                del expected[t]
            assert arcs_of(outline.net) == expected, edit
            assert sorted(re.findall("#.*", outline.text)) == comments
            made += 1
    assert made > 20
