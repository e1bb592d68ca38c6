import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from petrisched.cli.main import cli
from support import DATA, ROOT, need

# A background job ignores Ctrl-C and hands that down to the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def data():
    """The folder of benchmark files."""
    need(DATA.is_dir(), "the benchmark files are not at ../shared/data")
    return DATA


@pytest.fixture
def models():
    return ROOT / "models"


@pytest.fixture
def run(tmp_path):
    """Run the real command in a scratch folder."""

    def run(*args, input=None, env=None):
        return subprocess.run(
            [sys.executable, "-m", "petrisched", *map(str, args)],
            cwd=tmp_path,
            input=input or "",
            env={**os.environ, **(env or {})},
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )

    return run


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Like `run`, but inside this process, which saves starting Python and its imports."""
    monkeypatch.chdir(tmp_path)

    def call(*args, input=None, env=None):
        words = list(map(str, args))
        done = CliRunner().invoke(cli, words, input, env, catch_exceptions=False, prog_name="petrisched")
        return subprocess.CompletedProcess(words, done.exit_code, done.stdout, done.stderr)

    return call
