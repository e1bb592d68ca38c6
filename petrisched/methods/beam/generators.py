"""Transitions that can fire any number of times at one instant, such as those with no input.

Where spare tokens do no harm, firing such a generator without end is at least as good as firing it a few
times. So the search fires it once, for plenty of tokens, as the coverability graph does with ω.
Afterwards, that one firing becomes as many as the schedule has a use for.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace

from petrisched.methods.method import Problem
from petrisched.model.net import Net, Transition, full_goal

PLENTY = 2**40
_HEAVIEST_ARC = 2**10
"""With arcs no heavier, no schedule that fits in memory could use up half of `PLENTY`."""


class Generators:
    """A generator gives each input back at once, or takes it from a place that only generators fill."""

    def __init__(self, problem: Problem) -> None:
        self._net = net = problem.net
        self._made = [_made(transition) for transition in problem.control.checked(net.transitions)]
        self.transitions: list[int] = []
        """Each after those that fill its inputs."""
        if problem.start is None:
            self._find(problem)
        self.places = {place for t in self.transitions for place in self._made[t]}

    def relaxed_net(self) -> Net:
        """The net, with spare tokens allowed in the places that generators fill."""
        goal = tuple(g._replace(at_least=True) if g.place in self.places else g for g in self._net.goal)
        return self._net if goal == self._net.goal else replace(self._net, goal=goal)

    def on_demand(self, sequence: list[int], most_firings: int) -> list[int]:
        """A sequence of the real net, from one in which each firing of a generator gave plenty."""
        net, generators = self._net, set(self.transitions)
        demand = Counter({goal.place: goal.tokens for goal in net.goal})
        demand.subtract({place.name: place.tokens for place in net.places})
        for t, count in Counter(sequence).items():
            given = dict(net.transitions[t].outputs)
            for place, weight in net.transitions[t].inputs:
                demand[place] += weight * (count if t not in generators else place in given)
        counts = dict.fromkeys(generators.intersection(sequence), 0)
        for t in filter(counts.__contains__, reversed(self.transitions)):
            counts[t] = max(0, *(-(-demand[place] // weight) for place, weight in self._made[t].items()))
            given = dict(net.transitions[t].outputs)
            for place, weight in net.transitions[t].inputs:
                demand[place] += weight * counts[t] * (place not in given)
        if sum(counts.values()) > most_firings:
            raise MemoryError
        return [t for t in sequence for _ in range(counts.pop(t, 0) if t in generators else 1)]

    def _find(self, problem: Problem) -> None:
        net = self._net
        takers: dict[str, list[int]] = defaultdict(list)
        lacking = []
        for t, transition in enumerate(problem.control.checked(net.transitions)):
            given = dict(transition.outputs)
            lacking.append(0)
            for place, weight in transition.inputs:
                if place not in given:
                    takers[place].append(t)
                lacking[t] += given.get(place) != weight or bool(
                    transition.duration or net.place(place).delay
                )
        if all(lacking):
            return
        makers = Counter(place for made in self._made for place in made)
        intolerant = _intolerant_places(net)
        queue = [t for t, count in enumerate(lacking) if not count]
        for t in queue:
            made = self._made[t]
            if not made or not all(self._may_overflow(place, t, intolerant) for place in made):
                continue
            self.transitions.append(t)
            for place in made:
                makers[place] -= 1
                for taker in takers[place] if not makers[place] and not net.place(place).tokens else ():
                    lacking[taker] -= 1
                    if not lacking[taker]:
                        queue.append(taker)

    def _may_overflow(self, place: str, t: int, intolerant: dict[str, bool]) -> bool:
        return place not in intolerant or (intolerant[place] and self._made[t] == {place: 1})


def _intolerant_places(net: Net) -> dict[str, bool]:
    """The places where a count matters. True for those whose one giver can make the count come out right."""
    givers = Counter(arc.place for transition in net.transitions for arc in transition.outputs)
    exact = {
        goal.place: givers[goal.place] == 1 and not place.resource and place.tokens <= goal.tokens
        for goal in full_goal(net)
        if not goal.at_least and (place := net.place(goal.place))
    }
    heavy = (arc.place for t in net.transitions for arc in t.inputs if arc.weight > _HEAVIEST_ARC)
    return exact | dict.fromkeys(heavy, False)


def _made(transition: Transition) -> dict[str, int]:
    taken = dict(transition.inputs)
    return {
        place: weight - taken.get(place, 0)
        for place, weight in transition.outputs
        if weight > taken.get(place, 0)
    }
