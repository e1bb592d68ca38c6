import random
import re
import warnings

import pytest

from net_samples import TINA, TINA_DRAWING
from petrisched import InputError, PetrischedWarning, dumps, load, loads

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = {"tina": TINA, "ndr": TINA_DRAWING}


def test_the_net_is_all_its_declarations_together():
    net = loads(TINA, format="tina")
    assert net.name == "saw mill"
    assert net == loads(
        """
        place logs = 2000, blade = 1, jam, "bo}ards"
        transition cut unless 3 * jam: 2 * logs, blade -> blade, 4 * "bo}ards"
        transition grow: -> logs
        transition "ship'": "bo}ards" ->
        """
    )


def test_a_declaration_may_run_over_lines():
    assert loads("tr t\n  a\n  -> b pl a\n(1)", format="tina") == loads(
        "place a = 1, b\ntransition t: a -> b"
    )


def test_a_drawing_keeps_its_positions():
    net = loads(TINA_DRAWING, format="ndr")
    assert net == loads(
        """
        place logs = 2000, blade = 1
        transition cut: 2 * logs, blade -> blade
        transition "grow again" unless 3 * logs: -> logs
        """
    )
    assert (net.name, len(net.positions), net.positions["transition", "cut"]) == ("mill", 4, (90, 50))


@pytest.mark.parametrize("format", SAMPLES)
def test_the_content_tells_the_format(format, tmp_path):
    (tmp_path / "net.txt").write_text(SAMPLES[format])
    assert load(tmp_path / "net.txt") == loads(SAMPLES[format], format=format)


@pytest.mark.parametrize(
    ("format", "old", "new", "topic"),
    [
        ("tina", "[0,w[", "[2,2]", "3: ignoring the timing"),
        ("tina", "[0,w[", "]0,w[", "timing"),
        ("tina", "blade?1", "blade?1 logs!-1", "stopwatch arcs"),
        ("tina", "lb ship' s", "pr cut > grow ship'", "priorities"),
        ("ndr", "cut 0 w", "cut 2 5", "3: ignoring the timing"),
        ("ndr", "h mill", "e cut {grow again} 1 n", "priorities"),
    ],
)
def test_what_means_something_else_in_tina_is_left_out_with_a_warning(format, old, new, topic):
    with pytest.warns(PetrischedWarning, match=topic):
        assert loads(SAMPLES[format].replace(old, new), format=format) == loads(
            SAMPLES[format], format=format
        )


@pytest.mark.parametrize(
    ("format", "line", "message"),
    [
        ("tina", "tr t a b", "expected '->'"),
        ("tina", "tr t a -> b?1", "must lead from a place"),
        ("tina", "tr t a?-0 ->", "must be 1 or more"),
        ("tina", "tr t [2;3] a ->", "an interval is written"),
        ("tina", "tr t a*x ->", "whole number"),
        ("tina", "pl p (3G)", "above the limit"),
        ("tina", "pl p (1) pl p (2)", "already has its tokens"),
        ("tina", "pl net (1)", "written {net}"),
        ("tina", "pl {p", "not closed"),
        ("tina", "pl {}", "not empty"),
        ("tina", "pl a-b", "only in a name"),
        ("tina", "load other", "expected a declaration"),
        ("tina", "net empty", "no place"),
        ("ndr", "e a b 1 n", "no place or transition 'a'"),
        ("ndr", "p 1.0 x a 0 n", "must be a number"),
        ("ndr", "p 1.0 2.0 a", "4 words, not 6 or 8"),
    ],
)
def test_bad_input_names_its_cause_and_line(format, line, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        loads(f"# first\n{line}", format=format)
    assert refusal.value.line == 2


@pytest.mark.parametrize("format", SAMPLES)
def test_a_mutated_file_gives_a_net_or_our_own_error(format):
    warnings.simplefilter("ignore", PetrischedWarning)
    pieces, read_well = re.findall(r"\w+|\W", SAMPLES[format]), 0
    odd = ["", "9" * 5000, "²", "٣", "\ud800", "{}", "1E", "\\", "#", "!", "pr", "[1,2]"]
    for seed in range(400):
        rng, mutated = random.Random(seed), list(pieces)
        for _ in range(rng.randint(1, 2)):
            mutated[rng.randrange(len(mutated))] = rng.choice(rng.choice([pieces, odd]))
        try:
            net = loads("".join(mutated), format=format)
        except InputError as error:
            assert error.line, seed
        else:
            read_well += 1
            assert loads(dumps(net)) == net
    assert read_well > 40
