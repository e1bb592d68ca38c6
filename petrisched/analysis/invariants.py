"""Place and transition invariants, by Farkas's elimination on the sparse incidence matrix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import count, product
from math import gcd
from typing import NamedTuple, TypeAlias

from petrisched.model.net import IndexedArcs
from petrisched.runtime.control import Control

MAX_INVARIANTS = 1000
_BASE_EFFORT = 300_000
_EFFORT_PER_ENTRY = 60
LARGEST_WEIGHT = 2**63

Vector: TypeAlias = dict[int, int]


class Flows(NamedTuple):
    """Weights under which rows sum to zero, smallest first, and whether they are all that were asked for."""

    vectors: list[Vector]
    complete: bool


class Row(NamedTuple):
    weights: Vector
    rest: Vector
    """The weighted sum of the matrix's rows, which is still to be brought to zero."""


def transposed(rows: Sequence[IndexedArcs], width: int) -> list[IndexedArcs]:
    columns: list[list[tuple[int, int]]] = [[] for _ in range(width)]
    for i, row in enumerate(rows):
        for j, entry in row:
            columns[j].append((i, entry))
    return list(map(tuple, columns))


def semiflows(matrix: Sequence[IndexedArcs], control: Control) -> Flows:
    """The minimal flows with positive weights.

    The effort is capped in proportion to the matrix, since there can be exponentially many.
    """
    return _Elimination(matrix, control).run()


class _Elimination:
    """Clears one column at a time, by adding rows that have opposite signs in it."""

    def __init__(self, matrix: Sequence[IndexedArcs], control: Control) -> None:
        self._control = control
        self._allowance = _BASE_EFFORT + _EFFORT_PER_ENTRY * sum(map(len, matrix))
        self._effort = 0
        self._exact = True
        self._keys = count()
        self._rows: dict[int, Row] = {}
        self._signs: dict[int, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
        self._sizes: dict[int, int] = defaultdict(int)
        self._starting_with: dict[int, set[int]] = defaultdict(set)
        for i, entries in enumerate(matrix):
            self._add(Row({i: 1}, dict(entries)))

    def run(self) -> Flows:
        queue = [(self._cost(column), column) for column in self._signs]
        heapify(queue)
        while queue and self._effort < 2 * self._allowance and not self._control.should_stop():
            cost, column = heappop(queue)
            if self._cost(column) > cost:
                heappush(queue, (self._cost(column), column))
            else:
                self._clear(column)
        vectors = [dict(sorted(row.weights.items())) for row in self._rows.values() if not row.rest]
        vectors.sort(key=lambda vector: (len(vector), list(vector)))
        return Flows(vectors, self._exact and not queue)

    def _cost(self, column: int) -> tuple[int, int]:
        """How many more rows clearing a column may leave, then how long the rows in it are."""
        negative, positive = map(len, self._signs[column])
        return negative * positive - negative - positive, self._sizes[column]

    def _clear(self, column: int) -> None:
        negative, positive = map(sorted, self._signs[column])
        pairs = self._adjacent_pairs(negative, positive) if self._exact else None
        if pairs is None:
            self._exact = False
            pairs = list(self._few_pairs(negative, positive))
        sums = [cancelled(self._rows[low], self._rows[high], column) for low, high in pairs]
        self._effort += sum(10 + 2 * (len(row.weights) + len(row.rest)) for row in sums)
        for key in negative + positive:
            self._remove(key)
        for row in sums:
            if max(row.weights.values()) < LARGEST_WEIGHT and (self._exact or not self._holds_another(row)):
                self._add(row)
            else:
                self._exact = False

    def _adjacent_pairs(self, negative: list[int], positive: list[int]) -> list[tuple[int, int]] | None:
        """Two rows have a minimal sum just when no third row lies within them. None if too costly."""
        pairs = []
        for low, high in product(negative, positive):
            if self._effort > self._allowance:
                return None
            support = self._rows[low].weights.keys() | self._rows[high].weights.keys()
            if all(key in (low, high) for key in self._rows_within(support)):
                pairs.append((low, high))
        return pairs

    def _few_pairs(self, negative: list[int], positive: list[int]) -> Iterator[tuple[int, int]]:
        """Pair each row with only the shortest of the other sign, so that the rows stop multiplying."""
        if negative and positive:
            low, high = (
                min(keys, key=lambda key: len(self._rows[key].weights)) for keys in (negative, positive)
            )
            yield from ((key, high) for key in negative)
            yield from ((low, key) for key in positive if key != high)

    def _holds_another(self, row: Row) -> bool:
        return next(self._rows_within(set(row.weights)), None) is not None

    def _rows_within(self, support: set[int]) -> Iterator[int]:
        self._effort += len(support)
        for first in support:
            for key in self._starting_with.get(first, ()):
                self._effort += 1
                if support.issuperset(self._rows[key].weights):
                    yield key

    def _add(self, row: Row) -> None:
        key = next(self._keys)
        self._rows[key] = row
        self._starting_with[next(iter(row.weights))].add(key)
        for column, entry in row.rest.items():
            self._signs[column][entry > 0].add(key)
            self._sizes[column] += len(row.weights) + len(row.rest)

    def _remove(self, key: int) -> None:
        row = self._rows.pop(key)
        self._starting_with[next(iter(row.weights))].remove(key)
        for column, entry in row.rest.items():
            self._signs[column][entry > 0].remove(key)
            self._sizes[column] -= len(row.weights) + len(row.rest)


def cancelled(one: Row, other: Row, column: int) -> Row:
    """The sum of two rows, in lowest terms, that is zero in a column where neither is."""
    factors = other.rest[column], -one.rest[column]
    weights, rest = _mix(one.weights, other.weights, *factors), _mix(one.rest, other.rest, *factors)
    if (divisor := gcd(*weights.values())) > 1:
        weights, rest = ({i: entry // divisor for i, entry in part.items()} for part in (weights, rest))
    return Row(weights, rest)


def _mix(one: Vector, other: Vector, one_factor: int, other_factor: int) -> Vector:
    total = {i: entry * one_factor for i, entry in one.items()}
    for i, entry in other.items():
        if value := total.get(i, 0) + entry * other_factor:
            total[i] = value
        else:
            del total[i]
    return total
