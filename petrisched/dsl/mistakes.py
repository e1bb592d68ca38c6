"""Messages for syntax errors: what was expected, and for the usual slips, what to write instead."""

from __future__ import annotations

import re
from collections.abc import Collection

from petrisched.dsl.keywords import KEYWORDS, SOFT_STATEMENT_WORDS, STATEMENT_WORDS
from petrisched.dsl.source import character_name, quoted
from petrisched.dsl.spellings import (
    CLOSED,
    DEADLINE,
    DURATION,
    INHIBITOR,
    LONGEST_STAY,
    NO_END,
    TIMED_TOKEN,
    WINDOW,
    our_spelling,
)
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
    "!~¬": "write 'not' instead",
    "@": TIMED_TOKEN,
    "?": "a choice between two values is written: a if c else b",
    "∞": NO_END,
    "\\": "a line goes on after a comma, at the arrow, or inside ( ) and [ ]",
    ".": 'numbers are whole, a range is 1..n, and a name with a dot needs quotes: "a.b"',
}
_DESCRIPTIONS = {"WORD": "a name", "NUMBER": "a number", "_NL": "the end of the line"}
_PUNCTUATION = (":", "->", "=", ">=", "<=", "..", ",", "{", ")", "]")
_TRANSITION_CLAUSES = ("takes", "uses", "unless", "from", "until")
_CLAUSES = (*_TRANSITION_CLAUSES, "delay", "capacity", "in", "at")
_FORMS = {
    "net": "net NAME",
    "param": "param NAME = 3",
    "place": "place NAME = TOKENS delay TIME capacity TOKENS",
    "resource": "resource NAME = CAPACITY",
    "transition": "transition NAME takes TIME uses RESOURCES: INPUTS -> OUTPUTS",
    "goal": "goal PLACE = TOKENS, or with >= or <=",
    "let": "let NAME = 3",
    "closed": "closed PLACE from TIME until TIME",
    "minimize": "minimize makespan, 2 * count(TRANSITION), 3 * late(TRANSITION, DUE)",
    "for": "for i in 1..n { ... }",
    "if": "if n > 1 { ... }",
}


def is_tina(text: str) -> bool:
    """TINA's nets have `tr` and `pl` lines, and its scripts load other files."""
    theirs = r"(?m)^[ \t]*(tr [^\n]*->|pl [\w{]|(load|source) [^\n]*\.(net|ndr|tpn)\b)"
    return bool(re.search(theirs, text[: 2**16])) and not re.search(r"(?m)^[ \t]*(transition|place) ", text)


def stray_character(character: str, before: str = "") -> str:
    """Explain a character that starts no token, given the line's text before it."""
    if character == '"':
        return "this quoted name is not closed on its line"
    advice = next((advice for characters, advice in _INSTEAD.items() if character in characters), None)
    if character in "!~¬" and _starts_arc(before):
        advice = INHIBITOR
    elif advice is None:
        advice = "a name that holds it needs double quotes" if character.isprintable() else "delete it"
    return f"unexpected character {character_name(character)}; {advice}"


def unexpected(found: str, before: str, expected: Collection[str]) -> str:
    """Explain a token, or "" for the end of the line, given the line's text before it.

    `expected` holds the text of each fixed token that could stand there, and the name of each other.
    """
    if "net" in expected:
        return _unknown_statement(found)
    if "transition" in expected:
        return "a line of a layout is 'place NAME at X, Y' or 'transition NAME at X, Y'"
    if found in STATEMENT_WORDS and not before.strip():
        return "the line above ends with a comma, so its list must go on here"
    form = _FORMS.get(next(iter(before.split()), ""))
    if "at" in expected or re.search(r"\S\s+at\s+-?[0-9]", before[-100:]):
        form = "place NAME at X, Y, or the same with transition"
    advisers = (_guard_advice, _limit_advice, _clause_advice, _advice)
    advice = next(filter(None, (advise(found, before, expected) for advise in advisers)), "")
    advice = advice or (f"; the form is: {form}" if form else "")
    choices = [text for name, text in _DESCRIPTIONS.items() if name in expected]
    if "WORD" in expected:
        choices += ["'->'"] * ("->" in expected)
    else:
        operators = (">=", "<=") if "<" in expected else ()  # too many to list, unlike a goal's relations
        choices[:0] = [f"'{t}'" for t in _PUNCTUATION + _CLAUSES if t in expected and t not in operators]
    shown = quoted(found) if found else _DESCRIPTIONS["_NL"]
    return f"expected {_choice(choices or ['an operator'])}, not {shown}{advice}"


def _unknown_statement(found: str) -> str:
    if found == "else":
        return "'else' must follow the '}' of an 'if'"
    if found in _TRANSITION_CLAUSES:
        return f"'{found}' belongs on its transition's first line, before the colon"
    starts = (*STATEMENT_WORDS, *SOFT_STATEMENT_WORDS, "for", "if")
    advice = our_spelling(found) or did_you_mean(found, starts)
    advice = advice or f"; a statement starts with {_choice(starts)}"
    return f"unknown statement {quoted(found)}{advice}"


def _starts_arc(before: str) -> bool:
    """Whether an input or a clause of a transition could start here, and no condition."""
    line = before.strip()
    in_transition = (line.startswith("transition") or line[-1:] in ("", ",")) and "->" not in line
    return in_transition and not re.search(r"\b(if|and|or|not)[\s(]*$", before[-100:])


def _guard_advice(found: str, before: str, expected: Collection[str]) -> str:
    """For those who want a transition to test a place."""
    if (found == "not" and _starts_arc(before)) or (found == "if" and "takes" in expected):
        return f"; {INHIBITOR}"
    if re.search(r"\s-o\s+$", before[-100:]) and "->" in expected:
        return f"; {INHIBITOR}"
    if "takes" in expected and _last_clause(before) == "unless":
        if found in ("or", "and"):
            return "; put commas between the places, any of which then holds the transition back"
        if found in ("==", "!=", "<", "<=", ">", ">=", "="):
            return "; 'unless 2 * c' holds the transition back while c has 2 tokens or more"
    return ""


def _limit_advice(found: str, before: str, expected: Collection[str]) -> str:
    """For those who look for a time limit or a cost."""
    tail, clause = before[-100:], _last_clause(before)
    if "WORD" not in expected and (advice := our_spelling(found, on_place="capacity" in expected)):
        return advice
    if found == "closed" and "WORD" not in expected:
        return f"; {CLOSED}"
    if found in ("to", "..") and before.lstrip().startswith("closed"):
        return f"; the form is: {_FORMS['closed']}"
    if re.search(r"\bdelay\s*(\w+\s*\.\.\s*)?$", tail) and found in ("", "..", ","):
        return "; write both ends, as in 'delay 0..5', or 'delay 2' for no longest stay"
    in_brackets = re.search(rf"\b{clause}\s*[(\[]\s*\w+\s*$", tail)
    if found in ("to", "..") or in_brackets or (found in ("<", "<=") and tail.rstrip().endswith(clause)):
        ranges = {"takes": DURATION, "delay": LONGEST_STAY, "from": WINDOW, "until": WINDOW}
        if clause in ranges:
            return f"; {ranges[clause]}"
    return ""


def _clause_advice(found: str, before: str, expected: Collection[str]) -> str:
    """For a clause that is spelled well, but stands in the wrong spot."""
    if found in _TRANSITION_CLAUSES and "WORD" not in expected:
        if "capacity" in expected:
            return f"; '{found}' is for transitions, and a place has 'delay 2..5' or a 'closed' line"
        if ":" in before:
            return f"; '{found}' goes before the colon"
        if found == "until" and before.lstrip().startswith("goal"):
            return f"; {DEADLINE}"
    if "takes" not in expected:
        return ""
    if found == "delay":
        return "; a transition 'takes' time, and 'delay' is for places"
    if found == ",":
        return "; clauses have no commas between them, as in: transition t takes 2 uses r: a -> b"
    if not found:
        return "; the clauses and the colon stand on the transition's first line, and the arcs may follow it"
    return ""


def _last_clause(before: str) -> str:
    """The word that began the clause in which the text ends, or nothing."""
    words = re.findall(r"\b(takes|uses|unless|from|until|delay|capacity|for)\b|:", before[-100:])
    return str(words[-1]) if words else ""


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
    if found.isidentifier() and found not in KEYWORDS and found not in _CLAUSES:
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
