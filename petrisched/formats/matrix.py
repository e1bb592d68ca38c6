"""Place-timed nets as a pair of files: NAME_init.txt with the markings, NAME_matrix.txt with the arcs."""

from __future__ import annotations

from pathlib import Path

from petrisched.formats.project import SizeCheck
from petrisched.formats.rows import next_row, refuse_more, rows_of
from petrisched.formats.text import Source, read_source
from petrisched.model.net import Arc, Goal, Net, Place, Transition

_INIT, _MATRIX = "_init.txt", "_matrix.txt"


def read(source: Source) -> Net:
    """Read the pair, given either of its files."""
    ending = next((end for end in (_INIT, _MATRIX) if source.name.lower().endswith(end)), None)
    if ending is None or not source.is_file:
        raise source.error(f"a matrix model is two files in one folder, named NAME{_INIT} and NAME{_MATRIX}")
    other = _partner(source, ending, _MATRIX if ending == _INIT else _INIT)
    init, matrix = (source, other) if ending == _INIT else (other, source)
    places, goal = _read_places(init)
    transitions = _read_transitions(matrix, places)
    return Net(places, transitions, goal, source.stem.rpartition("_")[0] or "net")


def _partner(source: Source, ending: str, wanted: str) -> Source:
    path = Path(source.name)
    stem = path.name[: -len(ending)]
    spellings = (wanted, wanted.upper(), wanted.title(), wanted[:-4] + ".TXT", wanted[:-4].title() + ".txt")
    for spelling in spellings:
        partner = path.with_name(stem + spelling)
        try:
            if partner.exists():
                return read_source(partner)
        except OSError:
            break
    raise source.error(f"the other half of this model, '{stem}{wanted}', must be in the same folder")


def _read_places(init: Source) -> tuple[tuple[Place, ...], tuple[Goal, ...]]:
    rows = rows_of(init)
    first = next_row(init, rows, "the initial marking")
    SizeCheck(init).add(first.line, places=len(first.words))
    marking = first.numbers()
    delays = next_row(init, rows, "the place delays").exactly(len(marking), "a delay for each place")
    wanted = next_row(init, rows, "the goal marking").exactly(len(marking), "a goal for each place")
    refuse_more(rows, "the initial marking, the delays and the goal marking")
    # A resource cannot have a delay. A plain place with that count as its goal behaves the same.
    places = tuple(
        Place(f"p{p}", tokens, delay, resource=0 < tokens == final and not delay)
        for p, (tokens, delay, final) in enumerate(zip(marking, delays, wanted, strict=True), 1)
    )
    goal = (
        Goal(place.name, final) for place, final in zip(places, wanted, strict=True) if not place.resource
    )
    return places, tuple(goal)


def _read_transitions(matrix: Source, places: tuple[Place, ...]) -> tuple[Transition, ...]:
    size = SizeCheck(matrix)
    transitions = []
    for t, row in enumerate(rows_of(matrix), 1):
        size.add(row.line, transitions=1)
        changes = row.exactly(len(places), "a transition, with a number for each place,", signed=True)
        arcs = [(place.name, change) for place, change in zip(places, changes, strict=True) if change]
        inputs = tuple(Arc(name, -change) for name, change in arcs if change < 0)
        outputs = tuple(Arc(name, change) for name, change in arcs if change > 0)
        transitions.append(Transition(f"t{t}", 0, inputs, outputs))
    if not transitions:
        raise matrix.error_at_end("the matrix has no rows")
    return tuple(transitions)
