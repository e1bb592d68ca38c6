"""Small files in the shapes that planners and other tools produce, each with the outcome that is right."""

import csv
import json

NAMED = {
    "open_shop.txt": ["--format flowshop", "--format openshop"],
    "alternatives.rcp": ["ASLIB"],
    "romeo.xml": ["Roméo"],
    "woped_role.pnml": ["role"],
}
"""What a refusal or a warning must say."""


def has_outcome(done, want):
    if want in ("accept", "refuse"):
        return done.returncode == (0 if want == "accept" else 2)
    found = json.loads(done.stdout or "{}")
    facts = (fact.split("=") for fact in want.split())
    return found.get("status", "optimal") == "optimal" and all(str(found.get(k)) == v for k, v in facts)


def test_each_file_has_its_outcome(call, data, monkeypatch):
    monkeypatch.chdir(data / "reports")
    with (data / "reports/expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        command = row["command"].split()
        done = call(*command, row["file"], *["--json"] * (command[0] != "verify"))
        assert any(has_outcome(done, want) for want in row["want"].split("|")), (row, done)
        assert "remov" not in done.stderr
        assert len({*done.stderr.splitlines()}) == len(done.stderr.splitlines())
        if len(command) == 1:
            assert all(words in done.stderr for words in NAMED.get(row["file"], ())), row
