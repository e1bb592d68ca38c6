import json
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from click.testing import CliRunner

from petrisched.cli.main import cli
from petrisched.editor.server import MAX_REQUEST_BYTES
from petrisched.editor.worker import Stopped, Worker

SAVE = {"tab": "test", "text": "place a", "version": "missing"}
SLOW = "place p[i] for i in 1..900000"


def send(url, name, request=None, headers=None):
    """The response to a request to the editor at that address. With no request, it is a GET."""
    address = urlsplit(url)
    connection = HTTPConnection(address.netloc, timeout=60)
    body = request if isinstance(request, bytes | None) else json.dumps(request)
    headers = {"Content-Type": "application/json", **(headers or {})}
    connection.request("GET" if request is None else "POST", address.path + name, body, headers)
    return connection.getresponse()


def ask(url, name, **request):
    return json.loads(send(url, name, request).readlines()[-1])


def view(url, text):
    return ask(url, "view", text=text, resourceArcs="auto")


def test_it_listens_on_loopback_and_its_page_may_load_nothing_else(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"
    assert "default-src 'none'" in send(server.url, "").headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/", "/wrong/", "/SECRETx/", "/SECRET", "/%C3%A9/"])
def test_nothing_is_served_without_the_secret(server, file, path):
    url = f"http://127.0.0.1:{server.port}{path.replace('SECRET', server.secret)}"
    assert send(url, "").status == send(url, "save", SAVE).status == 403
    assert not file.exists()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "example.invalid"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "http://example.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Length": str(MAX_REQUEST_BYTES + 1)}, 413),
        ({"Content-Length": "-1"}, 411),
    ],
)
def test_a_request_from_elsewhere_or_too_large_is_refused(server, file, headers, status):
    assert send(server.url, "save", SAVE, headers).status == status
    assert not file.exists()


@pytest.mark.parametrize(
    ("name", "request_"),
    [
        ("save", SAVE | {"path": "other.tpn"}),
        ("save", SAVE | {"text": 1}),
        ("solve", {"text": "place a\ngoal a = 0", "heuristic": "mine.py"}),
        ("view", b"[" * 100_000),
        ("view", b"\xff"),
    ],
    ids=range(5),
)
def test_a_request_cannot_name_a_file_or_code(server, file, name, request_):
    assert send(server.url, name, request_).status == 400
    assert not list(file.parent.iterdir())


@pytest.mark.parametrize("name", ["model.tpn", "../model.tpn", "page/main.js", "server.py"])
def test_no_file_is_served_by_its_name(server, file, name):
    file.write_text("place a")
    assert send(server.url, name).status == 404


def test_only_the_newest_tab_may_write(server, file):
    ask(server.url, "open", tab="newer")
    assert ask(server.url, "save", **SAVE)["takenOver"]
    assert not file.exists()


def test_an_error_comes_with_its_line_and_column(server):
    error = view(server.url, "place wet, dry\ntransition t: wet -> dyr")["error"]
    assert (error["line"], error["column"]) == (2, 22)


def test_a_large_net_is_read_but_not_drawn(server):
    answer = view(server.url, text := "param n = 2000\nplace p[i] for i in 1..n")
    assert (answer["size"], answer["svg"]) == (2000, None)
    assert ask(server.url, "details", text=text)["params"][0]["values"] == ["2000"]


def test_a_large_net_keeps_its_layout_through_a_small_change(server):
    chain = "place p[i] for i in 0..75\nfor i in 1..75 { transition t[i]: p[i - 1] -> p[i] }\n"
    before, after = (
        view(server.url, text)["nodes"] for text in (chain, f"{chain}transition u: p[3] -> p[9]")
    )
    assert [(node["x"], node["y"]) for node in before] == [(node["x"], node["y"]) for node in after[:-1]]


def test_a_huge_model_gives_way_to_the_next_text(server):
    with ThreadPoolExecutor() as pool:
        huge = pool.submit(view, server.url, SLOW)
        time.sleep(0.3)
        assert view(server.url, "place a")["size"] == 1
        assert "stopped" in huge.result()["error"]["message"]


def test_work_that_takes_too_long_is_ended():
    worker = Worker(time_limit=0.2)
    with pytest.raises(Stopped, match="too large"):
        worker.run("view", {"text": SLOW, "resourceArcs": "auto"})
    worker.close()


def test_the_command_prints_its_address_and_leaves_a_draft_and_no_process(tmp_path):
    command = [sys.executable, "-m", "petrisched", "edit", "new.tpn", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            url = process.stdout.readline().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{24}/", url)
            ask(url, "open", tab="test")
            ask(url, "draft", **SAVE)
            workers = psutil.Process(process.pid).children()
        finally:
            process.terminate()
        assert "new.tpn.draft" in process.stderr.read()
    assert process.returncode == 0
    assert not any(worker.is_running() for worker in workers)
    assert [path.name for path in tmp_path.iterdir()] == ["new.tpn.draft"]


def test_the_command_explains_what_it_cannot_edit(server, models, tmp_path):
    for arguments, why in (
        ([models / "house.sm"], "petrisched compile"),
        ([tmp_path], "a folder"),
        ([tmp_path / "nowhere" / "a.tpn"], "cannot create files"),
        ([tmp_path / "a.tpn", "--port", server.port], "it is in use"),
    ):
        done = CliRunner().invoke(cli, ["edit", *map(str, arguments), "--no-browser"])
        assert (done.exit_code, why in done.output) == (2, True)
