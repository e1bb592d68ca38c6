"""Folding free moves: each one-token machine becomes a single place, with setup times between its states."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from petrisched.model.limits import Capacity, Closed, Deadline, GoalAtMost, Inhibitor, LongestStay, Release
from petrisched.model.net import Net, full_goal, indexed
from petrisched.structure.ordering import topological_order
from petrisched.structure.state_machines import state_machines

_MOST_STATES = 400


class Move(NamedTuple):
    """A transition that touches nothing but a machine's states."""

    transition: int
    source: int
    target: int
    time: int


@dataclass
class Machine:
    """States are numbered from the initial one."""

    delays: list[int]
    is_final: list[bool]
    moves: list[Move] = field(default_factory=list)


@dataclass(slots=True)
class FoldedPlace:
    tokens: int
    delay: int = 0
    least: int = 0
    most: float = math.inf
    """What the goal allows."""
    slack: int | None = None
    """For how long an available token may stay."""
    capacity: int | None = None
    inhibits: bool = False
    immediate: bool = False
    """Whether a firing's tokens are available from its start, as in a complementary place."""
    machine: Machine | None = None


@dataclass(slots=True)
class FoldedTransition:
    duration: int
    takes: dict[int, int]
    gives: dict[int, int]
    needs: dict[int, int] = field(default_factory=dict)
    """By the machine's place, the state that it takes."""
    leaves: dict[int, int] = field(default_factory=dict)

    def effect(self, place: int) -> int:
        return self.gives.get(place, 0) - self.takes.get(place, 0)

    @property
    def places(self) -> Iterable[int]:
        return self.takes.keys() | self.gives.keys()


class FoldedNet(NamedTuple):
    """Places and transitions keep their positions. A machine stands at its initial state's."""

    net: Net
    unit: int
    """All times here are multiples of this many of the net's."""
    places: list[FoldedPlace]
    transitions: dict[int, FoldedTransition]

    def arrival(self, t: int, p: int) -> int:
        """From the start of a firing until what it gives to the place is available."""
        transition, place = self.transitions[t], self.places[p]
        if place.machine:
            return transition.duration + place.machine.delays[transition.leaves[p]]
        return 0 if place.immediate else transition.duration + place.delay

    def span(self, t: int) -> int:
        """From the start of a firing until it has ended and all its tokens are available."""
        transition = self.transitions[t]
        return max([transition.duration, *(self.arrival(t, p) for p in transition.gives)])


def without_machines(net: Net) -> FoldedNet:
    """The net as it is, before any machine is folded."""
    unit = _unit(net)
    places = [FoldedPlace(place.tokens, place.delay // unit) for place in net.places]
    for name, tokens, at_least in full_goal(net):
        place = places[net.place_index[name]]
        place.least, place.most = tokens, math.inf if at_least else tokens
    for limit in net.limits:
        if isinstance(limit, Release | Deadline):
            continue
        place = places[net.place_index[limit.place]]
        if isinstance(limit, GoalAtMost):
            place.most = min(place.most, limit.tokens)
        elif isinstance(limit, LongestStay):
            slack = limit.time // unit - place.delay
            place.slack = slack if place.slack is None else min(slack, place.slack)
        elif isinstance(limit, Capacity):
            place.capacity = limit.tokens if place.capacity is None else min(limit.tokens, place.capacity)
        place.inhibits |= isinstance(limit, Inhibitor)
    transitions = {
        t: FoldedTransition(duration // unit, dict(indexed(net, inputs)), dict(indexed(net, outputs)))
        for t, (_, duration, inputs, outputs) in enumerate(net.transitions)
    }
    return FoldedNet(net, unit, places, transitions)


def fold(net: Net, *, with_busy_states: bool = False) -> FoldedNet:
    """In a busy state the machine's token travels with a part. Unless asked for, that counts as a hold."""
    folded = without_machines(net)
    limited_places, limited_transitions = set(), {term.transition for term in net.objective if term.weight}
    for limit in net.limits:
        if isinstance(limit, Inhibitor | Release | Deadline):
            limited_transitions.add(limit.transition)
        if not isinstance(limit, Release | Deadline | GoalAtMost):
            limited_places.add(net.place_index[limit.place])
    pinned = {net.transition_index[name] for name in limited_transitions if name is not None}
    machines = state_machines(net)
    arcs = _Arcs(folded, machines) if machines else None
    chosen, taken = [], set[int]()
    for states in machines:
        assert arcs is not None
        idle = arcs.idle_states(states)
        kept = states if with_busy_states else idle
        if (
            1 < len(idle) <= len(kept) <= _MOST_STATES
            and limited_places.isdisjoint(idle)
            and taken.isdisjoint(kept)
            and not arcs.is_plain(states)
        ):
            taken.update(kept)
            chosen.append((kept, set(idle), arcs.touching(kept)))
    for states, idle_states, touching in chosen:
        assert arcs is not None
        for p in arcs.implicit_resources(touching) - limited_places - taken:
            for t in arcs.takers.pop(p):
                del folded.transitions[t].takes[p], folded.transitions[t].gives[p]
        _merge(folded, states, idle_states, touching, pinned)
    return folded


def shortest_paths(size: int, moves: Iterable[Move]) -> list[dict[int, tuple[int, Move | None]]]:
    """From each state, the time to each that it reaches, with the last move on the way (Dijkstra)."""
    leaving = defaultdict(list)
    for move in moves:
        leaving[move.source].append(move)
    paths = []
    for source in range(size):
        reached: dict[int, tuple[int, Move | None]] = {source: (0, None)}
        queue = [(0, source)]
        while queue:
            time, state = heappop(queue)
            for move in leaving[state] if time == reached[state][0] else ():
                if move.target not in reached or time + move.time < reached[move.target][0]:
                    reached[move.target] = time + move.time, move
                    heappush(queue, (time + move.time, move.target))
        paths.append(reached)
    return paths


def _unit(net: Net) -> int:
    times = [t.duration for t in net.transitions] + [p.delay for p in net.places]
    times += [term.due for term in net.objective]
    for limit in net.limits:
        if isinstance(limit, LongestStay | Release | Deadline):
            times.append(limit.time)
        elif isinstance(limit, Closed):
            times += limit.start, limit.end
    return math.gcd(*times) or 1


class _Arcs:
    def __init__(self, folded: FoldedNet, machines: list[tuple[int, ...]]) -> None:
        self.folded = folded
        self.takers: dict[int, list[int]] = defaultdict(list)
        self.givers: dict[int, list[int]] = defaultdict(list)
        for t, transition in folded.transitions.items():
            for p in transition.takes:
                self.takers[p].append(t)
            for p in transition.gives:
                self.givers[p].append(t)
        states = {p for machine in machines for p in machine}
        moves = [t for t in folded.transitions.values() if len(t.takes) == len(t.gives) == 1]
        self.moved_between = {p for move in moves if states.issuperset(move.places) for p in move.places}

    def touching(self, places: Iterable[int]) -> list[int]:
        return sorted({t for p in places for t in self.takers[p] + self.givers[p]})

    def implicit_resources(self, touching: list[int]) -> set[int]:
        """Those that only one machine's transitions use. Each is back whenever the machine's token is."""
        transitions, places, own = self.folded.transitions, self.folded.places, set(touching)
        return {
            p
            for p in {p for t in touching if t in transitions for p in transitions[t].takes}
            if not places[p].delay
            and self.takers[p] == self.givers[p]
            and own.issuperset(self.takers[p])
            and all(
                t in transitions and transitions[t].takes[p] == transitions[t].gives[p] <= places[p].tokens
                for t in self.takers[p]
            )
        }

    def is_plain(self, states: tuple[int, ...]) -> bool:
        """Whether it is just a resource that parts hold: only tasks take it, and it comes straight back."""
        if states[0] in self.moved_between:
            return False
        position, transitions = {p: k for k, p in enumerate(states[1:])}, self.folded.transitions
        later = [
            {position[q] for t in self.takers[p] for q in transitions[t].gives if q in position}
            for p in position
        ]
        return len(topological_order(later)) == len(later)

    def idle_states(self, states: tuple[int, ...]) -> tuple[int, ...]:
        """Those in which the machine waits for a part, or from which free moves lead to such a state."""
        position = {p: k for k, p in enumerate(states)}
        moves: list[list[int]] = [[] for _ in states]
        idle = {0}
        for k, p in enumerate(states):
            for transition in map(self.folded.transitions.__getitem__, self.takers[p]):
                if len(transition.takes) == len(transition.gives) == 1:
                    moves[position[next(iter(transition.gives))]].append(k)
                elif p in transition.gives or any(
                    self._is_part(q) for q in transition.takes.keys() - transition.gives.keys() - {p}
                ):
                    idle.add(k)
            if not self.takers[p] or self.folded.places[p].least:
                idle.add(k)
        idle.update(set(range(len(states))) - set(topological_order(moves)))
        queue = list(idle)
        for k in queue:
            fresh = set(moves[k]) - idle
            idle |= fresh
            queue += fresh
        return tuple(states[k] for k in sorted(idle))

    def _is_part(self, p: int) -> bool:
        return not (self.folded.places[p].tokens and self.givers[p]) and p not in self.moved_between


def _merge(
    folded: FoldedNet, states: tuple[int, ...], idle: set[int], touching: list[int], pinned: set[int]
) -> None:
    """The idle states give way to the machine's place. The others also stay what they were."""
    position, home = {p: k for k, p in enumerate(states)}, states[0]
    old = [folded.places[p] for p in states]
    wanted = sum(place.least for place in old)
    machine = Machine(
        [place.delay for place in old],
        [place.least <= 1 <= place.most and wanted == place.least for place in old],
    )
    for p in idle:
        folded.places[p] = FoldedPlace(0)
    folded.places[home] = FoldedPlace(1, most=1, machine=machine)
    for t in touching:
        transition = folded.transitions[t]
        for arcs, state_of in ((transition.takes, transition.needs), (transition.gives, transition.leaves)):
            for p in [p for p in arcs if p in position]:
                arcs[home], state_of[home] = arcs.pop(p) if p in idle else 1, position[p]
        if transition.takes == transition.gives == {home: 1} and t not in pinned:
            machine.moves.append(
                Move(t, transition.needs[home], transition.leaves[home], folded.arrival(t, home))
            )
            del folded.transitions[t]
