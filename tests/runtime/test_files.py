import os

import pytest

from petrisched import InputError
from petrisched.runtime.files import write_file
from petrisched.runtime.memory import memory_bytes


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="no space left"):
        write_file(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_write_goes_through_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_file(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_memory_limits_are_read_with_their_units():
    assert [memory_bytes(size) for size in ("2G", "1.5 gb", "500MiB", 2**25)] == [
        2**31,
        3 * 2**29,
        500 * 2**20,
        2**25,
    ]
    assert 0 < memory_bytes(None) <= os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    with pytest.raises(InputError, match="give it a unit"):
        memory_bytes("500")
