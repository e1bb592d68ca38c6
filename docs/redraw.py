"""Redraw every picture in the docs: python docs/redraw.py [FOLDER]"""

import re
import shutil
import sys
from pathlib import Path

from petrisched import Net, Picture, draw, gantt, graph, load, loads, play_page, search, search_tree

DOCS = Path(__file__).resolve().parent
MODELS = DOCS.parent / "models"


def tutorial_model(name: str) -> Net:
    """The model exactly as a lesson prints it."""
    lessons = "".join(page.read_text(encoding="utf-8") for page in (DOCS / "tutorial").glob("*.md"))
    (text,) = re.findall(rf"```tpn\n# {name}\.tpn\n(.*?)```", lessons, re.DOTALL)
    return loads(f"net {name}\n{text}")


def pictures() -> dict[str, Picture]:
    """Each picture, by the stem of its file."""
    example, cell = load(MODELS / "example1.tpn"), load(MODELS / "robot_cell.tpn")
    small_cell = load(MODELS / "robot_cell.tpn", params={"shafts": 1})
    made = {
        "bikes": draw(tutorial_model("bikes")),
        "example1-graph": draw(graph(example)),
        "example1-tree": search_tree(example),
        "example1-tree-zero": search_tree(example, heuristic="zero"),
        "robot_cell-graph": draw(graph(small_cell, untimed=True)),
        "robot_cell-resources": gantt(search(cell), by="resource"),
    }
    for net in (tutorial_model("door"), tutorial_model("bakery"), example, cell, load(MODELS / "house.sm")):
        made |= {net.name: draw(net), f"{net.name}-gantt": gantt(search(net))}
    return made


def photograph_page(path: Path, chromium: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1180, "height": 760}, reduced_motion="reduce")
        page.set_content(play_page(load(MODELS / "example1.tpn")))
        for key in "1121":
            page.keyboard.press(key)
        page.screenshot(path=path, full_page=True)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS / "pictures"
    folder.mkdir(exist_ok=True)
    for stem, picture in pictures().items():
        picture.save(folder / f"{stem}.svg")
    if chromium := shutil.which("chromium") or shutil.which("chromium-browser"):
        photograph_page(folder / "page.png", chromium)
    else:
        print("page.png is left as it was: there is no chromium on the path", file=sys.stderr)
