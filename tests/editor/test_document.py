import os

import pytest

from petrisched.editor.document import MAX_TEXT_BYTES, MISSING, ChangedOnDisk, Document, Revision
from petrisched.model.errors import InputError


@pytest.fixture
def document(tmp_path):
    return Document(tmp_path / "model.tpn")


def test_a_missing_file_is_empty_and_saving_makes_it(document):
    assert document.read() == ("", MISSING)
    version = document.save(Revision("place größe\n", MISSING))
    assert document.read() == ("place größe\n", version)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_windows_opens_and_keeps_its_line_ends(document, encoding):
    document.path.write_bytes("place é\r\n".encode(encoding))
    text, version = document.read()
    document.save(Revision(f"{text}place b\n", version))
    assert document.path.read_bytes() == "place é\r\nplace b\r\n".encode()


def test_a_file_that_changed_on_disk_is_not_overwritten(document):
    seen = document.read()
    document.path.write_text("place theirs")
    with pytest.raises(ChangedOnDisk):
        document.save(seen._replace(text="place mine"))
    assert document.path.read_text() == "place theirs"


def test_a_failed_save_leaves_the_file_and_the_draft(document, monkeypatch):
    document.path.write_text("place old")
    mine = document.read()._replace(text="place new")
    document.keep_draft(mine)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for write in (document.save, document.keep_draft):
        with pytest.raises(InputError, match="no space left"):
            write(mine._replace(text="place newer"))
    assert (document.path.read_text(), document.draft()) == ("place old", mine)
    assert len(list(document.path.parent.iterdir())) == 2


def test_a_draft_is_as_private_as_its_file_and_goes_with_a_save(document):
    document.path.touch(0o600)
    mine = document.read()._replace(text="place a")
    document.keep_draft(mine)
    assert document.draft_path.stat().st_mode & 0o777 == 0o600
    document.save(mine)
    assert not document.draft_path.exists()


@pytest.mark.parametrize("linked", [False, True])
def test_another_file_with_the_name_of_the_draft_is_left_alone(document, tmp_path, linked):
    other = tmp_path / "notes" if linked else document.draft_path
    other.write_text("notes")
    if linked:
        document.draft_path.symlink_to(other)
    with pytest.raises(InputError, match="another file has its name"):
        document.keep_draft(Revision("place a", MISSING))
    document.save(Revision("place a", MISSING))
    assert document.draft_path.read_text() == "notes"


def test_a_file_too_large_to_edit_is_refused(document):
    document.path.write_text("#" * (MAX_TEXT_BYTES + 1))
    with pytest.raises(InputError, match="up to 1 MB"):
        document.read()
