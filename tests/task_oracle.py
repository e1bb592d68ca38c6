"""All solutions of a tiny task model, from the meaning of each constraint. It knows no propagator."""

from itertools import combinations, permutations

import numpy as np

from oracle import TooLarge
from petrisched.structure.tasks import MAKESPAN, ZERO, Time

MOST_ROWS = 200_000


class Solutions:
    """A row for each solution, and in an ordered model for each way to rank its times as well."""

    def __init__(self, model):
        self.model, self.values, self.ranks = model, np.zeros((1, 0), np.int16), None
        for variable, (least, most) in enumerate(zip(model.lower, model.upper, strict=True)):
            domain = np.arange(least, most + 1, dtype=np.int16)
            if len(self.values) * len(domain) > MOST_ROWS:
                raise TooLarge
            rows = np.repeat(self.values, len(domain), axis=0)
            self.values = np.column_stack([rows, np.tile(domain, len(self.values))])
            self.keep(self.simple_constraints(variable))
        self.keep(self.cumulatives())
        if model.ordered:
            self.add_ranks()
            ordered = [x for x in model.precedences if x.ordered]
            self.keep(
                ~self.holds(x.when) | self.precedes(Time(x.before), Time(x.after), True) for x in ordered
            )
        for unary in model.unaries:
            self.keep(self.unary(unary))
        for reservoir in model.reservoirs:
            self.keep(self.reservoir(reservoir))

    def keep(self, masks):
        mask = np.ones(len(self.values), bool)
        for each in masks:
            mask &= each
        self.values = self.values[mask]
        self.ranks = None if self.ranks is None else self.ranks[mask]

    def at(self, time):
        return self.values[:, time.variable].astype(np.int64) + time.offset

    def holds(self, literal):
        side, value = literal
        return self.at(Time(side >> 1)) * (-1 if side & 1 else 1) >= value

    def precedes(self, before, after, ordered):
        """With `ordered`, a tie is broken by the ranks."""
        if not (ordered and self.model.ordered and before.offset == after.offset):
            return self.at(before) <= self.at(after)
        return self.ranks[:, before.variable] < self.ranks[:, after.variable]

    def simple_constraints(self, last):
        """Those that the variable `last` completes."""
        for before, after, gap, when, _ in self.model.precedences:
            if max(before, after, when.side >> 1) == last:
                yield ~self.holds(when) | (self.at(Time(after)) >= self.at(Time(before, gap)))
        for clause in self.model.clauses:
            if max((side >> 1 for side, _ in clause), default=0) == last:
                yield sum(map(self.holds, clause), np.zeros(len(self.values), int)) > 0
        for weights, most in self.model.linears:
            if max(weights, default=0) == last:
                yield sum(weight * self.at(Time(variable)) for variable, weight in weights.items()) <= most

    def cumulatives(self):
        for resource, capacity in enumerate(self.model.capacities):
            users = [(x, x.demands[resource]) for x in self.model.activities if resource in x.demands]
            for now in (self.at(x.start) for x, _ in users):
                used = 0
                for x, (variable, least, _) in users:
                    runs = (self.at(x.start) <= now) & (now < self.at(x.end))
                    used = used + runs * (least if variable == ZERO else self.at(Time(variable)))
                yield used <= capacity

    def add_ranks(self):
        times, values, ranks = [x for x in self.model.times if x != MAKESPAN], [], []
        for order in permutations(times):
            rows = self.values[(np.diff(self.values[:, order], axis=1) >= 0).all(axis=1)]
            rank = np.zeros(len(self.model.lower), np.int8)
            rank[[*order, MAKESPAN]] = range(1, len(order) + 2)
            values.append(rows)
            ranks.append(np.tile(rank, (len(rows), 1)))
        self.values, self.ranks = np.concatenate(values), np.concatenate(ranks)

    def leads(self, one, other, gap=0):
        """Both intervals are present, and the one is over that long before the other starts."""
        both = self.holds(one.present) & self.holds(other.present)
        return both & self.precedes(one.end.later(gap), other.start, one.instant)

    def unary(self, unary):
        intervals, direct = unary.intervals, unary.setups.direct
        for one, other in combinations(intervals, 2):
            yield (
                ~(self.holds(one.present) & self.holds(other.present))
                | self.leads(one, other)
                | self.leads(other, one)
            )
        for x in intervals:
            for start, end in unary.closed:
                yield ~self.holds(x.present) | (self.at(x.end) <= start) | (self.at(x.start) >= end)
        # With None for the machine's start and its goal, neighbours keep the gap of free moves.
        for a, b in [(None, None), *permutations([None, *intervals], 2)]:
            adjacent = self.leads(a, b) if a and b else self.holds((a or b).present if a or b else (0, 0))
            for c in intervals:
                if c is not a and c is not b:
                    after_a = self.leads(a, c) if a else self.holds(c.present)
                    adjacent &= ~(after_a & (self.leads(c, b) if b else True))
            row, end = direct[a.leaves if a else 0], a.end if a else Time(ZERO)
            if b is None and row[-1]:
                yield ~adjacent | (self.at(end) + row[-1] <= self.at(Time(MAKESPAN)))
            for when, state, _ in b.needs if b else ():
                yield ~(adjacent & self.holds(when)) | (self.at(end) + row[state] <= self.at(b.start))

    def has_arrived(self, giving, taking, ordered):
        return self.holds(giving.present) & self.precedes(giving.time, taking.time, ordered)

    def reservoir(self, reservoir):
        for taking in (event for event in reservoir.events if event.change < 0):
            level = reservoir.level
            for event in reservoir.events:
                if event.change > 0:
                    level = level + event.change * self.has_arrived(event, taking, reservoir.ordered)
                else:
                    is_later = (
                        self.precedes(taking.time, event.time, True)
                        if reservoir.ordered
                        else self.at(taking.time) < self.at(event.time)
                    )
                    level = level + event.change * (self.holds(event.present) & ~is_later)
            yield ~self.holds(taking.present) | (level >= 0)
