from petrisched import load


def test_export_then_compile_gives_the_same_net(call, models, tmp_path):
    assert call("export", models / "example1.tpn", "-o", "net.pnml").returncode == 0
    assert call("compile", "net.pnml", "-o", "net.tpn").returncode == 0
    assert load(tmp_path / "net.tpn") == load(models / "example1.tpn")


def test_printed_pnml_is_utf8_on_an_ascii_terminal(run, tmp_path):
    (tmp_path / "net.tpn").write_text("place größe = 1", encoding="utf-8")
    assert "<text>größe</text>" in run("export", "net.tpn", env={"PYTHONIOENCODING": "ascii"}).stdout


def test_export_refuses_another_suffix(call, models, tmp_path):
    done = call("export", models / "example1.tpn", "-o", "net.tpn")
    assert done.returncode == 2 and ".pnml" in done.stderr and not (tmp_path / "net.tpn").exists()


def test_capacities_reach_pipe_and_are_warned_of_elsewhere(call, tmp_path):
    (tmp_path / "net.tpn").write_text("place p capacity 2")
    done = call("export", "net.tpn", "--dialect", "pipe")
    assert "<capacity><value>2</value></capacity>" in done.stdout and not done.stderr
    assert "will not see the capacities" in call("export", "net.tpn").stderr
