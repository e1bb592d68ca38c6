"""What a net's arcs alone show: its classes, limits on its tokens, and likely mistakes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from petrisched.analysis.invariants import Semiflows, transposed
from petrisched.dsl.printer import spelled
from petrisched.engine.guards import effects
from petrisched.model.net import IndexedArcs, Net, indexed
from petrisched.structure.ordering import topological_order

_HUGE = 2**63


class Structure:
    """The arcs of a net by position, from both ends."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.inputs = [indexed(net, transition.inputs) for transition in net.transitions]
        self.outputs = [indexed(net, transition.outputs) for transition in net.transitions]
        self.takers = transposed(self.inputs, len(net.places))
        self.givers = transposed(self.outputs, len(net.places))
        self.effects = effects(net)
        self.changers = transposed(self.effects, len(net.places))

    def classes(self) -> tuple[str, ...]:
        """The usual classes that the net belongs to. Of the three kinds of choice only the narrowest."""
        if not self.net.places or not self.net.transitions:
            return ()
        ordinary = all(weight == 1 for arcs in self.inputs + self.outputs for _, weight in arcs)
        pure = all(dict(a).keys().isdisjoint(dict(b)) for a, b in zip(self.inputs, self.outputs, strict=True))
        after = self._neighbours(self.takers, self.outputs)
        before = self._neighbours(self.givers, self.inputs)
        sources, sinks = (
            [p for p, arcs in enumerate(side) if not arcs] for side in (self.givers, self.takers)
        )
        found = {
            "ordinary": ordinary,
            "pure": pure,
            "state machine": ordinary and all(len(arcs) == 1 for arcs in self.inputs + self.outputs),
            "marked graph": ordinary and all(len(arcs) == 1 for arcs in self.takers + self.givers),
            self._kind_of_choice(): ordinary,
            "workflow net": (
                len(sources) == len(sinks) == 1
                and _reaches_all(sources[0], after)
                and _reaches_all(sinks[0], before)
            ),
            "acyclic": len(topological_order(after)) == len(after),
            "strongly connected": _reaches_all(0, after) and _reaches_all(0, before),
        }
        return tuple(name for name, holds in found.items() if name and holds)

    def bounds(self, invariants: Semiflows) -> list[int | None]:
        """For each place a count that it can never exceed, where the structure gives one."""
        bounds = self._supplies()
        for weights in invariants.vectors:
            total = sum(weight * self.net.places[p].tokens for p, weight in weights.items())
            for p, weight in weights.items():
                known = bounds[p]
                bounds[p] = total // weight if known is None else min(known, total // weight)
        return bounds

    def mistakes(self, invariants: Semiflows) -> Iterator[str]:
        """Sentences about what the modeller probably did not mean."""
        conserved = {p for weights in invariants.vectors for p in weights}
        goals = {goal.place: goal for goal in self.net.goal}
        for p, place in enumerate(self.net.places):
            name = f"{'resource' if place.resource else 'place'} {spelled(place.name)}"
            gains = any(change > 0 for _, change in self.changers[p])
            loses = any(change < 0 for _, change in self.changers[p])
            if not self.takers[p] and not self.givers[p]:
                yield f"{name} is never used"
            elif place.resource and gains != loses:
                yield f"{name} is {'given back but never taken' if gains else 'taken but never given back'}"
            elif place.resource and invariants.complete and p not in conserved:
                yield f"{name} is in no place invariant, so some firings may lose it or give back too much"
            for t, weight in () if gains else self.takers[p]:
                if weight > place.tokens:
                    taker = spelled(self.net.transitions[t].name)
                    yield f"transition {taker} needs {weight} of {name}, which holds at most {place.tokens}"
            if goal := goals.get(place.name):
                if goal.tokens > place.tokens and not gains:
                    yield f"the goal wants {goal.tokens} in {name}, but nothing adds to it"
                elif goal.tokens < place.tokens and not goal.at_least and not loses:
                    yield f"the goal wants only {goal.tokens} in {name}, but nothing takes from it"
        for transition in self.net.transitions:
            if not transition.inputs:
                yield f"transition {spelled(transition.name)} has no input, so it can always fire"

    def _supplies(self) -> list[int | None]:
        """How many tokens each place can ever get, for as far as there is no cycle before it.

        A transition fires no more often than a place that it drains can pay for.
        """
        totals = [place.tokens for place in self.net.places]
        open_givers = [sum(change > 0 for _, change in changes) for changes in self.changers]
        settled = [p for p, givers in enumerate(open_givers) if not givers]
        counted = set()
        for p in settled:
            for t, change in self.changers[p]:
                if change < 0 and t not in counted and totals[p] < _HUGE:
                    counted.add(t)
                    for target, gain in self.effects[t]:
                        if gain > 0:
                            totals[target] += totals[p] // -change * gain
                            open_givers[target] -= 1
                            if not open_givers[target]:
                                settled.append(target)
        return [None if givers else total for total, givers in zip(totals, open_givers, strict=True)]

    def _kind_of_choice(self) -> str:
        """How the takers of two places relate, wherever one transition takes from both."""
        takers = [{t for t, _ in arcs} for arcs in self.takers]
        joins = [sorted(dict(arcs), key=lambda p: len(takers[p])) for arcs in self.inputs if len(arcs) > 1]
        if all(len(takers[join[-1]]) == 1 for join in joins):
            return "free choice"
        if not all(takers[p] <= takers[q] for p, q in {pair for join in joins for pair in pairwise(join)}):
            return ""
        equal = all(len(takers[join[0]]) == len(takers[join[-1]]) for join in joins)
        return "extended free choice" if equal else "asymmetric choice"

    def _neighbours(self, of_places: list[IndexedArcs], of_transitions: list[IndexedArcs]) -> list[list[int]]:
        """The net as one graph, with the transitions numbered after the places."""
        places = [[len(of_places) + t for t, _ in arcs] for arcs in of_places]
        return places + [[p for p, _ in arcs] for arcs in of_transitions]


def _reaches_all(start: int, neighbours: list[list[int]]) -> bool:
    seen, ahead = {start}, [start]
    while ahead:
        new = set(neighbours[ahead.pop()]) - seen
        seen |= new
        ahead += new
    return len(seen) == len(neighbours)
