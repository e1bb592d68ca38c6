"""The links that a cell names: by name or ID, plain or as 3FS+2, 3-SS=P1D, A (SS+2) and AB."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from petrisched.dsl.source import character_name, quoted
from petrisched.formats.plans.amounts import UNITS, parse_share, parse_time
from petrisched.formats.plans.sheet import NOTHING, Cell, cell_error, loosely
from petrisched.formats.text import Source
from petrisched.model.errors import InputError, did_you_mean

# As MS Project spells them in English, German, French, Spanish, Portuguese, Italian, Polish and Russian.
_KINDS = {
    spelling: spellings[:2]
    for spellings in (
        "FS EA FD FC TI FI ZR ОН",
        "SS AA DD CC II RR НН",
        "FF EE TT ZZ ОО",
        "SF AE DF CF IT IF RZ НО",
    )
    for spelling in spellings.split()
}
_KIND = re.compile(f"(?=((?i:FS|SS|FF|SF)|(?<=[0-9])(?:{'|'.join(_KINDS)})))")
_LAG_WITH_COMMA = re.compile(r"([+\-−] ?[0-9]+),([0-9]+ ?([^\W\d]+|%))")
_OTHER_SEPARATORS = (r" (?:and|und|et|y|e) |[&|]", r"[/:]", r"\s", r"\+", r"-")
_NO_TASK = re.compile(r"(?i)0|-1|start|begin|end|no (pred|succ|dep|prereq)\w*")
_CALLED = re.compile(r"(?i)(?:task|activity|job) ?#?(\S{1,9})|#(\S{1,9})")
_CODED = re.compile(
    r"(?i:task|activity|job)[ _-]?(\w{1,4})(?:\W.*)?|([0-9][0-9.]{0,12}?)\.? .+|(\w{1,6}) ?[-–.:)] .+"
    r"|.+ \((\w{1,6})\)|[-–•*>→└├─ ]+(.+)"
)
_MOST_COMMAS_IN_A_NAME = 8
_LONGEST_TYPE_AND_LAG = 60


class Mention(NamedTuple):
    """A task by its position, with the type and the lag of the link if the cell gives them."""

    task: int
    kind: str | None = None
    lag: str | None = None


def link_kind(text: str) -> str | None:
    """The type in a cell that holds just that: SS, start to start, or both."""
    text = re.sub(r" ?\([-\w ]{2,20}\)\Z", "", text[:_LONGEST_TYPE_AND_LAG])
    if text in _KINDS:
        return _KINDS[text]
    words = re.fullmatch(r"(?i)([fse])(?:inish|tart|nd)[-_ ]*(?:to)?[-_ ]*([fse])(?:inish|tart|nd)", text)
    kind = (words[1] + words[2]).upper().replace("E", "F") if words else text.upper().removeprefix("PR_")
    return kind if kind in _KINDS.values() else None


def kind_in_title(title: str) -> str | None:
    """The type of all links in a column such as 'SS predecessors' or 'Starts with'."""
    if together := re.search(r"(?i)\b(start|finish|end)(e?s)? (together )?with\b", title):
        return "SS" if together[1].casefold() == "start" else "FF"
    named = re.search(r"(?<![A-Z])[FS]{2}(?![A-Z])|(?i:(start|finish)[-_ ]to[-_ ](start|finish))", title)
    is_example = re.search(r"[FS]{2}.*[FS]{2}|[0-9][FS]{2}|[FS]{2}[+-]|e\.g|optional", title[:100])
    return link_kind(named[0]) if named and not is_example else None


def kind_and_lag(text: str) -> tuple[str | None, str]:
    """Such as SS+2 in a column of types."""
    kind, lag = link_kind(text[:2]), text[2:].strip()
    return (kind, lag) if kind and lag[:1] in ("+", "-") and _is_lag(lag) else (link_kind(text), "")


def codes_in(names: Sequence[str]) -> list[str]:
    """What links may call tasks that have no IDs: A for 'A. dig' or 'Task A'. Nothing if two would clash."""
    matches = (_CODED.fullmatch(name[:200]) for name in names)
    codes = [match[match.lastindex or 0] if match else "" for match in matches]
    found = [*filter(None, codes)]
    return codes if found and len({*found}) == len(found) and {*found}.isdisjoint(names) else []


def plain_id(text: str) -> str:
    """Some programs save the ID 3 as 3.0, or as 3E+00."""
    if "+" in text and re.fullmatch(r"[0-9](\.[0-9]{1,9})?[eE]\+0?[0-9]", text):
        return f"{float(text):.10g}"
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


class _UnreadableError(Exception):
    """A piece of a cell, and what is wrong with it unless it names no task."""

    def __init__(self, piece: str, why: str = "") -> None:
        self.piece, self.why = piece, why


class Links:
    """Finds tasks by what a cell calls them."""

    def __init__(self, source: Source, names: Sequence[str], ids: Sequence[str]) -> None:
        self._source = source
        self._names, self._ids = _positions(names), _positions([*map(plain_id, ids)])
        self._loose: dict[str, set[int]] = {}
        for text, positions in (*self._names.items(), *self._ids.items()):
            self._loose.setdefault(loosely(text), set()).update(positions)
        commas = max((len(re.findall(r"[,;\n]", name)) for name in self._names), default=0)
        self._most_pieces = 1 + min(commas, _MOST_COMMAS_IN_A_NAME)

    def of(self, cell: Cell, task: int) -> list[Mention]:
        """The links that a cell names, in the row of that task."""
        try:
            return list(self._mentions(cell.text, task))
        except _UnreadableError as fault:
            if fault.why:
                raise self._error(cell, f"{quoted(fault.piece)} {fault.why}") from None
            raise self._unknown(cell, fault.piece) from None

    def if_any(self, text: str, task: int) -> list[Mention] | None:
        """The same, or None if the text is no list of links."""
        try:
            return list(self._mentions(text, task))
        except _UnreadableError:
            return None

    def is_within(self, text: str, task: int) -> bool:
        """Whether a word or a phrase of the text is just what another task is called."""
        words = re.findall(r"\w+", text[:200])
        phrases = (" ".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, a + 5))
        named = {t for p in phrases for t in (*self._names.get(p, ())[:2], *self._ids.get(p, ())[:2])}
        return bool(named) and task not in named

    def _mentions(self, text: str, task: int) -> Iterator[Mention]:
        if text[:1] + text[-1:] in ("[]", "{}", "()") and text not in self._names:
            text = text[1:-1]
        text = _LAG_WITH_COMMA.sub(
            lambda m: f"{m[1]}.{m[2]}" if m[3].casefold() in ("%", *UNITS) else m[0], text
        )
        # Pieces and separators alternate. A name may hold a separator, so longer runs are tried first.
        parts = re.split(r"([,;\n，、；])", text)
        start = 0
        while start < len(parts):
            for end in range(min(len(parts), start + 2 * self._most_pieces - 1), start, -2):
                piece = "".join(parts[start:end]).strip()
                if link := self._link(piece):
                    if end > start + 1 and all(self._link(part.strip()) for part in parts[start:end:2]):
                        raise _UnreadableError(piece, "may be one task or several; link it by an ID")
                    yield link
                    break
            else:
                yield from self._several(piece, task)
            start = end + 1

    def _link(self, text: str) -> Mention | None:
        if (task := self._task(text)) is not None:
            return Mention(task)
        if text.endswith(")"):
            before, _, within = text[:-1].rpartition("(")
            text = f"{before} {within}" if before else text
        for match in _KIND.finditer(text, max(0, len(text) - _LONGEST_TYPE_AND_LAG)):
            before, lag = text[: match.start()], text[match.start() + 2 :].lstrip("=>:")
            # In "1FS 2" the 2 is another task, but Primavera writes a lag as "A1: FS 2".
            if lag and (not _is_lag(lag.strip()) or (re.fullmatch(r" +[0-9.]+", lag) and ":" not in before)):
                continue
            for name in (before.strip(), before.rstrip("-: ")):
                if (task := self._task(name)) is not None:
                    return Mention(task, _KINDS[match[1].upper()], lag.strip() or None)
        lagged = re.search(r"[+\-] ?([0-9.]+)([^+\-]*)\Z", text[-_LONGEST_TYPE_AND_LAG:])
        if not lagged or not _is_lag(lagged[0]):
            return None
        if not lagged[2] and (lagged[0][0] == "-" or self._task(lagged[1]) is not None):
            return None  # with no unit, 3+2 may be two tasks, and 3-2 a range of them
        task = self._task(text[: -len(lagged[0])].strip())
        return None if task is None else Mention(task, None, lagged[0])

    def _several(self, text: str, task: int) -> list[Mention]:
        """A piece that names no one task: it is quoted, means none, or lists tasks in another way."""
        bare = text.strip("'\" ")
        if link := self._link(bare):
            return [link]
        called = _CALLED.fullmatch(bare)
        if called and (called[1] or called[2]) in self._ids:
            return self._several(called[1] or called[2], task)
        letters = [self._names.get(c) or self._ids.get(c) for c in bare] if bare.isalpha() else []
        found = [positions[0] for positions in letters if positions and len(positions) == 1]
        is_run = len({*found}) == len(bare) > 1
        is_none = bare.casefold() in NOTHING or _NO_TASK.fullmatch(plain_id(bare))
        if is_none and not (is_run and found == sorted(found) and found[-1] < task):  # NO may be N and O
            return []
        if is_run:
            return [*map(Mention, found)]
        for separator in _OTHER_SEPARATORS:
            links = [self._link(part.strip()) for part in re.split(separator, bare) if part.strip()]
            listed = [link for link in links if link]
            if len(listed) == len(links) > 1:
                pair = re.fullmatch(r"[0-9]+ ?([+-]) ?[0-9]+", bare)
                if pair and (pair[1] == "+" or abs(listed[0].task - listed[1].task) > 1):
                    raise _UnreadableError(text, "may be two tasks, a range or a lag; write 1, 3 or 1FS+3")
                return listed
        raise _UnreadableError(text)

    def _task(self, text: str) -> int | None:
        by_name, by_id = self._names.get(text, ()), self._ids.get(plain_id(text), ())
        if by_name and by_id and by_id[0] not in by_name[:2]:
            raise _UnreadableError(
                text, "is the name of one task and the ID of another; give --column id= or name="
            )
        if len(by_id or by_name) > 1:
            raise _UnreadableError(text, "is the name of several tasks; link it by its ID")
        found = by_id or by_name or self._loose.get(loosely(text), ())
        return next(iter(found)) if len(found) == 1 else None

    def _unknown(self, cell: Cell, text: str) -> InputError:
        if typed := re.fullmatch(
            r"([0-9]+)[ -]?(?i:FS|SS|FF|SF)(.*)|(.+?) ?(?:FS|SS|FF|SF)\b(.*)", text[:200]
        ):
            text, lag = typed[1] or typed[3], typed[2] or typed[4]
            if lag and self.if_any(text, 0):
                return self._error(
                    cell, f"a lag of {quoted(lag.strip())} is no time, such as +2 or -1.5 days"
                )
        if text[0] in "“”„‘’«'":
            advice = f'; write a straight " in place of {character_name(text[0])}'
        elif text.isdigit():
            advice = "; no row has that ID" if self._ids else "; to link by number, add a column titled ID"
        else:
            advice = did_you_mean(text, self._names) or "; list names or IDs, with commas between them"
        return self._error(cell, f"unknown task {quoted(text)}{advice}")

    def _error(self, cell: Cell, message: str) -> InputError:
        return cell_error(self._source, cell, message)


def _positions(texts: Sequence[str]) -> dict[str, list[int]]:
    positions: dict[str, list[int]] = {}
    for position, text in enumerate(texts):
        if text:
            positions.setdefault(text, []).append(position)
    return positions


def _is_lag(text: str) -> bool:
    return parse_time(text) is not None or (text.endswith("%") and parse_share(text.lstrip("+-")) is not None)
