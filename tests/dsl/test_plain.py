import random
import re

from petrisched import InputError, dumps, load
from petrisched.dsl.expand import expand
from petrisched.dsl.plain import plain_statements
from petrisched.dsl.source import Source

PLAIN = """# A comment
net "a b"
resource r = 2, s = 1 capacity 3
place a = 1 delay 1..2 capacity 2, from delay 3,
    m[0,10], "x, y"  # more
transition t takes 2 uses 2 * r, s unless from from 1 until 9: a, 3 * m[0,10] -> "x, y"
transition closed until 4 takes 0: ->

closed r from 1 until 2, a from 3 until 4
goal a = 1, from >= 0, from <= 2
minimize 2 * makespan, count(t), 3 * late(closed, 7)
"""
PIECES = re.findall(r"\w+|.|\n", PLAIN)
SLIPS = [
    *PIECES,
    "",
    "",
    "",
    "in",
    "if",
    "00",
    "2147483648",
    "9" * 30,
    "é",
    "\\",
    "\t",
    "\f",
    "{",
    "1.5",
    "->",
]


def outcome(text):
    try:
        net, _, origins, warnings = expand(Source("model", text), {})
    except InputError as error:
        return str(error)
    return net, net.name, origins, warnings


def test_whatever_the_fast_path_takes_means_what_the_parser_makes_of_it(monkeypatch):
    rng = random.Random(0)
    texts = {PLAIN}
    for _ in range(800):
        pieces, at = list(PIECES), rng.randrange(len(PIECES))
        pieces[at : at + rng.randrange(4)] = rng.choices(SLIPS, k=rng.randrange(3))
        texts.add("".join(pieces))
    fast = {text: outcome(text) for text in texts if plain_statements(text) is not None}
    assert PLAIN in fast and len(fast) > 50
    monkeypatch.setattr("petrisched.dsl.expand.plain_statements", lambda _: None)
    for text, expected in fast.items():
        assert outcome(text) == expected, text


def test_a_compiled_model_is_plain(models):
    for path in models.glob("*.tpn"):
        assert plain_statements(dumps(load(path))), path
