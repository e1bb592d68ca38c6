"""A damaged file gives a net or our own error, and nothing else."""

import random
import re
import zipfile

import pytest

from petrisched import InputError, dumps, load, loads
from samples import RICH_TABLE, SAMPLES, workbook

NUMBERS = "0 1 -1 2.5 99 2147483647 99999999999999999999 1e9 ² ٣"
WORDS = "é → \0 \ufeff for in if else not len( sum( place goal uses capacity FS+1 SS days R N"
WORDS += " PT1H 50% 1.1 NA Total Times"
SIGNS = '# * - + // % .. -> = : ; ( ) [ ] { } [] , " \\'
PIECES = [*NUMBERS.split(), *WORDS.split(), *SIGNS.split(), "\n", "\t", " ", "\x0c", "\x85", "9" * 5000]
MATRIX = {"m_init.txt": "2 0 1 0\n0 5 0 0\n0 0 1 2\n", "m_matrix.txt": "-1 1 -1 0\n0 -1 1 1\n"}
TEXTS = SAMPLES | {
    "csv in full": RICH_TABLE,
    "csv with no header": "1;A;3;days\n2;B;4;days;1\n3;C;2;days;1;2\n",
    "csv with estimates": "Task,After,a,m,b,Hver\nx,,1,2,3,Al\ny,x,2,2,5,Al\nTotal,,3,4,8\n",
    "csv with dates": "Task,Start,End,After\nx,Thu 3/5/26,6-Mar-26,\ny,2026-03-09,2026-03-17,x\n",
    "csv with steps": "Task,Subtask,Days,After,Link type\nA. x,,,,\n,y,2,,\nz,,1,A,SS+1\n"
    "z,,1,y,FS\nSubtotal,,3\n",
    "csv with arrows": "Task,Start,End,Days,Events\nx,1,2,5,1-2\ny,2,3,4,2-3\ny,1,3,0,1-3\n",
    "jobshop with ends": "2 3\n0 3 1 2 -1 -1\n1 4 -1 -1\n",
    "rcp with stocks": "2 1 1\n2 5\n4 1 2 0 1 2\n3 1 0 1 0\n",
}
pytestmark = pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        parts = rng.choice([re.findall(r"\w+|\W", text), text.splitlines(keepends=True)]) or [""]
        at = rng.randrange(len(parts))
        parts[at : at + rng.choice([0, 1, 1, 1, 3, 999])] = [
            rng.choice(["", rng.choice(parts), rng.choice(PIECES)])
        ]
        text = "".join(parts)
    data = bytearray(text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"])))
    if data and rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def is_read(path, format):
    try:
        net = load(path, format=format)
    except InputError as error:
        assert str(error).startswith(str(path.parent))
        return False
    assert loads(dumps(net)) == net
    return True


@pytest.mark.parametrize("name", TEXTS)
def test_mutated_file_gives_a_net_or_an_input_error(tmp_path, name):
    rng, path, outcomes, format = random.Random(name), tmp_path / "model", set(), name.split()[0]
    for _ in range(200):
        path.write_bytes(mutated(TEXTS[name], rng))
        outcomes.add(is_read(path, rng.choice([format, format, format, None])))
    assert outcomes == {True, False}


def test_mutated_workbook_gives_a_net_or_an_input_error(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "plan.xlsx", set()
    workbook([["Task", "Duration", "After"], ["dig", 3], ["pour", 2.5, "dig"]]).save(path)
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if "theme" not in name}
    for _ in range(60):
        damaged = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, mutated(text, rng) if name == damaged else text)
        outcomes.add(is_read(path, None))
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.randbytes(2) + whole[at + rng.choice([2, 2, 9999]) :])
        outcomes.add(is_read(path, None))
    assert outcomes == {True, False}


def test_mutated_matrix_pair_gives_a_net_or_an_input_error(tmp_path):
    rng, outcomes = random.Random(0), set()
    for _ in range(300):
        damaged = rng.choice(list(MATRIX))
        for name, text in MATRIX.items():
            (tmp_path / name).write_bytes(mutated(text, rng) if name == damaged else text.encode())
        outcomes.add(is_read(tmp_path / "m_init.txt", None))
    assert outcomes == {True, False}
