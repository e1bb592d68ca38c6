from petrisched import load, loads


def test_compiled_file_reads_back_equal(run, models, tmp_path):
    assert run("compile", models / "house.sm", "-o", "house.tpn").returncode == 0
    assert load(tmp_path / "house.tpn") == load(models / "house.sm")


def test_output_is_utf8_on_an_ascii_terminal(run, tmp_path):
    (tmp_path / "m.tpn").write_text("param n = 1\nplace 烤箱 = n", encoding="utf-8")
    done = run("compile", "m.tpn", "--set", "n=4", env={"PYTHONIOENCODING": "ascii"})
    assert loads(done.stdout).place("烤箱").tokens == 4


def test_bad_input_shows_its_line_and_leaves_the_old_output(run, tmp_path):
    (tmp_path / "m.tpn").write_text("place a\ngoal b = 1\n")
    (tmp_path / "out.tpn").write_text("old")
    done = run("compile", "m.tpn", "-o", "out.tpn")
    assert done.returncode == 2
    assert done.stderr.startswith("m.tpn:2:6: unknown place 'b'")
    assert done.stderr.endswith("  goal b = 1\n       ^\n")
    assert (tmp_path / "out.tpn").read_text() == "old"
