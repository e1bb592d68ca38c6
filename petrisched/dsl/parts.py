"""The parts of a net, gathered statement by statement, with each fault at its place in the text."""

from __future__ import annotations

from dataclasses import replace

from petrisched.dsl.expressions import ListOf, Name
from petrisched.dsl.run import Run
from petrisched.dsl.scope import Expression, Fault
from petrisched.dsl.source import quoted
from petrisched.dsl.spellings import DEADLINE, DURATION, LONGEST_STAY
from petrisched.dsl.syntax import (
    Arcs,
    ClosedLine,
    Declaration,
    GoalLine,
    LayoutBlock,
    MinimizeLine,
    NetName,
    PlaceEntry,
    PlaceLine,
    TransitionLine,
    chosen,
)
from petrisched.model.errors import did_you_mean
from petrisched.model.limits import (
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    Limit,
    LongestStay,
    Release,
    Term,
)
from petrisched.model.net import MAX_NUMBER, MAX_PLACES, Arc, Goal, Place, Transition


class Parts:
    """What the statements so far have declared, with where each name stands."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.name = ""
        self.places: dict[str, Place] = {}
        self.transitions: list[Transition] = []
        self.goal: list[Goal] = []
        self.goal_limits: list[GoalAtMost] = []
        self.limits: list[Limit] = []
        self.place_at: dict[str, int] = {}
        self.transition_at: dict[str, int] = {}
        self.looped: set[int] = set()
        """Where the names stand that a loop declared."""
        self._position_at: dict[str, dict[str, int]] = {"place": {}, "transition": {}}
        self._positions: dict[tuple[str, str], tuple[int, int]] = {}
        self._minimizes = False
        self._weight_of: dict[Term, int] = {}
        self._goal_at: dict[str, int] = {}
        self._at_most_at: dict[str, int] = {}
        self._used_early: dict[str, int] = {}
        self._in_terms: dict[str, int] = {}

    def add(self, statement: Declaration) -> None:
        match statement:
            case TransitionLine():
                self._add_transition(statement)
            case PlaceLine():
                for entry in self.run.each(statement.entries):
                    self._add_place(entry)
            case GoalLine():
                self._add_goals(statement)
            case ClosedLine():
                self._add_periods(statement)
            case MinimizeLine():
                self._add_terms(statement)
            case LayoutBlock():
                self._add_positions(statement)
            case NetName(name):
                if self.name:
                    raise Fault(f"the net is named twice: it is already {quoted(self.name)}", name.at)
                self.name = name.text(self.run)

    def objective(self) -> tuple[Term, ...]:
        """The terms. `minimize` lines whose loops make none add up to 0, which is not the makespan."""
        terms = tuple(replace(term, weight=weight) for term, weight in self._weight_of.items())
        return terms or (Term("makespan", 0 if self._minimizes else 1),)

    def positions(self) -> dict[tuple[str, str], tuple[int, int]]:
        """The positions of the nodes that exist. A changed param may have removed others."""
        nodes = {"place": self.place_at, "transition": self.transition_at}
        return {(kind, name): xy for (kind, name), xy in self._positions.items() if name in nodes[kind]}

    def check_names(self) -> None:
        """A node may be declared after its use, so this waits for the end."""
        for name, at in self._used_early.items():
            if name not in self.places:
                raise Fault(f"unknown place {quoted(name)}{self._advice(name)}", at)
        for name, at in (self._at_most_at | self._goal_at).items():
            if self.places[name].resource:
                raise Fault(
                    f"the goal names the resource {quoted(name)}, which always ends at its capacity", at
                )
        for name, at in self._in_terms.items():
            if name not in self.transition_at:
                advice = "; that is a place, and a term speaks of firings" if name in self.places else ""
                advice = advice or did_you_mean(name, self.transition_at)
                raise Fault(f"unknown transition {quoted(name)}{advice}", at)

    def _advice(self, name: str) -> str:
        if name in self.transition_at:
            return "; that is a transition, and only places can stand here"
        if name in self.run.declared:
            return "; that is a param, and a weight goes before its place: n * p"
        if name == "makespan":
            return f"; a goal counts tokens, and {DEADLINE}"
        return did_you_mean(name, self.places) or "; declare it with 'place' or 'resource'"

    def _use(self, place: Name) -> str:
        name = place.text(self.run)
        if name in self.places:
            return self.places[name].name  # one string, however many arcs name it
        self._used_early.setdefault(name, place.at)
        return name

    def _declare(self, kind: str, name: str, at: int, seen: dict[str, int]) -> None:
        self.run.declare(kind, name, at, seen)
        if self.run.open_loops:
            self.looped.add(at)

    def _add_place(self, entry: PlaceEntry) -> None:
        run, name = self.run, entry.name.text(self.run)
        self._declare("resource" if entry.resource else "place", name, entry.name.at, self.place_at)
        tokens = run.count(entry.tokens, "a capacity" if entry.resource else "a token count")
        if isinstance(entry.delay, ListOf):
            raise Fault(f"expected a number, but this is a list; {LONGEST_STAY}", entry.delay.at)
        delay = run.count(entry.delay, "a delay")
        self.places[name] = Place(name, tokens, delay, entry.resource)
        if entry.longest_stay is not None:
            longest = run.count(entry.longest_stay, "a delay")
            if longest < delay:
                message = f"the delay {delay}..{longest} of {quoted(name)} ends before it begins"
                raise Fault(message, entry.longest_stay.at)
            self.limits.append(LongestStay(name, longest))
        if entry.capacity is not None:
            capacity = run.count(entry.capacity, "a capacity")
            if tokens > capacity:
                held = "1 token" if tokens == 1 else f"{tokens} tokens"
                message = f"{quoted(name)} starts with {held}, above its capacity of {capacity}"
                raise Fault(message, entry.capacity.at)
            self.limits.append(Capacity(name, capacity))

    def _add_transition(self, line: TransitionLine) -> None:
        name = line.name.text(self.run)
        self._declare("transition", name, line.name.at, self.transition_at)
        if isinstance(line.takes, ListOf):
            raise Fault(f"expected a number, but this is a list; {DURATION}", line.takes.at)
        duration = self.run.count(line.takes, "a duration")
        used = self._weights(line.uses, {})
        inputs, outputs = self._weights(line.inputs, dict(used)), self._weights(line.outputs, used)
        self.transitions.append(
            Transition(
                name, duration, tuple(map(Arc._make, inputs.items())), tuple(map(Arc._make, outputs.items()))
            )
        )
        if release := self.run.count(line.release, "a time"):
            self.limits.append(Release(name, release))
        if line.deadline is not None:
            self.limits.append(Deadline(name, self.run.count(line.deadline, "a time")))
        for arc in self.run.each(line.unless):
            place, written = chosen(arc, self.run)
            weight = self._weight(written)
            if not weight:
                advice = "to leave the arc out, put 'if' after it"
                message = f"a weight after 'unless' must be 1 or more; {advice}"
                raise Fault(message, (written or place).at)
            self.limits.append(Inhibitor(name, self._use(place), weight))

    def _weight(self, written: Expression | None) -> int:
        return 1 if written is None else self.run.count(written, "a weight")

    def _weights(self, arcs: Arcs, weights: dict[str, int]) -> dict[str, int]:
        for arc in self.run.each(arcs):
            place, written = chosen(arc, self.run)
            weight = self._weight(written)
            if weight:
                name = self._use(place)
                weights[name] = weights.get(name, 0) + weight
                if weights[name] > MAX_NUMBER:
                    raise Fault(f"these arcs add up to more than the limit of {MAX_NUMBER:,}", place.at)
            elif not place.indices:  # no arc: (i > 0) * p[i - 1] may name nothing, but a plain name is a slip
                self._use(place)
        return weights

    def _add_periods(self, line: ClosedLine) -> None:
        for period in self.run.each(line.entries):
            name = self._use(period.place)
            start, end = self.run.count(period.start, "a time"), self.run.count(period.end, "a time")
            if start >= end:
                message = f"{quoted(name)} is closed from {start} until {end}; the end must be later"
                raise Fault(message, period.end.at)
            self.limits.append(Closed(name, start, end))

    def _add_goals(self, line: GoalLine) -> None:
        for place, written, relation in self.run.each(line.entries):
            name = self._use(place)
            seen = self._at_most_at if relation == "<=" else self._goal_at
            self.run.declare("goal place", name, place.at, seen)
            if len(seen) > MAX_PLACES:
                raise Fault(f"the goal names more than the limit of {MAX_PLACES:,} places", place.at)
            tokens = self.run.count(written, "a goal")
            if relation == "<=":
                self.goal_limits.append(GoalAtMost(name, tokens))
            else:
                self.goal.append(Goal(name, tokens, relation == ">="))

    def _add_terms(self, line: MinimizeLine) -> None:
        self._minimizes = True
        for entry in self.run.each(line.entries):
            at, kind, weight, transition, due = chosen(entry, self.run)
            name = None
            if transition is not None:
                name = transition.text(self.run)
                self._in_terms.setdefault(name, transition.at)
            term = Term(kind, 1, name, self.run.count(due, "a due date"))
            self._weight_of[term] = self._weight_of.get(term, 0) + self._weight(weight)
            if self._weight_of[term] > MAX_NUMBER:
                raise Fault(f"these terms add up to more than the limit of {MAX_NUMBER:,}", at)

    def _add_positions(self, block: LayoutBlock) -> None:
        for kind, written, x, y in block.lines:
            name = written.text(self.run)
            self.run.declare(f"position of the {kind}", name, written.at, self._position_at[kind])
            self._positions[kind, name] = self._coordinate(x), self._coordinate(y)

    def _coordinate(self, written: Expression) -> int:
        value = self.run.number(written)
        if abs(value) > MAX_NUMBER:
            raise Fault(f"a coordinate of {value:,} is beyond the limit of {MAX_NUMBER:,}", written.at)
        return value
