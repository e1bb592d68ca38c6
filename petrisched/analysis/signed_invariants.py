"""The invariants that need weights of both signs, by Gauss's elimination on the sparse incidence matrix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from petrisched.analysis.invariants import LARGEST_WEIGHT, Flows, Row, cancelled
from petrisched.model.net import IndexedArcs

_EFFORT = 100_000


def signed_flows(matrix: Sequence[IndexedArcs], semiflows: Flows) -> Flows:
    """Weights on rows that sum to zero. If `complete`, they and the semiflows span all such weights,
    and none of them could be spared.

    Adding enough of the semiflows makes any flow on their rows positive, so they span those already. It
    is left to find flows that are independent on the other rows: these are what remains of those rows,
    if a row of a semiflow is the pivot wherever there is one.
    """
    covered = {i for vector in semiflows.vectors for i in vector}
    if len(covered) == len(matrix) or not semiflows.complete:
        return Flows([], semiflows.complete)
    effort = sum(map(len, matrix))
    if effort > _EFFORT:
        return Flows([], complete=False)
    rows = {i: Row({i: 1}, dict(entries)) for i, entries in enumerate(matrix)}
    columns: dict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for column in row.rest:
            columns[column].add(i)
    queue = [(len(members), column) for column, members in columns.items()]
    heapify(queue)
    while queue and effort <= _EFFORT:
        size, column = heappop(queue)
        if len(members := columns[column]) > size:
            heappush(queue, (len(members), column))
        elif members:
            chosen = min(
                members, key=lambda i: (i not in covered, len(rows[i].weights) + len(rows[i].rest), i)
            )
            pivot = rows.pop(chosen)
            for other in pivot.rest:
                columns[other].discard(chosen)
            for i in list(members):
                rows[i] = row = cancelled(rows[i], pivot, column)
                effort += 4 + (len(row.weights) + len(row.rest)) // 4 + len(pivot.rest)
                for other in pivot.rest:
                    (columns[other].add if other in row.rest else columns[other].discard)(i)
                if max(map(abs, row.weights.values())) >= LARGEST_WEIGHT:
                    effort += _EFFORT
                if effort > _EFFORT:
                    break
    vectors = []
    for i, (weights, rest) in rows.items():
        if not rest and i not in covered:
            sign = 1 if weights[min(weights)] > 0 else -1
            vectors.append({j: sign * weight for j, weight in sorted(weights.items())})
    vectors.sort(key=lambda vector: (len(vector), list(vector)))
    return Flows(vectors, effort <= _EFFORT)
