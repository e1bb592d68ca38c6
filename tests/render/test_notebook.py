import nbclient
import nbformat

import petrisched
from drawings import awkward_net
from support import ROOT


def test_the_example_notebook_runs_and_shows_pictures_and_tables():
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=ROOT / "examples", timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/svg+xml" in output.get("data", {}) for output in outputs) >= 5
    assert sum("<table>" in output.get("data", {}).get("text/html", "") for output in outputs) >= 3
    assert not [output.text for output in outputs if output.get("name") == "stderr"]


def test_names_stay_text_in_tables():
    net = awkward_net()
    for subject in (net, petrisched.search(net)):
        html = subject._repr_mimebundle_()["text/html"]
        assert "<td>a &amp; b &lt;/script&gt;</td>" in html
        assert "</script>" not in html


def test_a_result_with_no_schedule_says_why():
    bundle = petrisched.search(petrisched.loads("place p\ngoal p = 1"))._repr_mimebundle_()
    assert "no schedule exists" in bundle["text/html"]
    assert "image/svg+xml" not in bundle
