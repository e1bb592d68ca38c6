"""The one file that the editor may touch, and the draft beside it that holds unsaved text."""

from __future__ import annotations

import re
import threading
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from petrisched.formats.text import decode
from petrisched.model.errors import InputError, PetrischedError
from petrisched.runtime.files import StrPath, check_output, write_file

MAX_TEXT_BYTES = 2**20
MISSING = "missing"
"""The version of a file that does not exist."""

_DRAFT_HEAD = "# An unsaved draft of petrisched edit, begun from version "
_TOO_LARGE = f"the editor takes files of up to {MAX_TEXT_BYTES // 2**20} MB"


class Revision(NamedTuple):
    """A text, and the version of the file on disk that it is or that it began from."""

    text: str
    version: str


class ChangedOnDisk(PetrischedError):
    """The file is no longer the version that the page has seen."""


class Document:
    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self.draft_path = self.path.with_name(f"{self.path.name}.draft")
        self._lock = threading.RLock()

    def version(self) -> str:
        return _version_of(self._bytes())

    def read(self) -> Revision:
        """The file as it is now. One that does not exist yet is empty."""
        data = self._bytes()
        is_blank = not (data or b"").strip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")
        return Revision("" if is_blank else decode(data or b"", str(self.path)).text, _version_of(data))

    def save(self, revision: Revision) -> str:
        """Write the text, if the file is still at the revision's version. Return the new version."""
        with self._lock:
            old = self._bytes()
            if _version_of(old) != revision.version:
                raise ChangedOnDisk(f"{self.path.name} has changed on disk")
            text = revision.text.replace("\n", "\r\n") if b"\r" in (old or b"") else revision.text
            data = text.encode(errors="backslashreplace")
            if len(data) > MAX_TEXT_BYTES:
                raise InputError(f"cannot save it: {_TOO_LARGE}", str(self.path))
            check_output(self.path)
            write_file(self.path, data)
            self.drop_draft()
            return _version_of(data)

    def draft(self) -> Revision | None:
        """The unsaved text, if there is any. A link, or a file that we did not write, is no draft."""
        try:
            if self.draft_path.is_symlink() or not self.draft_path.is_file():
                return None
            content = self.draft_path.read_text(encoding="utf-8", errors="replace")
        except OSError:
            return None
        head = re.match(rf"{_DRAFT_HEAD}(\w+)\n", content)
        return Revision(content[head.end() :], head[1]) if head else None

    def keep_draft(self, revision: Revision) -> None:
        if not re.fullmatch(r"\w{1,64}", revision.version):
            raise InputError("a draft needs the version that it began from")
        with self._lock:
            if (self.draft_path.is_symlink() or self.draft_path.exists()) and self.draft() is None:
                raise InputError("cannot keep a draft: another file has its name", str(self.draft_path))
            is_new = not self.draft_path.exists()
            if is_new and self.path.exists():  # no more readable than the model
                self._create_draft(self.path.stat().st_mode & 0o666 | 0o600)
            try:
                write_file(self.draft_path, f"{_DRAFT_HEAD}{revision.version}\n{revision.text}")
            except InputError:
                if is_new and self.draft_path.exists():
                    self.draft_path.unlink()
                raise

    def drop_draft(self) -> None:
        with self._lock:
            if self.draft() is not None:
                self.draft_path.unlink(missing_ok=True)

    def _create_draft(self, mode: int) -> None:
        check_output(self.draft_path)
        self.draft_path.touch(mode)

    def _bytes(self) -> bytes | None:
        try:
            if self.path.exists() and not self.path.is_file():
                raise InputError("this is not a plain file; name a .tpn file", str(self.path))
            with self.path.open("rb") as file:
                data = file.read(MAX_TEXT_BYTES + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read it: {(error.strerror or '').lower()}", str(self.path)) from None
        if len(data) > MAX_TEXT_BYTES:
            raise InputError(_TOO_LARGE, str(self.path))
        return data


def _version_of(data: bytes | None) -> str:
    return MISSING if data is None else sha256(data).hexdigest()[:16]
