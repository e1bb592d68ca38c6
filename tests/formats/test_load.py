import gzip
import unicodedata

import pytest

from petrisched import InputError, PetrischedWarning, dumps, load, loads, save
from petrisched.formats.text import MAX_FILE_BYTES, decode
from samples import SAMPLES, refusal

VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "unmarked UTF-16": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("\n", "\t\n\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.filterwarnings("ignore:.*(Windows-1252|calendars)")
@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize("variant", VARIANTS)
def test_file_as_people_save_it_gives_the_clean_net(tmp_path, format, variant):
    path = tmp_path / f"mon modèle.{format.upper()}"
    path.write_bytes(VARIANTS[variant](SAMPLES[format]))
    net = load(path)
    assert (net, net.source) == (loads(SAMPLES[format], format=format), str(path))


@pytest.mark.filterwarnings("ignore:.*calendars")
@pytest.mark.parametrize("format", SAMPLES)
def test_content_decides_where_the_name_does_not(tmp_path, format):
    (tmp_path / "model.txt").write_text(SAMPLES[format], encoding="utf-8")
    net = load(tmp_path / "model.txt")
    assert all("calendars" in warning for warning in net.warnings)
    assert net == loads(SAMPLES[format], format=format) == loads(dumps(net))


def test_wrong_suffix_gets_advice_and_format_overrides_it(tmp_path):
    path = tmp_path / "house.tpn"
    path.write_text(SAMPLES["sm"])
    with pytest.raises(InputError, match="try --format sm"):
        load(path)
    assert len(load(path, format="sm").transitions) == 18


def test_declared_encoding_is_honoured_and_a_guessed_one_warned_of():
    assert "Печь" in decode('<?xml version="1.0" encoding="koi8-r"?><a>Печь</a>'.encode("koi8-r"), "f").text
    with pytest.warns(PetrischedWarning, match="f:2: .*Windows-1252"):
        assert decode(b"\n\x80", "f").text == "\n€"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "1:1: the file is empty"),
        (b"PK\x03\x04", "workbook"),
        (b"place a\nplace \0 and more", "NUL"),
        (b"place \xc3\xa9\n# \xe9", ":2: the file mixes UTF-8 with another encoding"),
        (b"\xef\xbb\xbfplace a\n\xe9", ":2: the text is not valid UTF-8"),
        (b'<?xml version="1.0" encoding="hex"?>', "declared encoding"),
        (b"hello", "cannot tell"),
        (gzip.compress(b"place a")[:-5], "gzip file is damaged"),
        (b"\xd0\xcf\x11\xe0" + "Workbook".encode("utf-16-le"), r"Excel 97-2003 \.xls"),
        (b"\xd0\xcf\x11\xe0 MSProject.MPP14", r"MS Project \.mpp"),
        (b'<?xml version="1.0"?><!-- <pnml> --><TPN name="line"/>', "Roméo's format"),
        (b"ERMHDR\t8.0", "Primavera"),
        (b"0.25 0.0 0.5\n1\n2 2 3\n", "ASLIB"),
    ],
)
def test_unreadable_file_is_refused(tmp_path, content, words):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "model")


def test_missing_oversized_and_folder_are_refused(tmp_path):
    with (tmp_path / "big.tpn").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, words in (("big.tpn", "limit of 64 MB"), ("bg.tpn", "did you mean 'big.tpn'"), ("", "folder")):
        with pytest.raises(InputError, match=words):
            load(tmp_path / name)


def test_gzip_is_seen_through_and_unpacks_only_up_to_the_limit(tmp_path):
    path = tmp_path / "house.sm.gz"
    path.write_bytes(gzip.compress(SAMPLES["sm"].encode()))
    assert load(path).name == "house"
    path.write_bytes(gzip.compress(b" " * 2**20) * 10_000)
    with pytest.raises(InputError, match="unpacked, the file is above the size limit of 64 MB"):
        load(path)


def test_only_a_table_has_columns_and_capacities():
    assert "--column is for task tables" in refusal(SAMPLES["rcp"], "rcp", columns={"after": "B"}).message
    assert "--capacity is for task tables" in refusal(SAMPLES["tpn"], capacities={"pan": 2}).message


def test_only_a_tpn_model_has_params():
    assert "cannot set 'n'" in refusal(SAMPLES["rcp"], "rcp", params={"n": 1}).message


@pytest.mark.parametrize("name", ["net.tpn", "net.PNML"])
def test_saved_net_loads_equal(tmp_path, name):
    net = loads(SAMPLES["tpn"])
    save(net, tmp_path / name)
    assert load(tmp_path / name) == net


def test_warnings_of_a_read_are_issued_and_stay_with_the_net(tmp_path):
    (tmp_path / "model.tpn").write_bytes(SAMPLES["tpn"].encode("cp1252"))
    with pytest.warns(PetrischedWarning) as issued:
        net = load(tmp_path / "model.tpn", goal="done = 1")
    assert net.warnings == (str(issued[0].message),)
    assert "Windows-1252" in net.warnings[0]
