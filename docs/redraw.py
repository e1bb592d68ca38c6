"""Redraw every picture in the docs: python docs/redraw.py [FOLDER]"""

import re
import shutil
import sys
from pathlib import Path

from petrisched import (
    Net,
    Picture,
    coverability_graph,
    draw,
    gantt,
    graph,
    load,
    loads,
    search,
    search_tree,
)

DOCS = Path(__file__).resolve().parent
MODELS = DOCS.parent / "models"


def printed_model(name: str, pages: str = "tutorial/*.md") -> Net:
    """The model exactly as a page prints it."""
    lessons = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob(pages))
    (text,) = re.findall(rf"```tpn\n# {name}\.tpn\n(.*?)```", lessons, re.DOTALL)
    return loads(f"net {name}\n{text}")


def pictures() -> dict[str, Picture]:
    """Each picture, by the stem of its file."""
    example, cell = load(MODELS / "example1.tpn"), load(MODELS / "robot_cell.tpn")
    small_cell = load(MODELS / "robot_cell.tpn", params={"shafts": 1})
    made = {
        "bikes": draw(printed_model("bikes")),
        "example1-graph": draw(graph(example)),
        "example1-tree": search_tree(example),
        "example1-tree-zero": search_tree(example, heuristic="zero"),
        "robot_cell-graph": draw(graph(small_cell, untimed=True)),
        "robot_cell-resources": gantt(search(cell), by="machine"),
        "bakery-compact": draw(load(MODELS / "bakery.tpn"), compact=True),
        "kitchen-gantt": gantt(search(load(MODELS / "kitchen.csv"))),
        "producer-coverability": draw(coverability_graph(printed_model("producer", "pictures.md"))),
    }
    for net in (printed_model("door"), printed_model("bakery"), example, cell, load(MODELS / "house.sm")):
        made |= {net.name: draw(net), f"{net.name}-gantt": gantt(search(net))}
    return made


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS / "pictures"
    folder.mkdir(exist_ok=True)
    for stem, picture in pictures().items():
        picture.save(folder / f"{stem}.svg")
    if chromium := shutil.which("chromium") or shutil.which("chromium-browser"):
        from photograph import photograph

        photograph(folder, chromium)
    else:
        print("the screenshots are left as they were: there is no chromium on the path", file=sys.stderr)
