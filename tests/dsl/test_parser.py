import runpy
import subprocess
import sys

import lark
import pytest

from petrisched.dsl import tables
from petrisched.dsl.parser import concrete_tree, lex, parser
from samples import SAMPLES


@pytest.fixture
def grammar(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "cache_from_source", lambda _: tmp_path / "absent" / "tables.pyc")
    (tmp_path / "small.lark").write_text('start: "a"+')
    return tmp_path / "small.lark"


def test_tables_are_kept_beside_the_bytecode_and_rebuilt_if_damaged(grammar):
    expected = tables.lalr_parser(grammar, None).parse("aa")
    [kept] = (grammar.parent / "absent").iterdir()
    assert tables.lalr_parser(grammar, None).parse("aa") == expected
    kept.write_bytes(kept.read_bytes()[:500])
    assert tables.lalr_parser(grammar, None).parse("aa") == expected


def test_with_tables_from_the_build_a_start_builds_and_writes_nothing(grammar, monkeypatch):
    runpy.run_path(tables.__file__)["write_tables"](grammar)
    monkeypatch.delattr(sys.modules["lark.lark"], "load_grammar")
    assert tables.lalr_parser(grammar, lark.Transformer()).parse("aa").data == "start"
    assert not (grammar.parent / "absent").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix permissions")
@pytest.mark.parametrize(("mode", "kept"), [(0o700, 1), (0o777, 0)])
def test_a_read_only_install_keeps_tables_only_in_a_private_folder(grammar, monkeypatch, mode, kept):
    monkeypatch.setattr(tables, "cache_from_source", lambda _: grammar / "no folder" / "tables.pyc")
    monkeypatch.setenv("XDG_CACHE_HOME", str(grammar.parent))
    own = grammar.parent / "petrisched"
    own.mkdir()
    own.chmod(mode)
    assert tables.lalr_parser(grammar, None).parse("aa").data == "start"
    assert len(list(own.iterdir())) == kept


def test_the_lexer_agrees_with_that_of_lark():
    text = SAMPLES["tpn"] + 'inbox in1 1in 1..2 1.5 a->b a-->=<=!=//"\\"#" \t# the end'
    ours, larks = ([(t.type, t.value, t.start_pos) for t in read(text)] for read in (lex, parser().lex))
    assert ours == larks


def test_the_concrete_tree_gives_the_span_of_each_clause():
    text = "transition from takes (1 + 2) from 4 unless a, b: a ->"
    clauses = concrete_tree(text).find_data("transition_clause")
    spans = {text[clause.meta.start_pos : clause.meta.end_pos] for clause in clauses}
    assert spans == {"takes (1 + 2)", "from 4", "unless a, b"}


@pytest.mark.parametrize("name", ["house.sm", "bakery.tpn"])
def test_reading_a_project_or_a_plain_model_does_not_import_lark(models, name):
    code = "import sys, petrisched; petrisched.load(sys.argv[1]); print('lark' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, models / name], text=True).strip() == "False"
