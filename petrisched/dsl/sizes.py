"""Refusing an oversized model before it takes time and memory."""

from __future__ import annotations

import re

from petrisched.dsl.expressions import Name
from petrisched.dsl.run import Run
from petrisched.dsl.scope import Fault
from petrisched.dsl.syntax import (
    Block,
    PlaceLine,
    TransitionLine,
    chosen,
)
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS

MAX_ARCS = 5_000_000

_LIMITS = {"places": MAX_PLACES, "transitions": MAX_TRANSITIONS, "arcs": MAX_ARCS}
_DECLARATION = r"(?m)^[ \t]*+(transition|place|resource)\s((?:.*,[ \t]*\n)*.*)"
_NO_SEPARATORS = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|#.*|\[[^\[\]()"#]*+\]|[\[(][\s\S]*'


def check_written_size(text: str) -> None:
    """Count the declarations of a very long text, which is far quicker than parsing it."""
    if len(text) < 2 * min(_LIMITS.values()):
        return
    counts = dict.fromkeys(_LIMITS, 0)
    declarations = re.split(r"(?m)^[ \t]*+layout\s*+\{", text, maxsplit=1)[0]  # a layout declares nothing
    for match in re.finditer(_DECLARATION, declarations):
        commas = re.sub(_NO_SEPARATORS, "", match[2]).count(",") if "," in match[2] else 0
        found = {"transitions": 1, "arcs": commas} if match[1] == "transition" else {"places": 1 + commas}
        for kind, count in found.items():
            counts[kind] += count
            if counts[kind] > _LIMITS[kind]:
                raise _too_many(kind, match.start())


def check_size(run: Run, block: Block) -> None:
    """Count what the loops would declare, without keeping any of it."""
    counts = dict.fromkeys(_LIMITS, 0)

    def count(kind: str, name: Name) -> None:
        counts[kind] += 1
        if counts[kind] > _LIMITS[kind]:
            raise _too_many(kind, name.at)

    for statement in run.statements(block):
        if isinstance(statement, PlaceLine):
            for entry in run.each(statement.entries):
                count("places", entry.name)
        elif isinstance(statement, TransitionLine):
            count("transitions", statement.name)
            for arc in run.each(statement.uses + statement.unless + statement.inputs + statement.outputs):
                count("arcs", chosen(arc, run).place)


def _too_many(kind: str, at: int) -> Fault:
    return Fault(f"the model has more than the limit of {_LIMITS[kind]:,} {kind}", at)
