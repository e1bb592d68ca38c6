"""Messages for syntax errors: what was expected, and for the usual slips, what to write instead."""

from __future__ import annotations

import re
from collections.abc import Collection

from petrisched.dsl.keywords import KEYWORDS, STATEMENT_WORDS
from petrisched.dsl.source import character_name, quoted
from petrisched.model.errors import did_you_mean

TINA = (
    "this looks like a file for TINA, which uses the suffix .tpn for another language; "
    "export the net from TINA as PNML and open that"
)

_INSTEAD = {
    "→⟶➔➜➝➞⇒⇨\uf0e0\uf0e8": "type -> instead",
    "“”„‟«»‘’'`＂": 'put names in straight double quotes, "like this"',
    "–—−‐‑": "type - instead",
    "×·∗⋅": "type * instead",
    "≥": "type >= instead",
    "≤": "type <= instead",
    "≠": "type != instead",
    "…": "type .. instead",
    "，、": "type , instead",
    "：": "type : instead",
    "/÷": "divide with //, and start a comment with #",
    ";": "write one statement a line, with nothing at its end",
    "&": "write 'and' instead",
    "|": "write 'or' instead",
    "!": "write 'not' instead",
    "\\": "a line goes on after a comma, or inside ( ) and [ ]",
    ".": 'numbers are whole, a range is 1..n, and a name with a dot needs quotes: "a.b"',
}
_DESCRIPTIONS = {"WORD": "a name", "NUMBER": "a number", "_NL": "the end of the line"}
_PUNCTUATION = (":", "->", "=", ">=", "<=", "..", ",", "{", ")", "]")
_CLAUSES = ("takes", "uses", "unless", "from", "until", "delay", "capacity", "in", "at")
_FORMS = {
    "net": "net NAME",
    "param": "param NAME = 3",
    "place": "place NAME = TOKENS delay TIME",
    "resource": "resource NAME = CAPACITY",
    "transition": "transition NAME takes TIME uses RESOURCES: INPUTS -> OUTPUTS",
    "goal": "goal PLACE = TOKENS, or with >=",
    "for": "for i in 1..n { ... }",
    "if": "if n > 1 { ... }",
}


def is_tina(text: str) -> bool:
    """TINA's nets have `tr` and `pl` lines, and its scripts load other files."""
    theirs = r"(?m)^[ \t]*(tr [^\n]*->|pl [\w{]|(load|source) [^\n]*\.(net|ndr|tpn)\b)"
    return bool(re.search(theirs, text[: 2**16])) and not re.search(r"(?m)^[ \t]*(transition|place) ", text)


def stray_character(character: str) -> str:
    if character == '"':
        return "this quoted name is not closed on its line"
    advice = next((advice for characters, advice in _INSTEAD.items() if character in characters), None)
    if advice is None:
        advice = "a name that holds it needs double quotes" if character.isprintable() else "delete it"
    return f"unexpected character {character_name(character)}; {advice}"


def unexpected(found: str, before: str, expected: Collection[str]) -> str:
    """Explain a token, or "" for the end of the line, given the line's text before it.

    `expected` holds the text of each fixed token that could stand there, and the name of each other.
    """
    if "transition" in expected:
        if found == "else":
            return "'else' must follow the '}' of an 'if'"
        starts = (*STATEMENT_WORDS, "for", "if")
        advice = did_you_mean(found, starts) or f"; a statement starts with {_choice(starts)}"
        return f"unknown statement {quoted(found)}{advice}"
    if found in STATEMENT_WORDS and not before.strip():
        return "the line above ends with a comma, so its list must go on here"
    form = _FORMS.get(next(iter(before.split()), ""))
    advice = _advice(found, before, expected) or (f"; the form is: {form}" if form else "")
    choices = [text for name, text in _DESCRIPTIONS.items() if name in expected]
    if "WORD" not in expected:
        operators = (
            (">=", "<=") if "<" in expected else ()
        )  # too many to list; the >= of a goal is no operator
        choices[:0] = [
            f"'{text}'" for text in _PUNCTUATION + _CLAUSES if text in expected and text not in operators
        ]
    shown = quoted(found) if found else _DESCRIPTIONS["_NL"]
    return f"expected {_choice(choices or ['an operator'])}, not {shown}{advice}"


def _advice(found: str, before: str, expected: Collection[str]) -> str:
    last = before.rstrip()[-1:]
    if found in KEYWORDS and "WORD" in expected and (last != ":" or "NUMBER" not in expected):
        return f'; if you mean the keyword as a name, quote it: "{found}"'
    if found == "==" and "=" in expected:
        return "; write one ="
    if found == "=" and re.search(r"\bif\b", before):
        return "; compare with =="
    if found == "*" and last == "*":
        return "; there is no power operator"
    if found == ">" and last in ("-", "="):
        return "; an arrow is ->, with no space in it"
    if found == "-" and "*" not in expected:
        return '; a name with a hyphen needs quotes: "a-b"'
    if found.isidentifier() and found not in KEYWORDS:
        if close := did_you_mean(found, (word for word in _CLAUSES if word in expected)):
            return close
        if re.search(r"\b[0-9]+\s*$", before[-100:]):
            return "; a weight is written 2 * p, and a number has no unit"
        if last.isalnum() and "," in expected and "takes" not in expected:
            return '; put a comma between names, or quote one with a space: "a b"'
    if found == "delay" and before.lstrip().startswith("resource"):
        return "; a resource has no delay"
    return ""


def _choice(options: Collection[str]) -> str:
    *others, last = options
    return f"{', '.join(others)} or {last}" if others else last
