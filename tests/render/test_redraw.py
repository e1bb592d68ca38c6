import runpy

from support import ROOT


def test_one_command_draws_every_picture_in_the_docs():
    pictures = runpy.run_path(ROOT / "docs" / "redraw.py")["pictures"]()
    assert set(pictures) == {path.stem for path in (ROOT / "docs" / "pictures").glob("*.svg")}
