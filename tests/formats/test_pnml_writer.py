import pkgutil
import random
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import oracle
from petrisched import NetBuilder, dumps, loads
from random_nets import KINDS, random_net, solved_nets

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


def round_trip(net):
    return loads(dumps(net, format="pnml"), format="pnml")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_a_round_trip_loses_nothing(kind):
    for seed in range(15):
        net = random_net(kind, seed)
        assert (round_trip(net), round_trip(net).name) == (net, net.name)


def test_any_names_survive_and_get_valid_ids():
    for seed in range(100):
        rng = random.Random(seed)
        names = sorted({"-".join(rng.choices(AWKWARD, k=rng.randint(1, 2))) for _ in range(12)})
        builder = NetBuilder(rng.choice(names))
        for name in names:
            builder.transition(name, inputs=builder.place(name, 1))
        net = builder.build()
        assert (round_trip(net), round_trip(net).name) == (net, net.name)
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
