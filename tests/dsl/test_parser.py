import subprocess
import sys

from petrisched.dsl import parser as parsing


def test_tables_are_kept_beside_the_bytecode_and_rebuilt_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(parsing, "cache_from_source", lambda _: tmp_path / "absent" / "parser.pyc")
    build = parsing.parser.__wrapped__
    expected = build().parse("place a = 1")
    [tables] = (tmp_path / "absent").iterdir()
    assert build().parse("place a = 1") == expected
    tables.write_bytes(tables.read_bytes()[:500])
    assert build().parse("place a = 1") == expected


def test_reading_a_project_does_not_import_lark(models):
    code = "import sys, petrisched; petrisched.load(sys.argv[1]); print('lark' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", code, models / "house.sm"], text=True).strip()
        == "False"
    )
