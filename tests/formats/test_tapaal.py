import pytest

from net_samples import DOT, TAPAAL, TWO_DOTS
from petrisched import Arc, InputError, PetrischedWarning, loads

pytestmark = pytest.mark.filterwarnings("error")


def read(old="", new=""):
    assert old in TAPAAL
    return loads(TAPAAL.replace(old, new) if old else TAPAAL, format="pnml")


def test_components_are_joined_at_their_shared_places_and_transitions():
    assert read() == loads(
        """
        place "maker.idle" = 2, belt = 1, "packer.idle" = 1
        transition hand_over unless 2 * "packer.idle": "maker.idle" -> 3 * belt
        transition pack: belt -> "packer.idle"
        """
    )


def test_a_component_is_drawn_below_the_one_before():
    positions = read().positions
    assert (positions["place", "belt"], positions["transition", "pack"]) == ((150, 60), (90, 160))


def test_an_inactive_component_is_left_out_with_a_warning():
    with pytest.warns(PetrischedWarning, match="inactive component"):
        net = read('id="maker" active="true"', 'id="maker" active="false"')
    assert [tuple(place[:2]) for place in net.places] == [("idle", 1), ("belt", 1)]


@pytest.mark.parametrize(
    ("old", "new", "topic"),
    [
        ("[0,inf):1", "[2,5]:1", "timing"),
        ("&lt; inf", "&lt;= 4", "timing"),
        ('urgent="false"', 'urgent="true"', "timing"),
        ('player="0"', 'player="1"', "moves of an opponent"),
    ],
)
def test_ages_and_games_are_left_out_with_a_warning(old, new, topic):
    with pytest.warns(PetrischedWarning, match=topic):
        assert read(old, new) == read()


@pytest.mark.parametrize(("coloured", "weight"), [("true", 2), ("false", 1)])
def test_an_inscription_of_dots_counts_unless_colours_are_off(coloured, weight):
    net = loads(
        f"""<pnml><net active="true"><place id="p">{DOT}</place><transition id="t"/>
        <arc source="p" target="t" inscription="[0,inf)" weight="1">
          <hlinscription>{TWO_DOTS}</hlinscription>
        </arc>
        </net><feature isColored="{coloured}"/></pnml>""",
        format="pnml",
    )
    assert net.transitions[0].inputs == (Arc("p", weight),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<usersort declaration="dot"/>', '<usersort declaration="part"/>', "coloured"),
        ('<useroperator declaration="dot"/>', '<variable refvariable="x"/>', "coloured"),
        ('weight="lot"', 'weight="batch"', "not the name of any constant"),
        ('active="true"', 'active="false"', "no component"),
    ],
)
def test_bad_input_names_its_cause_and_line(old, new, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(old, new)
    assert refusal.value.line > 1
