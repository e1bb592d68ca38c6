import json
import math
import time

import graphviz
import psutil
import pygraphviz
import pytest

import petrisched
from drawings import AWKWARD, awkward_net, texts, texts_by_key
from petrisched import InputError, PetrischedError, PetrischedWarning
from petrisched.render import scene
from petrisched.render.layout import laid_out
from petrisched.render.net_diagram import net_diagram
from random_nets import KINDS, random_net

pytestmark = pytest.mark.filterwarnings("error")

LIMITED = """
place raw = 1, bath delay 2..4 capacity 1, done
resource r = 1
transition dip takes 1 uses r unless done: raw -> bath
transition lift from 4 until 9: bath -> done
closed r from 0 until 1
goal done >= 1
minimize 2 * late(lift, 3)
"""
PICTURES = {
    "net": petrisched.draw,
    "graph": lambda net: petrisched.draw(petrisched.graph(net)),
    "tree": petrisched.search_tree,
    "gantt": lambda net: petrisched.gantt(petrisched.search(net), by="transition"),
    "gantt by resource": lambda net: petrisched.gantt(petrisched.search(net), by="resource"),
}


@pytest.fixture
def example(models):
    return petrisched.load(models / "example1.tpn")


@pytest.mark.parametrize("kind", PICTURES)
def test_awkward_names_are_searchable_text(kind):
    lines = texts(PICTURES[kind](awkward_net()).to_svg())
    for name in [*AWKWARD, "<b>r</b>", "</title> & $x$"]:
        assert any(name in line for line in lines), name


def test_graphviz_reads_awkward_names_back_from_our_dot():
    svg = pygraphviz.AGraph(string=petrisched.draw(awkward_net()).to_dot()).draw(format="svg", prog="dot")
    assert set(AWKWARD) <= {text.replace("\xa0", " ") for text in texts(svg)}


def test_the_digraph_is_the_users_to_edit(example):
    picture = petrisched.draw(example)
    digraph = picture.to_graphviz()
    assert isinstance(digraph, graphviz.Digraph)
    digraph.node("remark")
    assert "remark" in digraph.source
    assert "remark" not in picture.to_dot()


def test_dot_keeps_positions_and_inhibitor_arcs():
    net = petrisched.loads("place a\ntransition t unless 2 * a: ->\nlayout {\n place a at 10, 20\n}")
    read = pygraphviz.AGraph(string=petrisched.draw(net).to_dot())
    assert read.get_node("p0").attr["pos"] == "10,-20!"
    assert (read.edges()[0].attr["arrowhead"], read.edges()[0].attr["label"]) == ("odot", "2")


def test_the_net_shows_its_limits_and_objective():
    net = petrisched.loads(LIMITED)
    svg = petrisched.draw(net).to_svg()
    by_key = texts_by_key(svg)
    assert by_key["p1"] == ["bath", "delay 2..4", "capacity 1"]
    assert by_key["p2"] == ["done", "goal ≥ 1"]
    assert by_key["p3"] == ["r", "closed 0–1"]
    assert by_key["t1"] == ["lift", "from 4 until 9", "due 3, weight 2"]
    assert {"inhibitor arc", "minimize 2 × late(lift, 3)"} <= set(texts(svg))
    html = net._repr_mimebundle_()["text/html"]
    assert all(fact in html for fact in ("2..4", "capacity 1", "closed 0–1", "unless done", "minimize 2"))


def test_states_show_the_clock_and_the_time_left_to_stay():
    lines = " ".join(texts(petrisched.draw(petrisched.graph(petrisched.loads(LIMITED))).to_svg()))
    assert "bath: 1@3 (by 5)" in lines
    assert "(clock 1)" in lines


def test_the_compact_style_has_short_labels_and_no_title():
    net = petrisched.loads(
        "place waiting_laminator = 1, b delay 4\ntransition t takes 2: waiting_laminator -> b\ngoal b = 1"
    )
    assert texts(petrisched.draw(net, compact=True).to_svg()) == ["wait.lami.", "b", "@4, = 1", "t", "2"]
    assert set(texts(petrisched.draw(petrisched.graph(net), compact=True).to_svg())) == {
        *("t", "start", "wait.lami.", "goal", "b@6")
    }


def test_a_plan_names_its_resources_in_its_tasks_and_its_links_take_little_room(models):
    net = petrisched.load(models / "kitchen.csv")
    link = f"p{net.place_index['strip out to build pantry']}"
    full, compact = (petrisched.draw(net, compact=compact).to_svg() for compact in (False, True))
    assert "uses 2×fitters" in texts(full)
    assert (texts_by_key(full)[link], texts_by_key(compact)[link]) == (["strip out to", "build pantry"], [])
    assert all("<title>strip out to build pantry</title>" in svg for svg in (full, compact))


def test_a_graph_a_little_over_thirty_states_is_drawn_whole():
    net = petrisched.loads("place a = 30\ntransition t: a ->")
    assert "31 states and 30 edges" in petrisched.draw(petrisched.graph(net)).to_dot()


def test_a_graph_is_drawn_though_the_search_refuses_its_net():
    net = petrisched.loads(
        "place a = 1, b, c\ntransition t takes 2000000000: a -> b\n"
        "transition u takes 2000000000: b -> c\ngoal c = 1"
    )
    assert "no schedule is traced: the makespan is above" in petrisched.draw(petrisched.graph(net)).to_dot()


def test_the_coverability_graph_shows_omega():
    net = petrisched.loads("place a = 1, b\ntransition t: a -> a, b")
    svg = petrisched.draw(petrisched.coverability_graph(net)).to_svg()
    assert "b: ω" in " ".join(texts_by_key(svg)["s1"])
    assert "net: coverability graph" in texts(svg)


def test_the_tree_tells_a_deadlock_from_an_expanded_node(models):
    net = petrisched.load(models / "robot_cell.tpn", params={"shafts": 1, "flanges": 1})
    read = pygraphviz.AGraph(string=petrisched.search_tree(net, heuristic="zero").to_dot())
    fills = {"deadlock" in node.attr["label"]: node.attr["fillcolor"] for node in reversed(read.nodes())}
    assert fills == {True: scene.LIGHT_RED, False: scene.LIGHT_GREEN}


def test_control_characters_are_shown_as_escapes():
    net = petrisched.loads(f"place {json.dumps('a' + chr(0) + chr(10) + chr(27))}")
    assert "a\\x00\\n\\x1b" in texts(petrisched.draw(net).to_svg())


def test_the_net_shows_tokens_weights_durations_delays_and_goals():
    net = petrisched.loads(
        "place raw = 12, hot delay 4\nresource oven = 7\n"
        "transition bake takes 9 uses 2 * oven: 3 * raw -> hot\ngoal hot >= 4"
    )
    svg = petrisched.draw(net).to_svg()
    by_key = texts_by_key(svg)
    assert by_key["p0"] == ["raw", "12"]
    assert by_key["p1"] == ["hot", "delay 4, goal ≥ 4"]
    assert by_key["t0"] == ["bake", "takes 9"]
    assert {"2", "3", "resource"} <= set(texts(svg))
    assert texts_by_key(petrisched.draw(net, resource_arcs=False).to_svg())["t0"][-1] == "uses 2×oven"


@pytest.mark.parametrize("kind", KINDS)
def test_each_arrowhead_touches_the_node_that_its_arc_enters(kind):
    diagram = net_diagram(random_net(kind, 3), resource_arcs=True)
    diagram = diagram._replace(edges=[e._replace(key=str(n)) for n, e in enumerate(diagram.edges)])
    last_with_key = {group.key: group for group in laid_out(diagram, in_process=True).items}
    for edge in diagram.edges:
        node = diagram.nodes[edge.head]
        x, y = last_with_key[edge.key].items[-1].points[0]
        across, down = abs(x - last_with_key[node.key].x), abs(y - last_with_key[node.key].y)
        width, height = node.body
        gap = (
            math.hypot(across, down) - width / 2 if node.round else max(across - width / 2, down - height / 2)
        )
        assert 0 < gap < 2


def test_the_graph_names_start_goal_and_deadlock_and_thickens_a_shortest_schedule(models):
    net = petrisched.load(models / "robot_cell.tpn", params={"shafts": 1, "flanges": 1})
    drawn = pygraphviz.AGraph(string=petrisched.draw(petrisched.graph(net)).to_dot())
    labels = " ".join(node.attr["label"] for node in drawn.nodes())
    assert all(word in labels for word in ("start", "goal", "deadlock"))
    thick = {edge[0]: edge for edge in drawn.edges() if float(edge.attr["penwidth"]) > 2}
    node, state, clock = "s0", petrisched.State.initial(net), 0
    while node in thick:
        name, jump = thick[node].attr["label"].split(" +")
        node, state, clock = thick[node][1], state.fire(name), clock + int(jump)
    assert state.is_goal
    assert clock + state.remaining == petrisched.search(net).makespan


def test_a_graph_that_is_cut_short_says_so(example):
    with pytest.warns(PetrischedWarning, match="first 5 states"):
        svg = petrisched.draw(petrisched.graph(example), max_states=5).to_svg()
    assert len(texts_by_key(svg)) == 5
    assert any(line.startswith("incomplete") for line in texts(svg))


def test_self_loops_and_empty_nets_can_be_drawn():
    loop = petrisched.loads("place p = 1\ntransition t: p -> p\ntransition u: p -> p")
    picture = petrisched.draw(petrisched.graph(loop))
    assert "t +0, u +0" in texts(picture.to_svg())
    assert picture.to_dot().count("s0 -> s0") == 2
    assert "net" in texts(petrisched.draw(petrisched.NetBuilder().build()).to_svg())


def test_the_tree_shows_costs_delays_and_the_order_of_expansion(example):
    by_key = texts_by_key(petrisched.search_tree(example).to_svg())
    assert by_key["n0"] == ["n0, expanded #1", "(0, 5, 5)", "p1: 1", "r: 2"]
    assert by_key["n2"][-1] == "r: 1 + 1@3"
    assert by_key["n9"][:2] == ["n9, goal", "(5, 0, 5)"]


def test_the_tree_marks_duplicates(example):
    assert "duplicate of n" in petrisched.search_tree(example, heuristic="zero").to_dot()


def test_a_tree_that_is_cut_short_says_so_and_marks_the_start_of_the_solution(example):
    schedule = petrisched.search(example, algorithm="astar").schedule
    with pytest.warns(PetrischedWarning, match="first 4 nodes"):
        dot = petrisched.search_tree(example, max_nodes=4, schedule=schedule).to_dot()
    assert "incomplete" in dot
    assert dot.count("penwidth=3.2") == 2


@pytest.mark.parametrize("by", ["transition", "resource"])
def test_the_gantt_chart_gives_each_load_against_its_capacity(example, by):
    lines = texts(petrisched.gantt(petrisched.search(example), by=by).to_svg())
    assert {"b", "c", "d", "e", "capacity 2, 90% used", "makespan 5, proved shortest"} <= set(lines)


def test_a_chart_of_120_firings_names_each(data):
    result = petrisched.search(petrisched.load(data / "j120" / "j1201_1.sm"), time_limit=0.5)
    assert set(result.net.transition_index) <= set(texts(petrisched.gantt(result).to_svg()))


@pytest.mark.parametrize(("suffix", "magic"), [(".PNG", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<svg")])
def test_files_need_no_program_on_the_path(example, tmp_path, monkeypatch, suffix, magic):
    monkeypatch.setenv("PATH", str(tmp_path))
    petrisched.draw(example).save(tmp_path / f"net{suffix}")
    assert (tmp_path / f"net{suffix}").read_bytes().startswith(magic)


def test_a_name_is_never_read_as_a_formula_in_a_png(tmp_path):
    petrisched.draw(petrisched.loads(r'place "$\\nonsense{$"')).save(tmp_path / "net.png")
    assert (tmp_path / "net.png").stat().st_size


def test_letters_that_no_font_has_get_one_warning(tmp_path, monkeypatch):
    from matplotlib import font_manager

    own = [font for font in font_manager.fontManager.ttflist if font.name == "DejaVu Sans"]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.warns(PetrischedWarning, match="no font on this machine has 切 割") as caught:
        petrisched.draw(petrisched.loads("place 切割")).save(tmp_path / "net.png")
    assert len(caught) == 1


def test_a_long_layout_is_stopped_and_leaves_the_old_file(data, tmp_path):
    picture = petrisched.draw(petrisched.load(next((data / "rg300").glob("*.rcp"))))
    (tmp_path / "net.svg").write_text("old")
    began = time.time()
    with pytest.raises(PetrischedError, match=r"stopped after 0\.5 s; draw a smaller model"):
        picture.save(tmp_path / "net.svg", time_limit=0.5)
    assert (tmp_path / "net.svg").read_text() == "old"
    assert not [child for child in psutil.Process().children() if child.create_time() >= began - 0.1]


def test_a_gantt_chart_has_no_dot_form(example, tmp_path):
    with pytest.raises(InputError, match=r"\.svg, \.png, \.pdf$"):
        petrisched.gantt(petrisched.search(example)).save(tmp_path / "chart.dot")
