"""Small changes to a model's text that leave the rest, and every comment, as it was."""

from __future__ import annotations

import re
from collections.abc import Iterable

from petrisched.editor.outline import Outline, Part, Rule, end, rules, start

_WIDTH = 80
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|(#.*)')
# The usual order of statements, in paragraphs.
_PARAGRAPHS = (
    ("net",),
    ("param", "let"),
    ("resources", "places"),
    ("for_block", "if_block", "transition"),
    ("periods",),
    ("goals", "terms"),
    ("layout",),
)
_RANKS = {name: (p, n) for p, names in enumerate(_PARAGRAPHS) for n, name in enumerate(names)}


class Splices:
    """Gathers changes at positions of the old text, and then makes them all at once."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self._text = outline.text
        self._changes: list[tuple[int, int, str]] = []

    def result(self) -> str:
        pieces, position = [], 0
        for first, last, new in sorted(self._changes, key=lambda change: change[:2]):
            pieces += [self._text[position:first], new]
            position = max(position, last)
        return "".join([*pieces, self._text[position:]])

    def insert(self, offset: int, new: str) -> None:
        self._changes.append((offset, offset, new))

    def replace(self, part: Part, new: str) -> None:
        self.splice(start(part), end(part), new)

    def splice(self, first: int, last: int, new: str = "") -> None:
        """Replace a stretch of text. Any comments in it move to the line above."""
        line = self._text.rfind("\n", 0, first) + 1
        indent = re.split(r"[^ \t]", self._text[line:first], maxsplit=1)[0]
        for comment in filter(None, _STRING_OR_COMMENT.findall(self._text, first, last)):
            self.insert(line, f"{indent}{comment}\n")
        self._changes.append((first, last, new))

    def remove_part(self, rule: Rule) -> None:
        """Remove a clause or a list, with the space before it."""
        siblings = self.outline.parent(rule).children
        position = next(n for n, sibling in enumerate(siblings) if sibling is rule)
        self.splice(end(siblings[position - 1]), end(rule))

    def remove_entries(self, entries: Iterable[Rule]) -> None:
        """Remove entries of lists, each with a comma. A list that is left empty takes its keyword along."""
        parent = self.outline.parent
        doomed = {id(parent(entry)): parent(entry) for entry in entries}
        for items in {id(parent(item)): parent(item) for item in doomed.values()}.values():
            listed = rules(items)
            kept = [n for n, item in enumerate(listed) if id(item) not in doomed]
            if not kept:
                self._remove_list(items)
                continue
            for n, item in enumerate(listed):
                if n > kept[-1]:
                    self.splice(end(listed[n - 1]), end(item))
                elif id(item) in doomed:
                    self.splice(start(item), start(listed[n + 1]))

    def remove_statement(self, statement: Rule) -> None:
        """Remove it, and its line too if nothing else stands there."""
        text, first, last = self._text, start(statement), end(statement)
        line, line_end = text.rfind("\n", 0, first) + 1, self._line_end(last)
        rest = text[last:line_end].lstrip()
        if rest or text[line:first].strip():
            self.splice(first, line_end - len(rest))
        elif text.endswith("\n\n", 0, line) and text[line_end + 1 : line_end + 2] in ("", "\n"):
            self.splice(line, line_end + 1)
            self._changes.append((line - 1, line, ""))  # it was a paragraph of its own
        else:
            self.splice(line, line_end + 1 + (line == 0 and text.startswith("\n\n", line_end)))

    def add_entry(self, rule: str, keyword: str, entry: str) -> None:
        """Add to the last such statement if that is one short line, and else add a statement."""
        for statement in rules(self.outline.tree, rule)[-1:]:
            line = self._text[start(statement) : self._line_end(end(statement))]
            is_plain = all(len(item.children) == 1 for item in rules(rules(statement)[0]))
            if is_plain and len(line) + len(entry) < _WIDTH and not {"#", "\n"} & set(line):
                self.insert(end(statement), f", {entry}")
                return
        self.add_statement(rule, f"{keyword} {entry}")

    def add_statement(self, rule: str, new: str) -> None:
        """Add it where a statement of that rule usually stands."""
        statements, rank = rules(self.outline.tree), _RANKS[rule]

        def gap(neighbour: Rule) -> str:
            same = _RANKS[neighbour.data][0] == rank[0] and not neighbour.data.endswith("_block")
            return "\n" if same else "\n\n"

        if earlier := [statement for statement in statements if _RANKS[statement.data] <= rank]:
            at = self._line_end(end(earlier[-1]))
            self.insert(at, gap(earlier[-1]) + new)
        elif statements:
            self.insert(start(statements[0]), new + gap(statements[0]))
        else:
            is_first = not self._changes and self._text[-1:] in ("", "\n")
            self.insert(len(self._text), ("" if is_first else "\n") + f"{new}\n")

    def _remove_list(self, items: Rule) -> None:
        owner = self.outline.parent(items)
        if owner.data == "transition":
            self.remove_part(items)
        elif owner.data == "transition_clause":
            self.remove_part(owner)
        else:
            self.remove_statement(owner)

    def _line_end(self, offset: int) -> int:
        found = self._text.find("\n", offset)
        return len(self._text) if found < 0 else found
