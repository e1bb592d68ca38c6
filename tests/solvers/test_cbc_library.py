import ortools
import pytest

from petrisched import InputError
from petrisched.solvers import cbc


@pytest.mark.parametrize(
    ("shipped", "cause"), [("ortools.dll", "Windows"), ("libCbcSolver.so", "libCbcSolver")]
)
def test_build_of_or_tools_without_a_usable_cbc_says_so(monkeypatch, tmp_path, shipped, cause):
    (tmp_path / ".libs").mkdir()
    (tmp_path / ".libs" / shipped).touch()
    monkeypatch.setattr(ortools, "__file__", str(tmp_path / "__init__.py"))
    with pytest.raises(InputError, match=f"cbc cannot work here: .*{cause}.*the solver scip"):
        cbc._open_library()
