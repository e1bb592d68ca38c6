import json
import subprocess
import sys
import threading

import pytest
from click.testing import CliRunner

from petrisched.cli.main import cli

URI = "file:///model.tpn"


class Editor:
    """The editor's end of the protocol."""

    def __init__(self, process):
        self.process = process

    def send(self, method, params=None, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(
            line.split(b":", 1) for line in iter(lambda: self.process.stdout.readline().strip(), b"")
        )
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))

    def ask(self, method, params=None):
        self.send(method, params, id=1)
        return self.receive()["result"]

    def ask_at(self, method, line, character):
        position = {"line": line, "character": character}
        return self.ask(f"textDocument/{method}", {"textDocument": {"uri": URI}, "position": position})

    def diagnostics_after(self, method, document, **more):
        self.send(f"textDocument/{method}", {"textDocument": {"uri": URI, **document}, **more})
        return self.receive()["params"]["diagnostics"]


@pytest.fixture
def editor():
    command = [sys.executable, "-m", "petrisched", "lsp", "--stdio"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        yield Editor(process)
        watchdog.cancel()
        process.kill()


def span(line, start, end):
    return {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}


def test_a_session_over_standard_streams_counts_in_utf_16(editor):
    offered = editor.ask("initialize", {"processId": None, "capabilities": {}})["capabilities"]
    assert {"completionProvider", "hoverProvider", "definitionProvider"} <= offered.keys()
    editor.send("initialized", {})

    text = '# a\u2028b\r\nplace "😀", dry = 1 delay 2\r\ntransition t: "😀" -> dyr\r\n'
    [error] = editor.diagnostics_after("didOpen", {"languageId": "tpn", "version": 1, "text": text})
    assert (error["severity"], error["range"]) == (1, span(2, 22, 25))
    assert "did you mean 'dry'" in error["message"]
    edits = [item["textEdit"] for item in editor.ask_at("completion", 2, 25)]
    assert {"newText": "dry", "range": span(2, 22, 25)} in edits

    change = [{"text": text.replace("-> dyr", ", dry ->")}]
    [warning] = editor.diagnostics_after("didChange", {"version": 2}, contentChanges=change)
    assert (warning["severity"], warning["range"]) == (2, span(1, 12, 15))
    assert editor.ask_at("definition", 2, 24) == [{"uri": URI, "range": span(1, 12, 15)}]
    assert "taken by t" in editor.ask_at("hover", 2, 21)["contents"]["value"]
    assert editor.ask_at("hover", 99, 99) is None

    assert editor.diagnostics_after("didChange", {"version": 3}, contentChanges=[{"text": ""}]) == []
    assert editor.diagnostics_after("didClose", {}) == []
    assert editor.ask_at("hover", 0, 0) is None
    editor.ask("shutdown")
    editor.send("exit")
    assert editor.process.wait() == 0


def test_without_pygls_the_command_names_the_extra(monkeypatch):
    monkeypatch.setattr("petrisched.cli.lsp.find_spec", lambda _: None)
    result = CliRunner().invoke(cli, ["lsp"])
    assert result.exit_code == 2 and "petrisched[lsp]" in result.output
