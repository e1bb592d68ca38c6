import random
import re
import time

import pytest
from playwright.sync_api import expect

import petrisched
from browsers import chromium
from drawings import AWKWARD, awkward_net

PATIENCE = 40_000
expect.set_options(timeout=PATIENCE)

BAKERY = """\
resource baker = 1, oven = 2
place flour = 3, dough, bread

transition knead takes 2 uses baker: flour -> dough
transition bake takes 5 uses oven: dough -> bread

goal bread = 3
"""
LOOPED = """\
param n = 2  # tanks
place raw = 1
for j in 1..n {
  place tank[j]
  transition dip[j]: raw -> tank[j]
}
"""
# The middle of each key of the pad of letters.
PAD = """() => Object.fromEntries([...document.querySelectorAll(".pad button")].map(key => {
  const { x, y, width, height } = key.getBoundingClientRect();
  return [key.textContent, [x + width / 2, y + height / 2]];
}))"""


@pytest.fixture(scope="module")
def context():
    with chromium() as browser:
        context = browser.new_context(viewport={"width": 1366, "height": 700}, reduced_motion="reduce")
        context.set_default_timeout(PATIENCE)
        yield context


class Editor:
    """The page, as a user works it."""

    def __init__(self, page, url, file):
        self.page, self.url, self.file = page, url, file

    def open(self, text=None):
        if text is not None:
            self.file.write_text(text, encoding="utf-8")
        self.page.goto(self.url)
        return self.settled()

    def settled(self):
        self.page.wait_for_selector('#net[aria-busy="false"]')
        return self.page

    @property
    def text(self):
        return self.settled().input_value("#text")

    def spot(self, name):
        """The middle of a node."""
        box = self.settled().locator(f'.node[aria-label$=" {name}"] .ring').bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, name):
        self.page.mouse.click(*self.spot(name))

    def drag(self, first, last):
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=2)
        self.page.mouse.up()

    def press(self, label, times=1):
        """Click a button with the mouse, which is quicker than Playwright's own careful click."""
        labelled = (
            f'button[aria-label="{label}"], button:text-is("{label}"), button:has(> :text-is("{label}"))'
        )
        box = self.page.locator(labelled).locator("visible=true").bounding_box()
        for _ in range(times):
            self.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def says(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)


@pytest.fixture
def editor(context, server, file):
    """Fails the test on any script error, or request for anything but the editor."""
    page, trouble = context.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: "Failed to load" in message.text or trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith(server.url) or trouble.append(request.url))
    yield Editor(page, server.url, file)
    if not page.is_closed():
        page.evaluate("localStorage.clear()")
        page.close()
    assert not trouble


def test_a_newcomer_builds_solves_watches_and_saves_the_bakery_with_the_mouse_alone(editor):
    page = editor.open()
    pad = None
    left, top = (page.locator("#sheet").bounding_box()[axis] for axis in "xy")
    for tool, name, x, y, field, clicks in (
        ("Place", "flour", 70, 190, "Tokens", 3),
        ("Transition", "knead", 200, 190, "Duration", 2),
        ("Place", "dough", 330, 190, "Tokens", 0),
        ("Transition", "bake", 460, 190, "Duration", 5),
        ("Place", "bread", 590, 190, "Goal", 3),
        ("Resource", "baker", 200, 70, "Units", 0),
        ("Resource", "oven", 460, 70, "Units", 1),
    ):
        editor.press(tool)
        page.mouse.click(left + x, top + y)
        editor.settled().click('[aria-label="Name"]')
        pad = pad or page.evaluate(PAD)
        for key in (*name, "OK"):
            page.mouse.click(*pad[key])
        editor.settled()
        editor.press(f"Raise {field}", clicks)
    editor.press("Arc")
    for first, last in (("flour", "knead"), ("knead", "dough"), ("dough", "bake"), ("bake", "bread")):
        editor.drag(editor.spot(first), editor.spot(last))
    for name in ("baker", "knead", "oven", "bake"):
        editor.click(name)
    editor.press("Solve")
    editor.says("#verdict", "Makespan 12, proved shortest")
    page.wait_for_selector("#chart svg")
    page.select_option("#speed", "8")
    editor.press("Play")
    editor.says("#moment", "Time 12")
    assert page.inner_text("#tokens .place").split() == ["bread", "3"]
    editor.press("Save")
    expect(page.locator("#file-state")).to_have_text("saved")
    model, layout = editor.file.read_text().split("\nlayout {\n")
    assert (model, layout.count(" at ")) == (BAKERY, 7)
    assert [path.name for path in editor.file.parent.iterdir()] == [editor.file.name]


def test_the_keyboard_alone_builds_solves_and_saves(editor):
    page = editor.open()

    def tab_to(selector):
        key = "Tab" if editor.settled().evaluate(
            "s => !!(document.activeElement.compareDocumentPosition(document.querySelector(s)) & 4)", selector
        ) else "Shift+Tab"  # fmt: skip
        for _ in range(40):
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return
            page.keyboard.press(key)
        pytest.fail(f"Tab does not reach {selector}")

    for tool, name in (("place", "done"), ("transition", "work")):
        tab_to(f'button[data-tool="{tool}"]')
        page.keyboard.press("Enter")
        expect(page.locator('[aria-label="Name"]')).to_have_value(f"{tool[0]}1")
        page.keyboard.type(name)
        page.keyboard.press("Tab")
    editor.settled().keyboard.press("ArrowUp")
    tab_to('[aria-label="Kind of new arc"]')
    for key in ("ArrowDown", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    tab_to('[aria-label="place done"]')
    before = editor.spot("done")
    page.keyboard.press("ArrowDown")
    assert editor.spot("done")[1] > before[1]
    for key in ("Enter", "Tab", "Tab", "Tab", "2", "Control+Enter"):
        editor.settled().keyboard.press(key)
    editor.says("#verdict", "Makespan 1, proved shortest")
    page.keyboard.press("Control+s")
    expect(page.locator("#file-state")).to_have_text("saved")
    assert editor.file.read_text().startswith(
        "place done\n\ntransition work takes 1: -> done\n\ngoal done = 2\n"
    )


def test_typing_redraws_errors_show_at_their_line_and_undo_covers_text_and_picture(editor):
    editor.page.add_init_script("performance.now = () => 1")  # as if all were typed just after loading
    page = editor.open(BAKERY)
    page.click("#text")
    page.keyboard.press("Control+End")
    page.keyboard.insert_text("transition eat: bred ->")
    editor.says("#problems", "Line 8: unknown place 'bred'")
    assert page.inner_text("#lines .error .fault") == "bred"
    editor.click("dough")
    editor.press("Raise Tokens")
    editor.says("#advice", "until the text can be read")
    page.fill("#text", typed := f"{BAKERY}transition eat: bread ->")
    editor.click("eat")
    page.keyboard.press("Delete")
    assert editor.text == BAKERY
    page.keyboard.press("Control+z")
    assert editor.text == typed
    editor.press("↶ Undo", 2)
    assert (editor.text, page.inner_text("#file-state")) == (BAKERY, "saved")


def test_dragging_moves_one_node_and_arcs_can_be_changed_and_removed(editor):
    page = editor.open(BAKERY)
    (x, y), still = editor.spot("dough"), editor.spot("bread")
    editor.drag((x, y), (x, y + 50))
    assert editor.settled().locator(".lifted").count() == 0
    assert editor.spot("dough") == pytest.approx((x, y + 50), abs=8)
    assert editor.spot("bread") == pytest.approx(still, abs=1.5)
    (x, y), (u, v) = editor.spot("bake"), editor.spot("bread")
    page.mouse.click(0.4 * x + 0.6 * u, 0.4 * y + 0.6 * v)
    editor.press("Raise Output")
    assert "dough -> 2 * bread\n" in editor.text
    editor.press("Remove")
    editor.press("Inhibitor")
    editor.drag(editor.spot("bread"), editor.spot("bake"))
    assert "uses oven unless bread: dough ->\n" in editor.text


def test_arrow_keys_that_come_faster_than_the_pictures_add_up(editor):
    page = editor.open("place a\nlayout {\n  place a at 0, 0\n}")
    editor.click("a")
    page.locator(".node").evaluate("""node => {
      for (const key of [...Array(20).fill("ArrowRight"), "ArrowDown"])
        node.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    }""")
    assert "place a at 200, 10" in editor.text
    editor.press("↶ Undo")
    assert "place a at 0, 0" in editor.text


def test_a_param_has_a_control_and_what_a_loop_made_is_shown_at_its_line(editor):
    page = editor.open(LOOPED)
    editor.press("Raise n")
    editor.click("dip[3]")
    assert "transition dip[j]" in page.inner_text("#lines .chosen")
    page.keyboard.press("Delete")
    editor.says("#advice", "line 5")
    assert editor.text == LOOPED.replace("n = 2", "n = 3")


def test_a_solve_shows_its_schedule_and_bound_and_can_be_stopped(editor):
    rng = random.Random(1)
    shop = "\n".join(
        ["resource m[k] = 1 for k in 0..14", "place at[j, k] = k == 0 for j in 0..19 for k in 0..15"]
        + [
            f"transition op[{j},{k}] takes {rng.randint(1, 99)} uses m[{m}]: at[{j},{k}] -> at[{j},{k + 1}]"
            for j in range(20)
            for k, m in enumerate(rng.sample(range(15), 15))
        ]
        + ["goal at[j, 15] = 1 for j in 0..19", "place unused[i] for i in 1..400"]
    )
    page = editor.open(shop)
    editor.says("#blank", "too large to draw")
    editor.press("Solve")
    editor.says("#verdict", re.compile(r"Makespan [\d,]+ so far, lower bound [1-9]"))
    editor.press("Stop")
    editor.says("#verdict", re.compile(r"^Stopped. Makespan [\d,]+, not proved best; lower bound [\d,]+\.$"))
    page.wait_for_selector("#chart svg")


def test_the_chart_and_the_net_show_the_same_moment(editor):
    page = editor.open(BAKERY)
    editor.press("Solve")
    box = page.locator('#chart [data-key^="axis:"] rect').bounding_box()
    page.mouse.click(x := box["x"] + box["width"] * 8 / 12, box["y"] + 10)
    editor.says("#moment", "Time 8")
    assert page.locator("#chart .future").bounding_box()["x"] == pytest.approx(x, abs=2)
    assert page.locator("#net .node.running").get_attribute("aria-label") == "transition bake"
    page.fill("#text", BAKERY.replace("= 3", "= 7"))
    editor.says("#verdict", "The model has changed. Its makespan was 12.")
    editor.press("Solve")
    editor.says("#chart", "flour #7")
    expect(page.locator("#chart text", has_text="time")).to_be_in_viewport()


def test_the_token_game_and_the_trace_of_a_deadlock_play_on_the_net(editor, models):
    page = editor.open((models / "robot_cell.tpn").read_text())
    editor.press("Check")
    editor.says("#report", "place invariants")
    editor.press("Play the deadlock")
    editor.says("#finding", "Deadlock: nothing can fire now")
    editor.press("Token game")
    page.keyboard.press("h")
    editor.says("#status", "the best from here")
    for name in ("load_shaft", "load_flange"):
        page.click(f'.enabled[aria-label^="{name}"]')
    editor.says("#status", "Deadlock")


def test_a_file_that_changes_on_disk_is_followed_but_never_overwritten_unasked(editor):
    page = editor.open("place a")
    editor.file.write_text("place b")
    expect(page.locator("#text")).to_have_value("place b")
    page.fill("#text", "place mine")
    editor.file.write_text("place theirs")
    editor.press("Save")
    editor.says("#notices", "has changed on disk")
    assert editor.file.read_text() == "place theirs"
    editor.press("Overwrite it")
    expect(page.locator("#file-state")).to_have_text("saved")
    assert editor.file.read_text() == "place mine"


def test_a_closed_tab_or_a_stopped_server_leaves_a_draft(editor, server):
    page = editor.open("place a")
    page.fill("#text", "place b")
    page.goto("about:blank")
    deadline = time.monotonic() + PATIENCE / 1000
    while not server.session.document.draft() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert server.session.document.draft().text == "place b"
    editor.open()
    editor.says("#notices", "unsaved draft")
    page.route("**", lambda route: route.abort())
    page.fill("#text", "place c")
    editor.says("#notices", "server has stopped")
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto("about:blank")
    page.unroute("**")
    assert editor.open().input_value("#text") == "place c"
    editor.press("↶ Undo", 2)
    assert (editor.text, editor.file.read_text()) == ("place a", "place a")


def test_awkward_names_stay_text_and_the_page_fits_a_phone(editor):
    page = editor.open(petrisched.dumps(awkward_net()))
    editor.press("Solve")
    editor.says("#verdict", "proved")
    page.select_option("#rows", "transition")
    for name in AWKWARD:
        editor.says("#chart", name)
        assert name in page.text_content("#net")
    page.click("#check-tab")
    editor.says("#report", "place invariants")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
