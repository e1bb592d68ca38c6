import pkgutil
import random
import re
from dataclasses import replace
from itertools import groupby
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import oracle
from net_samples import LIMITED
from petrisched import InputError, NetBuilder, PetrischedWarning, dumps, load, loads
from petrisched.formats.pnml.final_marking import final_marking as final_marking_of
from random_limits import CASES, random_limited_net
from random_nets import KINDS, random_net, solved_nets
from untimed_oracle import sample_nets

AWKWARD = [
    " ",
    "  ",
    "\t",
    "\r\n",
    "\0",
    "\x7f",
    "\x85",
    "\u00a0",
    "\u2028",
    "\ufeff",
    "\uffff",
    "\ufffd",
    "\u0301",
]
AWKWARD += ["<", "&amp;", "]]>", '"', "\\", "é", "𝔸", "1", "a", "_2", "page", "arc1", "noID", "(a)", "\u200d"]


DIALECTS = ["standard", "pipe"]


def round_trip(net, dialect=None):
    return loads(dumps(net, format="pnml", dialect=dialect), format="pnml")


def tree(net, dialect=None):
    return ElementTree.fromstring(dumps(net, format="pnml", dialect=dialect))


def final_marking(net):
    marking = tree(net).find("{*}net/{*}finalmarkings/{*}marking")
    return None if marking is None else {place.get("idref"): int(place[0].text) for place in marking}


@pytest.mark.filterwarnings("error", "ignore:PIPE")
@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_round_trip_loses_nothing(dialect):
    nets = [random_net(kind, seed) for kind in KINDS for seed in range(5)]
    for net in nets + [random_limited_net(case, seed) for case in CASES for seed in range(10)]:
        back = round_trip(net, dialect)
        assert (back, back.name, back.positions) == (net, net.name, {})


def test_only_labels_that_version_1_lacks_raise_the_version():
    own = tree(loads(LIMITED)).iterfind(".//{*}toolspecific")
    first = {"delay", "resource", "goal", "goalAtLeast", "duration"}
    versions = {(e.get("version"), all(label.tag.partition("}")[2] in first for label in e)) for e in own}
    assert versions == {("1", True), ("2", False)}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_drawing_is_kept_even_where_it_is_the_one_that_we_would_make_up(dialect):
    drawn = {("place", "p"): (100, 100), ("transition", "t"): (200, 100)}
    net = loads("place p = 1\ntransition t takes 1: p ->")
    assert round_trip(replace(net, positions=drawn), dialect).positions == drawn
    moved = dumps(net, format="pnml", dialect=dialect).replace('x="200"', 'x="250"')
    assert loads(moved, format="pnml").positions == drawn | {("transition", "t"): (250, 100)}


def test_a_goal_that_leaves_one_marking_is_the_final_marking(models):
    assert final_marking(load(models / "bakery.tpn")) == {"baker": 1, "oven": 2, "bread": 3}
    text = "place a = 2, b, c, robot = 1\ntransition t: a, robot -> b, robot\ntransition u: b -> c"
    assert final_marking(loads(text, goal="c = 2")) == {"c": 2, "robot": 1}
    assert final_marking(loads(text, goal="c = 1")) is None
    assert final_marking(loads(text, goal="c >= 1, a = 0, b = 0, robot = 1")) is None


def test_no_other_reachable_marking_meets_a_goal_that_is_written_as_final():
    written = 0
    for net, graph in sample_nets()[::2]:
        if graph and (final := final_marking_of(net)) is not None:
            written += len(net.goal) < len(net.places)
            assert {state for state in graph[0] if oracle.meets_goal(net, state)} <= {tuple(final)}
    assert written > 20


def test_an_inhibitor_arc_has_the_spellings_of_tapaal_pipe_and_pm4py():
    (arc,) = tree(loads("place p\ntransition t unless 2 * p: ->")).iterfind(".//{*}arc")
    assert (arc.get("source"), arc.get("target"), arc.findtext("{*}inscription/{*}text")) == ("p", "t", "2")
    assert (
        arc.get("type")
        == arc.find("{*}type").get("value")
        == arc.findtext("{*}arctype/{*}text")
        == "inhibitor"
    )


def test_pipes_dialect_has_the_shape_that_pipe_reads():
    net = replace(loads(LIMITED.replace("rush", "rüsh")), positions={("place", "raw"): (-40, 10)})
    assert dumps(net, format="pnml", dialect="pipe").isascii()
    root = tree(net, "pipe")
    order = [tag for tag, _ in groupby(element.tag for element in root.find("net"))]
    assert (root.tag, order[:4]) == ("pnml", ["token", "place", "transition", "arc"])
    for node in root.findall("net/place") + root.findall("net/transition"):
        assert node.find("toolspecific") is None and node.find("name/graphics/offset") is not None
        assert min(map(int, node.find("graphics/position").attrib.values())) >= 0
    assert root.findtext("net/place[@id='hoist']/initialMarking/value") == "Default,1"
    assert root.findtext("net/place[@id='rinsing']/capacity/value") == "2"
    assert len(root.findall("net/arc/type[@value='inhibitor']")) == 1


@pytest.mark.parametrize("text", ["place p capacity 0", "place p\ntransition t unless 2 * p: ->"])
def test_what_pipe_would_take_otherwise_gives_a_warning(text):
    with pytest.warns(PetrischedWarning, match="PIPE"):
        assert round_trip(loads(text), "pipe") == loads(text)


@pytest.mark.parametrize(("format", "dialect"), [("pnml", "woped"), ("tpn", "pipe")])
def test_a_dialect_that_does_not_exist_is_refused(format, dialect):
    with pytest.raises(InputError, match="dialect"):
        dumps(loads("place p"), format=format, dialect=dialect)


def test_any_names_survive_and_get_valid_ids():
    for seed in range(100):
        rng = random.Random(seed)
        names = sorted({"-".join(rng.choices(AWKWARD, k=rng.randint(1, 2))) for _ in range(12)})
        builder = NetBuilder(rng.choice(names))
        for name in names:
            builder.transition(name, inputs=builder.place(name, 1))
        net = builder.build()
        back = round_trip(net, DIALECTS[seed % 2])
        assert (back, back.name) == (net, net.name)
        ids = [
            node.get("id") for node in ElementTree.fromstring(dumps(net, format="pnml")).iterfind(".//*[@id]")
        ]
        assert len(set(ids)) == len(ids) and all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", key) for key in ids)


def test_a_name_changed_in_another_editor_wins_over_the_exact_one():
    text = dumps(loads('place "a\\tb"'), format="pnml").replace("<text>a b<", "<text>new<")
    assert loads(text, format="pnml").places[0].name == "new"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", KINDS)
def test_snakes_reads_the_file_and_finds_the_same_markings(kind, monkeypatch):
    from snakes import nets, pnml

    def importer(folder):
        return SimpleNamespace(
            iter_modules=lambda prefix: [m[1:] for m in pkgutil.iter_modules([folder], prefix)]
        )

    # SNAKES lists its own modules with a class that Python 3.12 removed.
    monkeypatch.setattr(pkgutil, "ImpImporter", importer, raising=False)
    for net, _ in solved_nets(kind, 3):
        theirs = pnml.loads(dumps(net, format="pnml"))
        graph = nets.StateGraph(theirs)
        graph.build()
        found = {tuple(len(graph[state](place.name)) for place in theirs.place()) for state in graph}
        assert found == set(oracle.untimed_graph(net)[0])
