"""What people type who know other tools or other words, and how this language says it."""

from __future__ import annotations

INHIBITOR = "an inhibitor arc is written with 'unless', before the colon: transition t unless c: a -> b"
LONGEST_STAY = "a limit on a token's stay is a range on its place: place p delay 2..5"
DURATION = (
    "a duration is one number; for a time from 2 to 5, "
    "let the token stay in a place between two transitions: place p delay 2..5"
)
TIMED_TOKEN = (
    "a token has no time stamp: to start late, write 'from 5' on the transition that takes it; "
    "to hold back new tokens, write 'delay 5' on their place"
)
WINDOW = "a window is written: transition t from 5 until 9: a -> b"
CLOSED = "downtime has a line of its own: closed oven from 20 until 24"
NO_END = "a plain delay, as in 'delay 2', lets a token stay for ever"
DEADLINE = "a deadline is 'until' on a transition, as in: transition t takes 2 until 30: a -> b"
_DUE = "a due date that may be missed is a term: minimize late(t, 30)"
_COST = "a cost for each firing is a term: minimize 5 * count(t)"

_WORDS = {
    "deadline deadlines latest before by": f"{DEADLINE}; {_DUE}",
    "due due_date duedate tardiness tardy lateness penalty": f"{_DUE}; {DEADLINE}",
    "release released earliest after arrives": "a release date is 'from': transition t from 5: a -> b",
    "cost costs price total_cost": _COST,
    "inhibit inhibits inhibitor inhibited inhibited_by without": INHIBITOR,
    "when guard": INHIBITOR,
    "between window": WINDOW,
    "every repeat daily": "a loop repeats a period: closed m from 24 * d until 24 * d + 8 for d in 0..4",
    "completion flowtime": "the sum of a transition's completion times is a term: minimize late(t, 0)",
    "timeout expires lifetime within max_wait max_stay max_delay": f"{LONGEST_STAY}; {DEADLINE}",
    "urgent nowait no_wait immediately": "a token that must move on at once lies in: place p delay 0..0",
    "downtime holiday break maintenance unavailable calendar shift open": CLOSED,
    "max limit bound cap size holds": "a limit on a place's tokens is written: place p capacity 2",
    "objective optimize optimise maximize maximise": "write what to lower: minimize makespan, 5 * count(t)",
    "priority": "there are no priorities; 'unless p' holds a transition back while p has a token",
    "duration lasts": "a duration is written: transition t takes 3: a -> b",
    "var const local set": "a value is named with 'param', or inside a loop with 'let': let d = 2 * i",
}
_ADVICE = {word: advice for words, advice in _WORDS.items() for word in words.split()}


def our_spelling(word: str, on_place: bool = False) -> str:
    """The end of a message about a word that the language lacks, or nothing."""
    advice = _ADVICE.get(word.lower())
    if advice is None:
        return ""
    return f"; {LONGEST_STAY}; {DEADLINE}" if on_place and DEADLINE in advice else f"; {advice}"
