"""The positions of nodes: those that a file gives, and rough ones for a net that has none."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from petrisched.formats.pnml.elements import Element
from petrisched.model.net import Net, Place, Transition

Positions: TypeAlias = dict[tuple[str, str], tuple[int, int]]

SPACING = 100
_FARTHEST = 1_000_000


def read_positions(pages: Iterable[Sequence[Element]]) -> dict[Element, tuple[int, int]]:
    """Each page has coordinates of its own, so it is put below the pages before it."""
    positions: dict[Element, tuple[int, int]] = {}
    bottom = None
    for page in pages:
        drawn = {node: position for node in page if (position := _position(node))}
        if drawn:
            heights = [y for _, y in drawn.values()]
            shift = 0 if bottom is None else bottom + SPACING - min(heights)
            positions |= {node: (x, y + shift) for node, (x, y) in drawn.items()}
            bottom = max(heights) + shift
    one_heap = len(positions) > 1 and len(set(positions.values())) == 1
    return {} if one_heap else positions


def _position(node: Element) -> tuple[int, int] | None:
    """A position that is no pair of usable numbers is passed over: it cannot change the net."""
    given = (node.graphics or {}).get("position", {})
    try:
        x, y = (float(given.get(axis) or node.attributes.get(f"position{axis}", "")) for axis in "xy")
    except ValueError:
        return None
    return (round(x), round(y)) if abs(x) <= _FARTHEST and abs(y) <= _FARTHEST else None


def written_positions(net: Net) -> Positions:
    """A position for every node. Those that the net's drawing lacks stand below it."""
    rough = in_columns(net.places, net.transitions)
    given = {node: net.positions[node] for node in rough if node in net.positions}
    bottom = max((y for _, y in given.values()), default=0)
    return {node: (x, bottom + y) for node, (x, y) in rough.items()} | given


def in_columns(places: Sequence[Place], transitions: Sequence[Transition]) -> Positions:
    """Columns by distance from the marked places, so that an editor does not open on one heap of nodes.

    The reader knows these positions by working them out again, in the files of every version.
    """
    after: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for name, _, inputs, outputs in transitions:
        for arc in inputs:
            after["place", arc.place].append(("transition", name))
        after["transition", name] = [("place", arc.place) for arc in outputs]
    queue = [("place", place.name) for place in places if place.tokens and not place.resource]
    columns = dict.fromkeys(queue, 1)
    for node in queue:
        for target in after[node]:
            if target not in columns:
                columns[target] = columns[node] + 1
                queue.append(target)
    rows: Counter[int] = Counter()
    positions = {}
    for node in [("place", p.name) for p in places] + [("transition", t.name) for t in transitions]:
        column = columns.get(node, 1)
        rows[column] += 1
        positions[node] = column * SPACING, rows[column] * SPACING
    return positions
