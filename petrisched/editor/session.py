"""What the page can ask for: its file, its draft, and work on its text."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from hashlib import sha256
from itertools import count

from petrisched.dsl.keywords import KEYWORDS, SOFT_CLAUSE_WORDS, SOFT_STATEMENT_WORDS, STATEMENT_WORDS
from petrisched.editor.document import Document, Revision
from petrisched.editor.worker import Json, Worker
from petrisched.model.errors import PetrischedError

REQUESTS: dict[str, dict[str, type]] = {
    "open": {"tab": str},
    "watch": {"tab": str, "version": str},
    "save": {"tab": str, "text": str, "version": str},
    "draft": {"tab": str, "text": str, "version": str},
    "drop-draft": {"tab": str},
    "view": {"text": str, "resourceArcs": str},
    "details": {"text": str},
    "edit": {"text": str, "resourceArcs": str, "edit": dict},
    "chart": {"text": str, "moves": list, "by": str, "width": int, "height": int},
    "solve": {"text": str},
    "check": {"text": str},
    "hint": {"text": str, "moves": list, "clock": int},
    "stop": {},
}
"""Each request with its fields. One with any other field is refused."""

TIME_LIMIT = 15.0
"""The seconds that reading and drawing a text may take."""

_MEMORY_LIMIT = 2**30
_WORDS = {
    "statements": [*STATEMENT_WORDS, *SOFT_STATEMENT_WORDS],
    "clauses": list(SOFT_CLAUSE_WORDS),
    "reserved": sorted(KEYWORDS),
}


class TakenOver(PetrischedError):
    """Another tab has opened the file since. Two would overwrite each other's draft."""


class Session:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._tab = ""
        self._drawer = Worker(TIME_LIMIT, _MEMORY_LIMIT)
        self._solver = Worker()
        self._numbers = count()
        self._newest_text = self._newest_search = -1

    def close(self) -> None:
        self._drawer.close()
        self._solver.close()

    def answer(self, name: str, request: Json, progress: Callable[[Json], object]) -> Json:
        """Carry out a request that has the fields of `REQUESTS`."""
        if "tab" in request:
            return self._about_file(name, request)
        number = next(self._numbers)
        if name == "stop":
            self._newest_search = number
            return {}
        if name in ("solve", "check", "hint"):
            self._newest_search = number
            answer = self._solver.run(name, request, lambda: self._newest_search <= number, progress)
        elif name == "view":
            self._newest_text = number
            answer = self._drawer.run(name, request, lambda: self._newest_text <= number)
        elif name == "details":  # these give way at once to the picture of a newer text
            answer = self._drawer.run(name, request, lambda: self._newest_text <= number, progress)
        else:
            answer = self._drawer.run(name, request)
        print(answer.pop("traceback", ""), end="", file=sys.stderr)
        return answer

    def _about_file(self, name: str, request: Json) -> Json:
        document = self.document
        if name == "open":
            self._tab = request["tab"]
            draft = document.draft()
            return {
                "name": document.path.name,
                "key": sha256(os.fsencode(document.path.resolve())).hexdigest()[:16],
                "file": document.read()._asdict(),
                "draft": draft and draft._asdict(),
                "words": _WORDS,
            }
        if request["tab"] != self._tab:
            raise TakenOver("the file is now open in another tab")
        if name == "watch":
            return {} if document.version() == request["version"] else {"file": document.read()._asdict()}
        if name == "save":
            return {"version": document.save(Revision(request["text"], request["version"]))}
        if name == "draft":
            document.keep_draft(Revision(request["text"], request["version"]))
        else:
            document.drop_draft()
        return {}
