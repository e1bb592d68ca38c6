"""The screenshots in the docs, for redraw.py. They need Playwright and Chromium."""

import threading
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from petrisched import load, play_page
from petrisched.editor.document import Document
from petrisched.editor.server import EditorServer

MODELS = Path(__file__).resolve().parent.parent / "models"
BAKERY = """\
# One baker and an oven make bread.
param loaves = 3
param shelves = 2

resource baker = 1, oven = shelves
place flour = loaves, dough, bread

transition knead takes 2 uses baker:
  flour -> dough
transition bake takes 5 uses oven:
  dough -> bread

goal bread = loaves

layout {
  place flour at 0, 100
  transition knead at 110, 100
  place dough at 220, 100
  transition bake at 330, 100
  place bread at 440, 100
  place baker at 110, 10
  place oven at 330, 10
}
"""


def photograph(folder: Path, chromium: str) -> None:
    """Write page.png and editor.png."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1180, "height": 760}, reduced_motion="reduce")
        page.set_content(play_page(load(MODELS / "example1.tpn")))
        for key in "1121":
            page.keyboard.press(key)
        _save(page, folder / "page.png")
        page.set_viewport_size({"width": 1280, "height": 700})
        _photograph_editor(page, folder / "editor.png")


def _photograph_editor(page: Page, path: Path) -> None:
    with TemporaryDirectory() as scratch:
        model = Path(scratch) / "bakery.tpn"
        model.write_text(BAKERY, encoding="utf-8")
        with EditorServer(Document(model), 0) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            page.goto(server.url)
            page.evaluate('document.querySelector("main").style.setProperty("--panel", "47%")')
            page.click("#solve")
            page.wait_for_selector("#verdict.good")
            axis = page.locator('#chart [data-key^="axis:"] rect')
            box = axis.bounding_box()
            page.mouse.click(box["x"] + box["width"] * 5 / 12, box["y"] + 5)
            _save(page, path)
            server.shutdown()


def _save(page: Page, path: Path) -> None:
    """With a palette, which makes the file a third as large."""
    picture = Image.open(BytesIO(page.screenshot(full_page=True))).convert("RGB")
    picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(path, optimize=True)
