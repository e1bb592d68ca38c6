"""Show how soon the editor's picture follows a change, on nets of about 200 nodes.

    python benchmarks/editor.py

A change is typed into the text, or a node is moved with an arrow key. The time runs from the key until the
frame after the new picture. It needs Playwright, and `chromium` on the path.
"""

import argparse
import random
import shutil
import threading
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from petrisched.editor.document import Document
from petrisched.editor.server import EditorServer

TRIES = 5
WATCH = """() => {
  window.redrawn = new Promise(resolve => {
    let began;
    addEventListener("keydown", () => { began = performance.now(); }, { once: true, capture: true });
    const observer = new MutationObserver(() => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - began) / 1000)));
    });
    observer.observe(document.getElementById("drawing"), { childList: true });
  });
}"""


def job_shop(rng, jobs=10, machines=9):
    yield f"resource m[k] = 1 for k in 1..{machines}"
    yield f"place at[j, k] = k == 0 for j in 1..{jobs} for k in 0..{machines}"
    for j in range(1, jobs + 1):
        for k, m in enumerate(rng.sample(range(1, machines + 1), machines)):
            arcs = f"at[{j},{k}] -> at[{j},{k + 1}]"
            yield f"transition op[{j},{k}] takes {rng.randint(1, 99)} uses m[{m}]: {arcs}"


def philosophers(_rng, n=40):
    yield f"for i in 0..{n - 1} {{"
    yield "place think[i] = 1, eat[i]\nresource fork[i] = 1"
    yield f"transition take[i]: think[i], fork[i], fork[(i + 1) % {n}] -> eat[i]"
    yield f"transition put[i] takes 2: eat[i] -> think[i], fork[i], fork[(i + 1) % {n}]\n}}"


def random_arcs(rng, n=100):
    yield f"place p[i] for i in 0..{n - 1}"
    for i in range(n):
        yield f"transition t[{i}]: p[{i}], p[{rng.randrange(n)}] -> p[{(i + 1) % n}], p[{rng.randrange(n)}]"


def seconds_after(page, key):
    page.wait_for_selector('#net[aria-busy="false"]')
    page.evaluate(WATCH)
    page.keyboard.press(key)
    return page.evaluate("window.redrawn")


def main():
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with EditorServer(Document(Path(folder) / "net.tpn"), 0) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            page.goto(server.url)
            print(f"Seconds, the median of {TRIES}\n\n| Net | Nodes | Typed | Moved |\n|---|--:|--:|--:|")
            for make in (job_shop, philosophers, random_arcs):
                page.wait_for_selector('#net[aria-busy="false"]')
                page.fill("#text", "\n".join([*make(random.Random(1)), "transition extra takes 1: ->"]))
                for _ in ": ->":
                    page.keyboard.press("ArrowLeft")
                typed = median(seconds_after(page, "1") for _ in range(TRIES))
                page.locator(".node").first.focus()
                moved = median(seconds_after(page, "ArrowDown") for _ in range(TRIES))
                print(f"| {make.__name__} | {page.locator('.node').count()} | {typed:.2f} | {moved:.2f} |")
            server.shutdown()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__.splitlines()[0]).parse_args()
    main()
