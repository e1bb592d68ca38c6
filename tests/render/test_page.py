import random
import shutil

import pytest
from playwright.sync_api import sync_playwright

import petrisched
from drawings import AWKWARD, awkward_net
from petrisched.render.cards import tokens_text
from petrisched.render.game import Game
from petrisched.render.tree_diagram import traced
from random_nets import KINDS, random_net
from support import need

# Clicks each move on the drawn net, or Undo for null, and reads back what the page then shows.
WALK = """moves => moves.map(t => {
  const all = selector => [...document.querySelectorAll(selector)];
  all(t === null ? "#undo" : `#net [data-key="t${t}"]`)[0].dispatchEvent(new MouseEvent("click"));
  const lastTwo = row => [...row.children].slice(-2).map(cell => cell.textContent);
  const pairs = rows => Object.fromEntries(rows.map(lastTwo));
  return {
    clock: Number(all("#clock")[0].textContent),
    tokens: pairs(all("#tokens tr")),
    enabled: pairs(all("#moves button")),
    bars: all("#gantt .firing title").map(title => title.textContent).sort(),
    makespan: all("#status")[0].textContent.match(/Your makespan is (\\d+)/)?.[1] ?? null,
  };
})"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    need(program, "there is no chromium on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a net's page, and fails the test on any error, dialog or request for another file."""
    context = browser.new_context(offline=True, reduced_motion="reduce")
    page, trouble = context.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("console", trouble.append)
    page.on("request", lambda request: request.url.endswith("game.html") or trouble.append(request.url))

    def show(net, **options):
        (tmp_path / "game.html").write_text(petrisched.play_page(net, **options), encoding="utf-8")
        page.goto((tmp_path / "game.html").as_uri())
        return page

    yield show
    context.close()
    assert not trouble


@pytest.fixture
def example(models):
    return petrisched.load(models / "example1.tpn")


def expected_view(game):
    state = game.state
    places = [place.name for place in game.net.places if place.resource or state.tokens(place.name)]
    pending = {"(running)": f"@{state.pending}"} if state.pending else {}
    return {
        "clock": game.clock,
        "tokens": {place: tokens_text(state.groups(place)) for place in places} | pending,
        "enabled": {name: f"jump +{jump}" for name, jump in state.enabled().items()},
        "bars": sorted(f"{name}: {start} to {end}" for name, start, end in game.firings),
        "makespan": str(game.makespan) if game.at_goal else None,
    }


def side_by_side(nets):
    """One net that holds all of them, so that one page tries many."""
    built = petrisched.NetBuilder()
    for n, net in enumerate(nets):
        for name, tokens, delay, _ in net.places:
            built.place(f"{n}.{name}", tokens, delay=delay)
        for name, takes, inputs, outputs in net.transitions:
            inputs, outputs = ({f"{n}.{place}": w for place, w in arcs} for arcs in (inputs, outputs))
            built.transition(f"{n}.{name}", takes=takes, inputs=inputs, outputs=outputs)
    return built.build()


@pytest.mark.parametrize("kind", KINDS)
def test_the_page_fires_as_the_engine_does_on_random_walks(show, kind):
    rng = random.Random(kind)
    for net in (random_net(kind, 0), side_by_side(random_net(kind, seed) for seed in range(1, 4))):
        game, moves, views = Game(net), [], []
        for _ in range(50):
            enabled = list(game.state.enabled())
            if game.firings and (not enabled or rng.random() < 0.3):
                game.undo()
                moves.append(None)
            elif enabled:
                game.fire(name := rng.choice(enabled))
                moves.append(net.transition_index[name])
            else:
                break
            views.append(expected_view(game))
        assert show(net, max_nodes=3, time_limit=0.1).evaluate(WALK, moves) == views


def test_clicking_the_drawn_net_plays_the_game(show, example):
    page = show(example)
    page.click('#net [data-key="t5"]', force=True)
    assert "f is not enabled: it needs 1 from p6" in page.inner_text("#status")
    for name in "abcdef":
        page.click(f'#net [data-key="t{example.transition_index[name]}"]')
        if name == "b":
            assert page.text_content('#net [data-key="p3"] .badge') == "1@3"
    assert "Your makespan is 8, and the optimum is 5" in page.inner_text("#status")
    page.click("#undo")
    assert page.locator("#gantt .firing").count() == 5


def test_the_keyboard_alone_plays_the_game(show, example):
    page = show(example)
    for _ in range(20):
        if not page.locator("#net .enabled:focus").count():
            page.keyboard.press("Tab")
    for key in ("Enter", "Space", "2", "u", "2", "Enter", "1", "1"):
        page.keyboard.press(key)
    assert "Your makespan is 5, and the optimum is 5" in page.inner_text("#status")
    page.keyboard.press("r")
    page.keyboard.press("h")
    assert page.inner_text("#moves .hinted .name") == "a"


def test_the_search_view_takes_the_nodes_as_the_engine_does(show, example):
    trace = traced(example, "zero", 200)
    page = show(example, heuristic="zero")
    page.click("#search-tab")
    for step, node in enumerate([*trace.expansions, trace.solution[-1]]):
        assert page.inner_text("#open td") == f"n{node}"
        generated = [n for n in trace.nodes if n.parent is None or n.parent in trace.expansions[:step]]
        assert page.locator('#tree [data-key^="n"]:visible').count() == len(generated)
        page.keyboard.press("ArrowRight")
    assert "It is a goal" in page.inner_text("#story")
    assert page.locator("#tree .path text").count() == len(trace.solution) - 1


def test_both_views_fit_a_phone(show, models):
    page = show(petrisched.load(models / "robot_cell.tpn"))
    page.set_viewport_size({"width": 340, "height": 640})
    for target in ('#net [data-key="t0"]', '#net [data-key="t3"]', "#search-tab", "#last"):
        page.click(target)
        assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert "Deadlock" in page.text_content("#status")


def test_awkward_names_stay_text(show):
    page = show(awkward_net())
    for name in AWKWARD:
        assert page.text_content("#moves .name") == name
        page.keyboard.press("1")
    for pane in ("#net", "#gantt", "#tree"):
        assert all(name in page.text_content(pane) for name in AWKWARD)
    assert page.text_content("h1") == "</title> & $x$"
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 2
