import random
import re
import warnings

import pytest

from net_samples import LIMITED, TAPAAL
from petrisched import Arc, Goal, InputError, PetrischedWarning, check, dumps, load, loads
from petrisched.formats.pnml import elements
from petrisched.model.limits import Capacity, Inhibitor
from support import expected

pytestmark = pytest.mark.filterwarnings("error")

SAMPLE = """<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet">
    <page id="top">
      <place id="p"><name><text>thé vert</text></name><initialMarking><text>4</text></initialMarking></place>
      <transition id="t"><toolspecific tool="petrisched" version="1"><duration>3</duration></toolspecific>
      </transition>
      <arc id="a" source="p" target="t"><inscription><text>2</text></inscription></arc>
      <page id="inner">
        <arc id="b" source="rt" target="q"/>
        <referenceTransition id="rt" ref="t"/>
        <place id="q"><capacity><value>5</value></capacity></place>
      </page>
    </page>
    <finalmarkings><marking><place idref="q"><text>2</text></place></marking></finalmarkings>
  </net>
</pnml>
"""


def read(body):
    return loads(f'<pnml><net id="n">\n{body}\n</net></pnml>', format="pnml")


def small(place="", transition="", arc="", attributes="", aside=""):
    return read(
        f"""<place id="p">{place}</place><transition id="t">{transition}</transition>
        <arc source="p" target="t" {attributes}>{arc}</arc>{aside}"""
    )


def ours(labels):
    return f'<toolspecific tool="petrisched" version="2">{labels}</toolspecific>'


def marked(text):
    return f"<initialMarking><text>{text}</text></initialMarking>"


def test_every_editors_file_has_its_expected_outcome(data):
    for name, row in expected(data / "editors").items():
        path, outcome = data / "editors" / name, row["outcome"]
        if "inhibitor" in name:
            warnings.simplefilter("ignore", PetrischedWarning)
            assert len(load(path).limits_of(Inhibitor)) == 1
            continue
        if outcome == "refuse":
            with pytest.raises(InputError, match=r"reset arcs|is a coloured|a cycle"):
                load(path)
            continue
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            net = load(path)
        report = check(net)
        assert report.bounded == (outcome != "unbounded")
        assert bool(warned) == ("warning" in outcome or "GSPN" in row["quirk"]), name
        assert outcome != "read" or (report.states, report.edges) == (int(row["states"]), int(row["edges"]))
        assert loads(dumps(net)) == net


@pytest.mark.parametrize("name", ["pipe_fms.xml", "woped_loan.pnml", "tapaal_inputarc.pnml"])
def test_a_drawn_net_keeps_its_positions_through_tpn_and_back(data, name):
    warnings.simplefilter("ignore", PetrischedWarning)
    net = load(data / "editors" / name)
    assert len(net.positions) == len(net.places) + len(net.transitions)
    assert loads(dumps(loads(dumps(net)), format="pnml"), format="pnml").positions == net.positions


def test_each_page_is_put_below_the_one_before():
    def at(key, x, y):
        return f'<place id="{key}"><graphics><position x="{x}" y="{y}"/></graphics></place>'

    pages = (
        f"<page>{at('a', 10.4, 20)}{at('b', -5, 70)}</page><page>{at('c', 10, 20)}{at('d', 'nan', 0)}</page>"
    )
    assert read(pages).positions == {
        ("place", "a"): (10, 20),
        ("place", "b"): (-5, 70),
        ("place", "c"): (10, 170),
    }
    assert not read(at("a", 0, 0) + at("b", 0, 0)).positions


def test_pages_references_and_the_final_marking_are_read():
    assert loads(SAMPLE, format="pnml") == loads(
        """
        place "thé vert" = 4, q capacity 5
        transition t takes 3: 2 * "thé vert" -> q
        goal "thé vert" = 0, q = 2
        """
    )


def test_a_goal_option_replaces_the_final_marking():
    assert loads(SAMPLE, format="pnml", goal="q >= 1").goal == (Goal("q", 1, True),)


def test_a_final_marking_without_tokens_is_no_goal():
    assert not small(
        aside='<finalmarkings><marking><place idref="p">0</place></marking></finalmarkings>'
    ).goal


def test_nodes_that_share_a_label_are_told_apart_by_their_ids():
    labels = {"a": "go\n  on", "b": "go on", "c": "", "d": "c"}
    net = read(
        "".join(f'<place id="{key}"><name><text>{text}</text></name></place>' for key, text in labels.items())
    )
    assert list(net.place_index) == ["go on (a)", "go on (b)", "c", "c (d)"]


@pytest.mark.parametrize(
    "saved",
    [
        SAMPLE.encode("utf-8-sig"),
        SAMPLE.encode("utf-16"),
        SAMPLE.replace("UTF-8", "windows-1252").encode("cp1252"),
        SAMPLE.replace("\n", "\r").encode(),
        SAMPLE.replace("\n", "\r\n\r\n").encode(),
        SAMPLE.replace(" ", "\u00a0").encode(),
        SAMPLE.replace("é", "e\u0301").encode(),
        f"\n  {SAMPLE.strip()}".encode(),
        SAMPLE.replace("<pnml", '<!DOCTYPE pnml SYSTEM "absent.dtd"><pnml').encode(),
        re.sub(r"<(/?)(?=\w)", r"<\1x:", SAMPLE).replace("xmlns", "xmlns:x").encode(),
    ],
    ids=range(10),
)
def test_a_file_reads_the_same_however_it_was_saved(saved, tmp_path):
    (tmp_path / "mon réseau.PNML").write_bytes(saved)
    assert load(tmp_path / "mon réseau.PNML") == loads(SAMPLE, format="pnml")


@pytest.mark.parametrize(
    ("part", "spelling"),
    [
        ("attributes", 'type="{}"'),
        ("attributes", 'type="tapn{}"'),
        ("attributes", '{}="true"'),
        ("attributes", 'class="{}"'),
        ("arc", '<type value="{}"/>'),
        ("arc", "<type><text>{}</text></type>"),
        ("arc", "<arcType><text> {} </text></arcType>"),
        ("arc", '<toolspecific tool="x"><{}Arc/></toolspecific>'),
        ("arc", '<toolspecific tool="x"><property key="style">{}</property></toolspecific>'),
    ],
)
def test_inhibitor_arcs_are_read_and_reset_arcs_refused_in_every_spelling(part, spelling):
    assert small(**{part: spelling.format("inhibitor")}) == loads("place p\ntransition t unless p: ->")
    with pytest.raises(InputError, match="reset arcs are not supported"):
        small(**{part: spelling.format("reset")})


def test_an_inhibitor_arc_has_its_weight_whichever_way_it_points():
    net = small(aside='<inhibitorArc source="t" target="p" weight="3"/>')
    assert net == loads("place p\ntransition t unless 3 * p: p ->")


@pytest.mark.parametrize("kind", ["inhibitor", "reset"])
@pytest.mark.parametrize(
    ("part", "spelling"),
    [
        ("arc", "<inscription><{}/></inscription>"),
        ("transition", '<toolspecific tool="x"><{} place="p"/></toolspecific>'),
        ("aside", '<toolspecific tool="x"><{}-arc from="p" to="t"/></toolspecific>'),
    ],
)
def test_a_special_arc_that_cannot_be_read_is_refused_by_name(kind, part, spelling):
    with pytest.raises(InputError, match=kind):
        small(**{part: spelling.format(kind)})


def test_an_arc_that_is_only_called_reset_is_plain():
    net = small(attributes='id="reset" inhibitor="false"', arc="<name><text>reset</text></name>")
    assert net.transitions[0].inputs == (Arc("p"),)


def test_a_read_arc_gives_back_what_it_takes():
    (transition,) = small(arc='<type value="test"/>', attributes='weight="2"').transitions
    assert transition.inputs == transition.outputs == (Arc("p", 2),)


def test_a_read_arc_counts_the_tokens_that_are_taken_too():
    (transition,) = small(aside='<arc source="p" target="t" type="test" weight="3"/>').transitions
    assert (transition.inputs, transition.outputs) == ((Arc("p", 3),), (Arc("p", 2),))


def test_tapaals_weight_attribute_counts_and_its_inscription_does_not():
    for inscription in ("1", "[0,inf)"):
        net = small(attributes=f'inscription="{inscription}" weight="2"')
        assert net.transitions[0].inputs == (Arc("p", 2),)


def test_a_capacity_is_read():
    net = read('<place id="p" capacity="3"/><transition id="t"/><arc source="t" target="p"/>')
    assert net.limits == (Capacity("p", 3),)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"place": "<hlinitialMarking/>"}, "coloured"),
        ({"place": marked("Red,1,Blue,2")}, "coloured"),
        ({"arc": "<inscription><variable>x</variable></inscription>"}, "coloured"),
        ({"place": marked("-1")}, "whole number"),
        ({"place": marked("1,000")}, "whole number"),
        ({"place": marked("9" * 5000)}, "above the limit"),
        ({"place": marked(1) + marked(2)}, "second <initialmarking>"),
        ({"place": marked(3) + "<capacity>2</capacity>"}, "more tokens than its capacity"),
        ({"arc": "<inscription><value>#(p)</value></inscription>"}, "whole number"),
        ({"arc": "<inscription>2</inscription>", "attributes": 'weight="3"'}, "two weights"),
        ({"attributes": 'type="transport"'}, "kind 'transport'"),
        ({"transition": "<type><text>XOR</text></type>"}, "kind 'XOR'"),
        ({"transition": '<toolspecific tool="petrisched" version="3"/>'}, "newer petrisched"),
        ({"place": ours('<closed from="3" until="3"/>')}, "the end must be later"),
        ({"place": ours("<delay>3</delay><longestStay>2</longestStay>")}, "shorter than its delay"),
        ({"transition": ours('<late weight="1"/>')}, "the 'due' of a <late>"),
        ({"attributes": 'type="inhibitor" weight="0"'}, "must be 1 or more"),
        ({"attributes": 'type="timedInhibitor"'}, "kind 'timedinhibitor'"),
        ({"attributes": 'type="inhibitor"', "arc": '<type value="test"/>'}, "two kinds"),
        (
            {"transition": '<toolspecific tool="petrisched"><delay>1</delay></toolspecific>'},
            "no label <delay>",
        ),
        ({"aside": '<place id="t"/>'}, "already used on line 2"),
        ({"aside": "<place/>"}, "has no id"),
        ({"aside": '<arc source="p" target="p"/>'}, "joins two places"),
        ({"aside": '<arc source="p" target="tt"/>'}, "did you mean 't'"),
        ({"aside": '<referencePlace id="r" ref="r"/>'}, "cycle"),
        ({"aside": '<referencePlace id="r" ref="t"/>'}, "leads to a transition"),
        ({"aside": '<group><place id="x"/></group>'}, "inside a <group>"),
        ({"aside": "<page>"}, "<page> of line 3 is not closed"),
        ({"aside": "<place id=“x”/>"}, "LEFT DOUBLE QUOTATION MARK"),
        ({"aside": "<page>" * 100_000}, "limit of 200"),
    ],
)
def test_bad_input_names_its_cause_and_line(parts, message):
    with pytest.raises(InputError, match=message) as refusal:
        small(**parts)
    assert refusal.value.line > 1 and refusal.value.column


@pytest.mark.parametrize(
    ("parts", "topic"),
    [
        ({"transition": "<timed><value>true</value></timed>"}, "timing"),
        ({"transition": "<delay><interval><cn>2</cn></interval></delay>"}, "timing"),
        ({"transition": '<toolspecific tool="WoPeD"><time>5</time></toolspecific>'}, "timing"),
        ({"attributes": 'inscription="[2,4]"'}, "timing"),
        ({"transition": "<priority><value>3</value></priority>"}, "priorities"),
        ({"transition": "<guard>x &gt; 1</guard>"}, "guards"),
        (
            {"transition": '<toolspecific tool="WoPeD"><transitionResource roleName="a"/></toolspecific>'},
            "roles",
        ),
        ({"place": "<leak>2</leak>"}, "<leak> labels"),
        ({"aside": '</net><net id="m">'}, "further net"),
    ],
)
def test_what_is_not_read_gives_a_warning(parts, topic):
    with pytest.warns(PetrischedWarning, match=f"ignoring the {topic}"):
        assert small(**parts) == small()


@pytest.mark.parametrize(
    "doctype",
    ['[<!ENTITY x "1">]', '[<!ENTITY x SYSTEM "{}">]', '[<!ENTITY % y SYSTEM "{}"> %y;]', 'SYSTEM "{}"'],
)
def test_entities_are_refused(doctype, tmp_path):
    (tmp_path / "outside.dtd").write_text('<!ENTITY x "1">')
    doctype = doctype.format((tmp_path / "outside.dtd").as_uri())
    with pytest.raises(InputError, match="entity"):
        loads(f'<!DOCTYPE pnml {doctype}><pnml><net><place id="p&x;"/></net></pnml>', format="pnml")


def test_a_file_with_too_many_elements_is_refused_unparsed(monkeypatch):
    monkeypatch.setattr(elements, "MAX_ELEMENTS", 50)
    with pytest.raises(InputError, match="limit of 50 XML elements"):
        read("<x>" * 51)


MUTATED = {
    "standard": SAMPLE,
    "tapaal": TAPAAL,
    **{dialect: dumps(loads(LIMITED), format="pnml", dialect=dialect) for dialect in ("pipe", None)},
}


@pytest.mark.parametrize("kind", MUTATED)
def test_a_mutated_file_gives_a_net_or_our_own_error(kind):
    pieces = re.findall(r'<[^>]*/>|\w+="[^"]*"|\w+|\s+|.', MUTATED[kind])
    odd = [
        "",
        "-1",
        "9" * 30,
        "&#0;",
        "\ud800",
        "<net/>",
        "<text/>",
        'id="q"',
        'ref="rt"',
        "a,1",
        "exactName",
    ]
    warnings.simplefilter("ignore", PetrischedWarning)
    read_well = 0
    for seed in range(400):
        rng, mutated = random.Random(seed), list(pieces)
        for _ in range(rng.randint(1, 2)):
            old, new = rng.choice(pieces), rng.choice(rng.choice([pieces, odd]))
            if old.isalpha() and rng.random() < 0.7:
                mutated = [new if piece == old else piece for piece in mutated]
            else:
                mutated[rng.randrange(len(mutated))] = new
        try:
            net = loads("".join(mutated), format="pnml")
        except InputError as error:
            assert error.line, seed
        else:
            read_well += 1
            assert loads(dumps(net, format="pnml"), format="pnml") == net
    assert read_well > 25
