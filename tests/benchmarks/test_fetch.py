"""The download is tested against a server on the loopback address only."""

import gzip
import io
import tarfile
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import fetch

SHOP, OTHER_SHOP = b"1 1\n0 5\n", b"1 1\n0 7\n"


@pytest.fixture(autouse=True)
def _no_public_address(monkeypatch):
    monkeypatch.setattr(fetch, "addresses", lambda name, file: [])
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def fetched(tmp_path, monkeypatch):
    """Run the command with a catalogue of two shops. Return its exit code, and the files of that set."""
    (tmp_path / "sets").mkdir()
    rows = f"file,hash,lower,upper\na.txt,{fetch.digest(SHOP)},5,5\nb.txt,{fetch.digest(OTHER_SHOP)},7,7\n"
    (tmp_path / "sets/shops.csv").write_text(rows)
    monkeypatch.setattr(fetch, "CATALOGUE", tmp_path / "sets")

    def fetched(*arguments):
        code = fetch.main(["--data", str(tmp_path / "data"), *map(str, arguments)])
        return code, {path.name: path.read_bytes() for path in (tmp_path / "data").glob("shops/*")}

    return fetched


@pytest.fixture
def server(tmp_path):
    """The address under which the scratch folder is served."""
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as served:
        thread = threading.Thread(target=served.serve_forever, args=[0.01])
        thread.start()
        yield f"http://127.0.0.1:{served.server_port}"
        served.shutdown()
        thread.join()


def write_tar(path, files):
    with tarfile.open(path, "w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def test_addresses_are_tried_until_each_file_is_found(fetched, server, tmp_path, monkeypatch, capsys):
    write_tar(
        tmp_path / "all.tgz", {"x/1.dat": SHOP, "../2.dat.gz": gzip.compress(OTHER_SHOP), "x/junk": b"?"}
    )
    (tmp_path / "torn.tgz").write_bytes((tmp_path / "all.tgz").read_bytes()[:30])
    names = ["gone.tgz", "torn.tgz", "all.tgz", "unneeded.tgz"]
    monkeypatch.setattr(fetch, "addresses", lambda *_: [f"{server}/{name}" for name in names])
    table = b"file,lower,upper\na.txt,5,5\nb.txt,7,7\n"
    assert fetched() == (0, {"a.txt": SHOP, "b.txt": OTHER_SHOP, "expected.csv": table})
    told = capsys.readouterr().err
    assert "gone.tgz: HTTP Error 404" in told
    assert f"cannot read {server}/torn.tgz" in told
    assert "unneeded" not in told
    (tmp_path / "data/shops/expected.csv").write_bytes(mine := b"file,upper\na.txt,6\n")
    assert fetched() == (0, {"a.txt": SHOP, "b.txt": OTHER_SHOP, "expected.csv": mine})
    assert "reading" not in capsys.readouterr().err


def test_file_with_another_hash_is_not_kept(fetched, server, tmp_path, capsys):
    write_tar(tmp_path / "all.tgz", {"a.txt": SHOP, "b.txt": b"1 1\n0 8\n"})
    code, files = fetched("--from", f"{server}/all.tgz")
    assert (code, sorted(files)) == (1, ["a.txt", "expected.csv"])
    assert "1 of 2; found no file with the hash of b.txt" in capsys.readouterr().out


def test_local_folder_and_zip_mend_a_damaged_set_whatever_their_line_ends(fetched, tmp_path):
    (tmp_path / "data/shops").mkdir(parents=True)
    (tmp_path / "data/shops/a.txt").write_bytes(b"1 1\n")
    (tmp_path / "mine/deep").mkdir(parents=True)
    (tmp_path / "mine/deep/A.TXT").write_bytes(windows := b" 1\t1 \r\n\r\n0 5")
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as archive:
        archive.writestr("b", OTHER_SHOP)
    code, files = fetched("shops", "--from", tmp_path / "mine", "--from", tmp_path / "more.zip")
    assert (code, files["a.txt"], files["b.txt"]) == (0, windows, OTHER_SHOP)


def test_catalogue_has_the_hashes_of_the_files_that_we_measure(data):
    for name, rows in fetch.catalogue().items():
        for row in rows[:: 1 + len(rows) // 50]:
            assert fetch.digest((data / name / row["file"]).read_bytes()) == row["hash"], (name, row["file"])
