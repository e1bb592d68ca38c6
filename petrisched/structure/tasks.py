"""The task model: a net read as tasks with start times, under constraints on whole-number variables.

A Boolean is a variable from 0 to 1. Variable `v` has two sides: `2v` is the variable and `2v + 1` its
negation. So every literal has one form, "this side is at least that value".

Firings of one instant still go one after another. The time variables therefore have a rank beside their
value, and an *ordered* precedence or an *instant* release asks for a higher rank where the times are equal.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

LARGEST = 2**30 - 2
"""No variable, gap or demand is larger, so that the solver can add two of them in 32 bits."""
LONGEST = 2**29 - 1
"""No time is later, so that the solver can add four of them."""
IMPOSSIBLE = LARGEST + 1
"""A gap that no schedule can keep."""
ZERO, MAKESPAN = 0, 1
"""The first two variables."""


class NoTaskModel(Exception):
    """What stands in the way of an exact task model, and the transitions at fault."""

    def __init__(self, reason: str, transitions: Iterable[int] = ()) -> None:
        super().__init__(reason)
        self.transitions = frozenset(transitions)


class Literal(NamedTuple):
    side: int
    value: int

    def __invert__(self) -> Literal:
        return Literal(self.side ^ 1, 1 - self.value)


TRUE = Literal(2 * ZERO, 0)
FALSE = ~TRUE


class Time(NamedTuple):
    """A variable plus a constant."""

    variable: int
    offset: int = 0

    def later(self, gap: int) -> Time:
        return Time(self.variable, self.offset + gap)

    def at_least(self, time: int) -> Literal:
        return Literal(2 * self.variable, max(-LARGEST, min(time - self.offset, IMPOSSIBLE)))

    def at_most(self, time: int) -> Literal:
        return ~self.at_least(time + 1)


class Mode(NamedTuple):
    """One of the transitions that can carry out a task, and whether it does."""

    transition: int
    chosen: Literal


class Task(NamedTuple):
    """A possible firing. If it is present, exactly one of its modes is chosen."""

    start: Time
    present: Literal
    modes: tuple[Mode, ...]
    job: int
    """Tasks of one part share this number."""


class Precedence(NamedTuple):
    """While `when` holds, `after >= before + gap`."""

    before: int
    after: int
    gap: int
    when: Literal
    ordered: bool


class Linear(NamedTuple):
    """The sum of weight times variable is at most `most`."""

    weights: dict[int, int]
    most: int


class Need(NamedTuple):
    """While `when` holds, an interval needs its machine in this state, and lasts at least `length`."""

    when: Literal
    state: int
    length: int


class Interval(NamedTuple):
    """A time for which a task holds a unary resource."""

    task: int
    start: Time
    end: Time
    present: Literal
    needs: tuple[Need, ...]
    leaves: int
    """The state in which it leaves the machine."""
    instant: bool
    """Whether a firing may release the resource at its own start."""
    follows: bool = False
    """Whether it is the same step as the interval before it in the list, on the next part of the lot."""

    @property
    def length(self) -> int:
        return min(need.length for need in self.needs)


class Setups(NamedTuple):
    """Times between the states of a machine. It starts in state 0, and the last column is the goal."""

    direct: list[list[int]]
    """By free moves alone. This much lies between an interval and the next one."""
    least: list[list[int]]
    """By free moves and tasks. This much lies between an interval and any later one."""


NO_SETUPS = Setups([[0, 0]], [[0, 0]])


class Unary(NamedTuple):
    """Intervals of which no two overlap."""

    intervals: list[Interval]
    setups: Setups = NO_SETUPS
    closed: Sequence[tuple[int, int]] = ()
    """Periods that no interval overlaps. Clauses say so too; here they sharpen edge-finding."""

    @property
    def needs_succession(self) -> bool:
        """Whether gaps between pairs fall short of the whole truth, so that neighbours must be known."""
        return self.setups.direct != self.setups.least or any(len(i.needs) > 1 for i in self.intervals)


class Amount(NamedTuple):
    """A variable from `least` to `most`, or a constant where those are equal."""

    variable: int
    least: int
    most: int


class Activity(NamedTuple):
    """From start to end a task takes these amounts of the cumulative resources; none if it is absent."""

    task: int
    start: Time
    end: Time
    length: int
    demands: dict[int, Amount]


class Event(NamedTuple):
    """A task takes tokens from a reservoir, or gives some."""

    task: int
    time: Time
    change: int
    present: Literal
    partner: int = -1
    """The event that gives back what this one takes, or the reverse."""
    previous: int = -1
    """An event of the same sign that is sure to come first."""


class Reservoir(NamedTuple):
    """A level that never falls below 0."""

    level: int
    events: list[Event]
    ordered: bool
    """Whether that holds after each firing of an instant, and not only after all of them."""
    implied: bool = False
    """Whether a cumulative resource already keeps the level from one instant to the next."""


@dataclass
class TaskModel:
    """Minimise the variable `objective`."""

    lower: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    """The variables that are times."""
    booleans: list[int] = field(default_factory=list)
    splits: set[int] = field(default_factory=set)
    """The times that a search must fix. For the others, the earliest value is right."""
    tasks: list[Task] = field(default_factory=list)
    precedences: list[Precedence] = field(default_factory=list)
    clauses: list[list[Literal]] = field(default_factory=list)
    linears: list[Linear] = field(default_factory=list)
    unaries: list[Unary] = field(default_factory=list)
    capacities: list[int] = field(default_factory=list)
    activities: list[Activity] = field(default_factory=list)
    reservoirs: list[Reservoir] = field(default_factory=list)
    derived: list[tuple[int, list[Time]]] = field(default_factory=list)
    """Times that no constraint mentions any more. From last to first, each is the latest of these others."""
    objective: int = MAKESPAN
    ordered: bool = False
    """Whether a search must decide the ranks. If not, any order that keeps the precedences will do."""

    @classmethod
    def within(cls, horizon: int) -> TaskModel:
        """An empty model whose times end at the horizon."""
        return cls(lower=[0, 0], upper=[0, horizon], times=[MAKESPAN])

    def variable(self, least: int, most: int) -> int:
        if max(-least, most) > LARGEST:
            raise NoTaskModel(f"it has an amount above {LARGEST:,}")
        self.lower.append(least)
        self.upper.append(most)
        return len(self.lower) - 1

    def time(self) -> Time:
        self.times.append(self.variable(0, self.upper[MAKESPAN]))
        return Time(self.times[-1])

    def boolean(self) -> Literal:
        self.booleans.append(self.variable(0, 1))
        return Literal(2 * self.booleans[-1], 1)

    def require(self, *literals: Literal) -> None:
        """At least one of them holds."""
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE])

    def precede(self, before: Time, after: Time, when: Literal = TRUE, *, ordered: bool = True) -> None:
        """While `when` holds, `after` is no earlier than `before`."""
        gap = before.offset - after.offset
        ordered = ordered and not gap and before.variable != ZERO
        if gap >= IMPOSSIBLE or (before.variable == after.variable and (gap > 0 or ordered)):
            self.require(~when)
        elif when != FALSE and before.variable != after.variable and gap > -LARGEST:
            self.precedences.append(Precedence(before.variable, after.variable, gap, when, ordered))

    def any_of(self, literals: Sequence[Literal]) -> Literal:
        if TRUE in literals:
            return TRUE
        if len(literals) < 2:
            return literals[0] if literals else FALSE
        some = self.boolean()
        self.require(~some, *literals)
        for literal in literals:
            self.require(~literal, some)
        return some

    def all_of(self, *literals: Literal) -> Literal:
        return ~self.any_of([~literal for literal in literals if literal != TRUE])

    def amount(self, cases: Sequence[tuple[Literal, int]]) -> Amount:
        """A variable that has the value of whichever case holds. Exactly one of them must."""
        cases = [(when, value) for when, value in cases if when != FALSE]
        values = sorted({value for _, value in cases})
        if len(values) == 1:
            return Amount(ZERO, values[0], values[0])
        amount = Time(self.variable(values[0], values[-1]))
        for when, value in cases:
            if value > values[0]:
                self.require(~when, amount.at_least(value))
            if value < values[-1]:
                self.require(~when, amount.at_most(value))
        for value in values[1:]:
            self.require(amount.at_least(value), *(when for when, other in cases if other < value))
        return Amount(amount.variable, values[0], values[-1])

    def at_most(self, terms: Iterable[tuple[int, Amount]], most: int) -> None:
        """The sum of weight times amount is at most that."""
        weights: dict[int, int] = {}
        largest = size = 0
        for weight, (variable, low, high) in terms:
            if low == high:
                most -= weight * low
            else:
                weights[variable] = weights.get(variable, 0) + weight
                largest += max(weight * low, weight * high)
                size += abs(weight) * max(-low, high)
        if size >= 2**61:
            raise NoTaskModel("its amounts are too large to add up")
        if most < -size:
            self.require()
        elif largest > most:
            self.linears.append(Linear(weights, most))
