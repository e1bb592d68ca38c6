"""PERT's three estimates of a duration: the optimistic, the most likely and the pessimistic."""

from __future__ import annotations

import re
from fractions import Fraction

from petrisched.formats.plans.amounts import parse_time
from petrisched.formats.plans.body import Column
from petrisched.formats.plans.titles import title_words

WEIGHTS = (Fraction(1, 6), Fraction(4, 6), Fraction(1, 6))
"""Those of the expected time."""

_WORDS = (
    r"\bopt\b|opt[iy]m[iy]s|otimis|\bbest\b|оптимист|乐观",
    r"likely|\bml\b|proba[bv]le|provavel|probabile|realist|wahrscheinlichste|prawdopodobny|вероятн|最可能|normal",
    r"\bpess?\b|pess?[iy]m[iy]s|\bworst\b|пессимист|悲观",
)
_SHORT = (
    ("a", "m", "b"),
    ("o", "m", "p"),
    ("o", "ml", "p"),
    ("to", "tm", "tp"),
    ("ta", "tm", "tb"),
    (r"min(imum)?\b.*", r".*(likely|probable)\b.*|(mode|avg|average)\b.*", r"max(imum)?\b.*"),
)


def find_estimates(free: list[Column]) -> list[Column]:
    """The three columns in that order, or none. Short titles count only if the cells rise in each row."""
    titles = {column: title_words(column.title.text) for column in free}
    titles = {c: title for c, title in titles.items() if not re.search("cost|price|start|finish", title)}
    for patterns in (_WORDS, *_SHORT):
        match = re.search if patterns is _WORDS else re.fullmatch
        found = [
            [c for c in titles if match(pattern, titles[c]) and c.is_mostly("times")] for pattern in patterns
        ]
        three = [columns[0] for columns in found if len(columns) == 1]
        if len({*three}) == 3 and (patterns is _WORDS or _are_rising(three)):
            return three
    return []


def _are_rising(three: list[Column]) -> bool:
    rows = (task for task in three[0].cells if all(column.says(task) for column in three))
    amounts = ([sum(n for n, _ in parse_time(c.cells[task].text) or ()) for c in three] for task in rows)
    return all(low <= likely <= high for low, likely, high in amounts)
