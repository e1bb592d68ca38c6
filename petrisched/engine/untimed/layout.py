"""How untimed markings are packed into 64-bit words, and the net's arcs in that form.

Each place has a field of just a few bits that never straddles a word. Firing is then one subtraction
and one addition a word, and 64 transitions at a time are tested by looking up 8 bits of the marking.
The widths are a guess: a firing that overflows a field is noticed, and the search takes a wider layout.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, cycle
from operator import and_
from typing import NamedTuple

from petrisched.engine.guards import effects, guards
from petrisched.model.limits import Capacity, GoalAtMost
from petrisched.model.net import Net, full_goal, indexed

WORD = 64
_ALL = 2**WORD - 1
_WINDOW = 8
_MOST_TABLES = 2048
_MOST_SLEEPERS = 512

_Needs = dict[int, dict[int, list[int]]]
"""By place and weight: the transitions that fewer tokens allow, and those that as many or more allow."""


class Field(NamedTuple):
    """Where a place's token count lies in a packed marking."""

    word: int
    shift: int
    mask: int


class Tests(NamedTuple):
    """What decides which of 64 transitions, one bit each, are enabled."""

    transitions: int
    lookups: list[tuple[int, int, list[int]]]
    """Word, shift, and for each value of the 8 bits there the transitions that it allows."""
    thresholds: list[tuple[Field, int, int, int]]
    """A field, a weight, and the transitions that are allowed when it holds less, and when it does not."""


class Layout:
    """One choice of field widths. `bounds` holds the most tokens of each place, where that is known."""

    def __init__(self, net: Net, bounds: Sequence[int | None] | None = None, least_width: int = 1) -> None:
        self.net = net
        self._bounds = list(bounds or [None] * len(net.places))
        for limit in net.limits_of(Capacity):
            p = net.place_index[limit.place]
            self._bounds[p] = min(limit.tokens, self._bounds[p] or limit.tokens)
        self._guards = guards(net)
        self._inputs = [indexed(net, transition.inputs) for transition in net.transitions]
        self._effects = effects(net)
        # Unless its bound is lower, expect a place to hold as many tokens as the fullest one starts with.
        expected = max((place.tokens for place in net.places if not place.resource), default=0)
        self._width = max(least_width, min(_WINDOW, expected.bit_length()))
        self.fields = self._fields(self._width)
        self.words = _word_count(self.fields)
        while self._width < _WINDOW and _word_count(wider := self._fields(self._width + 1)) == self.words:
            self.fields, self._width = wider, self._width + 1

    def widened(self) -> Layout:
        """The layout to try after an overflow. Widths double, so there are at most six tries."""
        return Layout(self.net, self._bounds, 1 << self._width.bit_length())

    def pack(self, tokens: Sequence[int]) -> list[int]:
        """A marking's words. Each count must fit its field."""
        words = [0] * self.words
        for count, (word, shift, _) in zip(tokens, self.fields, strict=True):
            words[word] |= count << shift
        return words

    def top_bits(self) -> list[int]:
        """The highest bit of every field: a carry out of one of them is an overflow."""
        return self.pack([(field.mask + 1) // 2 for field in self.fields])

    def goal_range(self) -> tuple[list[int], list[int]] | None:
        """The lowest and the highest goal marking, packed; None if no marking of this layout is a goal."""
        low, high = [0] * len(self.fields), [field.mask for field in self.fields]
        for place, tokens, at_least in full_goal(self.net):
            p = self.net.place_index[place]
            if tokens > high[p]:
                return None
            low[p], high[p] = tokens, high[p] if at_least else tokens
        for limit in self.net.limits_of(GoalAtMost):
            p = self.net.place_index[limit.place]
            high[p] = min(high[p], limit.tokens)
        return (self.pack(low), self.pack(high)) if self.net.goal else None

    def guarded_bits(self, transition: int) -> list[tuple[int, int]]:
        """The fields in which more tokens can disable the transition, as (word, bits)."""
        fields = [self.fields[p] for p, _ in self._guards[transition]]
        return [(word, mask << shift) for word, shift, mask in fields]

    def changes(self, transition: int) -> list[tuple[int, int, int]]:
        """What a firing does, as (word, amount taken, amount given)."""
        # Short markings list every word, so that the firing loop always has one length.
        amounts = {word: [0, 0] for word in range(self.words)} if self.words <= 2 else {}
        for p, change in self._effects[transition]:
            word, shift, _ = self.fields[p]
            amounts.setdefault(word, [0, 0])[change > 0] += abs(change) << shift
        return [(word, taken, given) for word, (taken, given) in amounts.items()]

    def tests(self) -> list[Tests]:
        """The enabling tests for each run of 64 transitions."""
        tests: list[Tests] = []
        tables = 0
        for first in range(0, max(1, len(self._inputs)), WORD):
            run = self._inputs[first : first + WORD]
            needs: _Needs = defaultdict(lambda: defaultdict(lambda: [_ALL, _ALL]))
            for bit, inputs in enumerate(run):
                for p, weight in inputs:
                    needs[p][weight][0] &= ~(1 << bit)
                for p, weight in self._guards[first + bit]:
                    needs[p][weight][1] &= ~(1 << bit)
            tests.append(self._tests(len(run), needs, with_tables=tables < _MOST_TABLES))
            tables += len(tests[-1].lookups)
        return tests

    def harmless(self) -> list[list[int]]:
        """For each transition, the set of those that can never disable it, among the first few hundred."""
        count = max(1, min(len(self._inputs), _MOST_SLEEPERS))
        drained_by, filled_by = [0] * len(self.fields), [0] * len(self.fields)
        for t, effect in enumerate(self._effects[:count]):
            for p, change in effect:
                (drained_by if change < 0 else filled_by)[p] |= 1 << t
        rows = []
        for inputs, guarded in zip(self._inputs, self._guards, strict=True):
            harmful = 0
            for p, _ in guarded:
                harmful |= filled_by[p]
            for p, _ in inputs:
                harmful |= drained_by[p]
            rows.append([~harmful >> shift & _ALL for shift in range(0, count, WORD)])
        return rows

    @cached_property
    def _least_counts(self) -> list[int]:
        """What each field must hold whatever happens: the initial tokens, and the change by one firing."""
        counts = [max(1, place.tokens) for place in self.net.places]
        for effect in self._effects:
            for p, change in effect:
                counts[p] = max(counts[p], abs(change))
        return counts

    def _fields(self, usual: int) -> list[Field]:
        fields = []
        word = shift = 0
        for least, bound in zip(self._least_counts, self._bounds, strict=True):
            width = max(least.bit_length(), usual if bound is None else min(usual, bound.bit_length()))
            if shift + width > WORD:
                word, shift = word + 1, 0
            fields.append(Field(word, shift, (1 << width) - 1))
            shift += width
        return fields

    def _tests(self, count: int, needs: _Needs, with_tables: bool) -> Tests:
        tests = Tests((1 << count) - 1, [], [])
        for p in sorted(needs):
            field = word, shift, mask = self.fields[p]
            if mask >> _WINDOW or not with_tables:
                tests.thresholds.extend(
                    (field, weight, less, more) for weight, (less, more) in needs[p].items()
                )
                continue
            last = tests.lookups[-1] if tests.lookups else None
            if last is None or last[0] != word or mask << (shift - last[1]) >> _WINDOW:
                tests.lookups.append((word, shift, [_ALL] * 2**_WINDOW))
            _, start, table = tests.lookups[-1]
            allowed = [_ALL] * (mask + 1)
            for weight, (less, more) in needs[p].items():
                below = min(weight, mask + 1)
                allowed = list(map(and_, allowed, [less] * below + [more] * (mask + 1 - below)))
            if shift > start:
                allowed = list(chain.from_iterable([others] * 2 ** (shift - start) for others in allowed))
            table[:] = list(map(and_, table, cycle(allowed)))
        return tests


def _word_count(fields: list[Field]) -> int:
    return fields[-1].word + 1 if fields else 1
