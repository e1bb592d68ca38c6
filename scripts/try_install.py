"""Run the README's main job with the petrisched installed in this Python, and no compiler on the path.

It also checks that the package has all the files of the checkout that it needs, and its parser's tables.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
COMMANDS = Path(sysconfig.get_path("scripts"))
NO_TABLES_BUILT = """
import lark.parsers.lalr_analysis as analysis, petrisched
del analysis.LALR_Analyzer.compute_lalr
petrisched.loads("place p")
"""


def check_files(package):
    assert package != CHECKOUT / "petrisched", "this Python imports the checkout, not an installed copy"
    for source in filter(Path.is_file, (CHECKOUT / "petrisched").rglob("*")):
        installed = package / source.relative_to(CHECKOUT / "petrisched")
        if source.suffix == ".pyx":
            assert installed.with_suffix(EXTENSION_SUFFIXES[0]).exists(), f"{source} is not compiled"
        elif "__pycache__" not in source.parts and source.suffix not in (".so", ".pyd"):
            assert installed.exists(), f"{source} is not installed"


def run(folder, *command):
    settings = {"PATH": str(COMMANDS), "PYTHONPATH": "", "PYTHONUTF8": "1"}
    return subprocess.check_output(command, cwd=folder, env=os.environ | settings, encoding="utf-8")


def main(folder):
    check_files(Path(find_spec("petrisched").origin).parent)
    run(folder, sys.executable, "-c", NO_TABLES_BUILT)
    petrisched, models = shutil.which("petrisched", path=COMMANDS), CHECKOUT / "models"
    for model, options in (("bakery.tpn", []), ("house.sm", ["--gantt", "house.svg"]), ("kitchen.csv", [])):
        assert "optimal (proved" in run(folder, petrisched, "search", models / model, *options), model
    run(folder, petrisched, "draw", models / "robot_cell.tpn", "-o", "cell.png")
    run(folder, petrisched, "play", models / "robot_cell.tpn", "--html", "game.html")
    run(folder, petrisched, "bench", models / "bakery.tpn", "--out", "bench")
    assert "optimal" in (folder / "bench/results.csv").read_text(encoding="utf-8")
    assert all((folder / name).stat().st_size for name in ("house.svg", "cell.png", "game.html"))
    print(run(folder, petrisched, "--version").strip(), "works")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
