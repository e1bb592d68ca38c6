import json
import random

import pytest
from playwright.sync_api import expect

import petrisched
from browsers import chromium
from drawings import AWKWARD, awkward_net
from petrisched.render.game import Game
from petrisched.render.markings import tokens_text
from petrisched.render.page.facts import net_facts, result_facts
from petrisched.render.tree_diagram import traced
from random_limits import CASES, random_limited_net, solved_nets
from random_nets import KINDS, random_net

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

# Fires the first move a dozen times, and lists the labels that meet another or leave the picture.
CLASHES = """() => [...Array(12)].flatMap(() => {
  document.querySelector("#moves button")?.click();
  return ["#net", "#gantt"].flatMap(pane => {
    const frame = document.querySelector(`${pane} svg`).getBoundingClientRect();
    const labels = [...document.querySelectorAll(`${pane} text`)];
    const boxes = labels.map(label => label.getBoundingClientRect());
    const meet = (a, b) =>
      a !== b && a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    const leaves = a =>
      a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    const clashes = a => leaves(a) || boxes.some(b => meet(a, b));
    return labels.filter((_, n) => clashes(boxes[n])).map(label => label.textContent);
  });
})"""

SOAK = """
place raw = 1, tank delay 1..3, done
transition dip takes 1: raw -> tank
transition lift from 6: tank -> done
goal done = 1
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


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


def called(page, function, argument):
    """As JSON, since Playwright is slow to carry large values."""
    script = f"text => JSON.stringify(({function})(JSON.parse(text)))"
    return json.loads(page.evaluate(script, json.dumps(argument)))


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


def test_the_page_shows_what_the_engine_holds_on_random_walks(show):
    rng = random.Random(0)
    for net in (random_net("shop", 0), side_by_side(random_net(kind, 1) for kind in KINDS)):
        game, moves, views = Game(net), [], []
        for _ in range(30):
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
        assert called(show(net, max_nodes=3, time_limit=0.1), WALK, moves) == views


# Plays each game by the page's rules, where a move is a transition or minus a wait, and asks for a hint.
RULES = """games => games.map(({ net, moves, best }) => {
  let state = initialState(net);
  const firings = [];
  const seen = moves.map(move => {
    const transition = net.transitions[move];
    if (transition) firings.push({ t: move });
    if (transition) state = fired(net, state, transition, outlookOf(net, state, transition).start);
    else state = { ...state, clock: state.clock - move };
    const starts = net.transitions.map(t => [t.name, outlookOf(net, state, t).start]);
    return {
      starts: Object.fromEntries(starts.filter(([, start]) => start !== undefined)),
      tokens: net.places.map((_, p) => tokensText(delaysOf(state, p))),
      limit: String(firstExpiry(net, state).moment),
      value: isGoal(net, state) ? valueOf(net, state) : null,
    };
  });
  return best && !isGoal(net, state) ? hintOf(net, state, firings, best).text : seen;
})"""


def random_moves(game, rng, most):
    """Makes each move, and gives it as RULES reads it."""
    for _ in range(most):
        enabled, longest = list(game.state.enabled()), game.state.longest_wait
        if longest != 0 and rng.random() < 0.25:
            game.wait(time := rng.randint(1, min(3, longest or 3)))
            yield -time
        elif enabled:
            game.fire(name := rng.choice(enabled))
            yield game.net.transition_index[name]


def test_the_page_fires_and_waits_as_the_engine_does_under_each_limit(show, example):
    rng, games, expected = random.Random(0), [], []
    nets = [random_net(kind, seed) for kind in KINDS for seed in range(8)]
    for net in nets + [random_limited_net(case, seed) for case in CASES for seed in range(25)]:
        game, moves, seen = Game(net), [], []
        for move in random_moves(game, rng, 15):
            state = game.state
            moves.append(move)
            seen.append(
                {
                    "starts": {name: game.clock + jump for name, jump in state.enabled().items()},
                    "tokens": [tokens_text(state.groups(place.name)) for place in net.places],
                    "limit": "Infinity"
                    if state.longest_wait is None
                    else str(game.clock + state.longest_wait),
                    "value": game.value if game.at_goal else None,
                }
            )
        games.append({"net": net_facts(net), "moves": moves})
        expected.append(seen)
    assert called(show(example), RULES, games) == expected


def test_the_page_hints_as_well_as_the_engine_after_random_moves(show, example):
    rng, games, expected = random.Random(0), [], []
    for net in (net for case in CASES for net, best in solved_nets(case, 3) if best is not None):
        game = Game(net, time_limit=60)
        moves = list(random_moves(game, rng, rng.randrange(4)))
        if not game.at_goal:
            games.append({"net": net_facts(net), "moves": moves, "best": result_facts(game.best)})
            expected.append(game.hint().text.split(". ")[-1])
    hints = called(show(example), RULES, games)
    assert [hint.split(". ")[-1] for hint in hints] == expected


def test_the_hint_accepts_any_move_that_is_as_good(show, example):
    page = show(example)
    for first in "bd":
        page.keyboard.press("r")
        for name in ("a", first):
            page.click(f'#net [data-key="t{example.transition_index[name]}"]')
        page.keyboard.press("h")
        expect(page.locator("#status")).to_contain_text("makespan 5, the best from here")


def test_the_page_waits_until_a_stay_runs_out(show):
    page = show(petrisched.loads(SOAK))
    for key in "1ww":
        page.keyboard.press(key)
    assert (page.inner_text("#clock"), page.inner_text("#tokens td")) == ("2", "1, take by 4")
    assert page.inner_text("#status").startswith("Stuck: lift cannot fire")
    page.fill("#wait-time", "3")
    page.click("#wait")
    assert "cannot wait until 5" in page.inner_text("#status")
    page.click('#net [data-key="t1"]', force=True)
    assert "it would start at 6, and a token must leave tank by 4" in page.inner_text("#status")


def test_no_label_of_the_game_overlaps_another_or_is_cropped(show, models):
    for name in ("robot_cell", "bakery", "batch_oven"):
        page = show(petrisched.load(models / f"{name}.tpn"), max_nodes=1, time_limit=0.1)
        assert page.evaluate(CLASHES) == []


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


@pytest.mark.parametrize(("name", "still"), [("[{}]", "change[…]"), ("_{0:c}", "too many to draw")])
def test_a_net_too_large_to_draw_is_played_from_the_list(show, name, still):
    net, labels = petrisched.NetBuilder(), [name.format(0x4E00 + n) for n in range(900)]
    dies = [net.place(f"die{label}", int(label == labels[0])) for label in labels[:30]]
    for n, label in enumerate(labels):
        net.transition(f"change{label}", takes=1, inputs=dies[n // 30], outputs=dies[n % 30])
    net.place("spare")
    page = show(net.build())
    assert still in page.text_content("#net")
    page.keyboard.press("2")
    assert page.inner_text("#tokens th") == f"die{labels[1]}"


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
