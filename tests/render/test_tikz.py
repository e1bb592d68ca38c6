import shutil
import subprocess

import pytest

import petrisched
from drawings import awkward_net
from petrisched import InputError, PetrischedWarning
from petrisched.render.tex import tex_text
from support import need

HOSTILE = [r"\input{/no/such/file}", "100% #1 ~^_&", "}{", "^^5cend", "crème ω ą", "a--b ?` '' |"]


def compile_tex(path):
    need(shutil.which("pdflatex"), "needs pdflatex with TikZ")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=300)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log.replace("\n", "")


def test_the_file_compiles_alone_to_one_page_whatever_the_names(tmp_path):
    net = petrisched.NetBuilder()
    for name in [*HOSTILE, *awkward_net().transition_index]:
        net.place(name, 1)
    with pytest.warns(PetrischedWarning, match="pdfLaTeX shows code points for ą 切 割"):
        petrisched.draw(net.build()).save(tmp_path / "net.tex")
    assert "(1 page" in compile_tex(tmp_path / "net.tex")


def test_a_document_can_input_nets_and_graphs_and_go_on(tmp_path):
    net = petrisched.loads(
        "resource r = 1\nplace a = 2, b delay 1..3\ntransition t takes 2 uses r unless b: a -> b\n"
        "transition u: b ->\ngoal a = 0, b = 0"
    )
    petrisched.draw(net).save(tmp_path / "net.tex")
    petrisched.draw(petrisched.graph(net, untimed=True), compact=True).save(tmp_path / "graph.tex")
    (tmp_path / "talk.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}"
        r"\resizebox{5cm}{!}{\input{graph}}\newpage\input{net}\newpage The end.\end{document}"
    )
    assert "(3 pages" in compile_tex(tmp_path / "talk.tex")


def test_arrows_join_named_nodes():
    tex = petrisched.draw(petrisched.loads("place a = 1, b\ntransition t: a -> b")).to_tikz()
    assert "(p0) -- (t0);" in tex
    assert "(t0) -- (p1);" in tex


def test_no_name_can_start_a_command_or_a_comment():
    assert tex_text(r"\end%^^5c") == r"\ensuremath{\backslash}end\%\textasciicircum{}\textasciicircum{}5c"


def test_a_gantt_chart_has_no_tikz_form(models):
    with pytest.raises(InputError, match="no TikZ form"):
        petrisched.gantt(petrisched.search(petrisched.load(models / "bakery.tpn"))).to_tikz()
