"""The examples in the README and the docs run, and print what they show.

Each page runs in a scratch folder that holds models/ and examples/. A block that names a file, in its
first line or after its language, is saved. `tpn` blocks must load, `python` blocks run in one namespace,
and each `$` line of a `console` block must print the lines under it, where `...` stands for anything.
A line that needs no shell is run in this process, which saves starting Python.
"""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import petrisched
from petrisched.cli.main import COMMANDS, cli
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
TERMINAL = {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8"}


def page_name(page):
    return str(page.relative_to(ROOT))


def pattern_of(shown):
    pieces = [r"\d+\.\d+".join(map(re.escape, re.split(r"\d+\.\d+", piece))) for piece in shown.split("...")]
    return ".*".join(pieces)


def run_command(command, folder):
    """The exit code, and standard output mixed with standard error."""
    if command.startswith("petrisched ") and not re.search(r"[|&;<>*$]", command):
        words = shlex.split(command, comments=True)[1:]
        done = CliRunner().invoke(cli, words, env=TERMINAL, catch_exceptions=False, prog_name="petrisched")
        return done.exit_code, done.output
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", command.replace("scripts/run ", "petrisched ")],
        cwd=folder,
        env={**os.environ, **TERMINAL, "PATH": path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    return done.returncode, done.stdout


def run_console(text, folder):
    for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *shown = example.replace("\\\n", " ").splitlines()
        code, output = run_command(command, folder)
        assert code == 0 or shown, f"{command}\n{output}"
        printed = iter(output.splitlines())
        for line in filter(lambda line: line.strip(" ."), shown):
            found = any(re.fullmatch(pattern_of(line.strip()), other.strip()) for other in printed)
            assert found, f"{command}\ndoes not print: {line}\n{output}"


@pytest.mark.filterwarnings("ignore:.*as a timer it limits nothing")  # the tutorial shows that mistake
@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_examples_run_as_shown(page, tmp_path, monkeypatch):
    folder = tmp_path / "main"
    for name in ("models", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    namespace = {"__name__": "__main__"}
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        named = re.match(r"# ([\w-]+\.(?:tpn|py|pyx))\n", text)
        if file := file or (named and named[1]):
            (folder / file).write_text(text, encoding="utf-8")
        if language == "tpn":
            assert petrisched.loads(text).places
        elif language == "python" and not file:
            exec(compile(text, page_name(page), "exec"), namespace)
        elif language == "console":
            run_console(text, folder)


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                link
            )


def test_the_api_page_describes_exactly_the_public_names():
    rows = re.findall(
        r"^\| `(\w+)[`(]",
        (ROOT / "docs/api.md").read_text(encoding="utf-8").partition("\n## Details")[0],
        re.M,
    )
    assert sorted(rows) == sorted(petrisched.__all__)
    assert all(getattr(petrisched, name).__doc__ for name in petrisched.__all__)


def test_the_api_page_names_every_argument():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    owners = (petrisched, petrisched.NetBuilder, petrisched.Picture)
    members = [(name, getattr(owner, name)) for owner in owners for name in dir(owner) if name[0] != "_"]
    for name, function in members:
        if inspect.isfunction(function):
            arguments = [
                argument for argument in inspect.signature(function).parameters if argument != "self"
            ]
            shown = [re.findall(r"(?:^|, )(\w+)", call) for call in re.findall(rf"`{name}\((.*?)\)`", text)]
            assert arguments in shown, name


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_line_page_names_every_option(name):
    sections = re.split(r"^## ", (ROOT / "docs/cli.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
    text = "".join(section for section in sections if section.startswith((f"{name}\n", "Shared options")))
    command = cli.get_command(click.Context(cli), name)
    assert f"petrisched {name}" in text
    for option in command.params:
        if isinstance(option, click.Option):
            assert any(f"`{flag}" in text for flag in option.opts), option.opts
            choices = getattr(option.type, "choices", ())
            assert all(re.search(rf"\b{choice}\b", text) for choice in choices) or name == "bench", choices
