"""What a net's arcs alone show: its classes, limits on its tokens, and likely mistakes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from petrisched.analysis.invariants import Flows, transposed
from petrisched.dsl.printer import spelled
from petrisched.engine.guards import effects, guards
from petrisched.model.limits import Capacity, Deadline, GoalAtMost, Inhibitor
from petrisched.model.net import IndexedArcs, Net, indexed
from petrisched.structure.ordering import topological_order

_HUGE = 2**63


class Structure:
    """The arcs of a net by position, from both ends."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.inputs = [indexed(net, transition.inputs) for transition in net.transitions]
        self.outputs = [indexed(net, transition.outputs) for transition in net.transitions]
        self.consumers = transposed(self.inputs, len(net.places))
        self.producers = transposed(self.outputs, len(net.places))
        self.effects = effects(net)
        self.incidence = transposed(self.effects, len(net.places))
        """For each place, the transitions that change its token count, and by how much."""
        self.guards = guards(net)

    def classes(self) -> tuple[str, ...]:
        """The usual classes that the net belongs to. Of the three kinds of choice only the narrowest.

        They speak of the ordinary arcs, so the list also says if there are inhibitor arcs or capacities.
        """
        if not self.net.places or not self.net.transitions:
            return ()
        ordinary = all(weight == 1 for arcs in self.inputs + self.outputs for _, weight in arcs)
        pure = all(dict(a).keys().isdisjoint(dict(b)) for a, b in zip(self.inputs, self.outputs, strict=True))
        after = self._neighbours(self.consumers, self.outputs)
        before = self._neighbours(self.producers, self.inputs)
        sources, sinks = (
            [p for p, arcs in enumerate(side) if not arcs] for side in (self.producers, self.consumers)
        )
        found = {
            "ordinary": ordinary,
            "pure": pure,
            "state machine": ordinary and all(len(arcs) == 1 for arcs in self.inputs + self.outputs),
            "marked graph": ordinary and all(len(arcs) == 1 for arcs in self.consumers + self.producers),
            self._kind_of_choice(): ordinary,
            "workflow net": (
                len(sources) == len(sinks) == 1
                and _reaches_all(sources[0], after)
                and _reaches_all(sinks[0], before)
            ),
            "acyclic": len(topological_order(after)) == len(after),
            "strongly connected": _reaches_all(0, after) and _reaches_all(0, before),
            "with inhibitor arcs": bool(self.net.limits_of(Inhibitor)),
            "with capacities": bool(self.net.limits_of(Capacity)),
        }
        return tuple(name for name, holds in found.items() if name and holds)

    def bounds(self, invariants: Flows) -> list[int | None]:
        """For each place a count that it can never exceed, where the structure gives one.

        Inhibitor arcs and capacities only forbid firings, so a bound that ignores them still holds.
        """
        bounds = self._supplies()
        for p, most in self._guarded_bounds():
            known = bounds[p]
            bounds[p] = most if known is None else min(known, most)
        for weights in invariants.vectors:
            total = sum(weight * self.net.places[p].tokens for p, weight in weights.items())
            for p, weight in weights.items():
                known = bounds[p]
                bounds[p] = total // weight if known is None else min(known, total // weight)
        return bounds

    def mistakes(self, invariants: Flows) -> Iterator[str]:
        """Sentences about what the modeller probably did not mean."""
        conserved = {p for weights in invariants.vectors for p in weights}
        goals = {goal.place: goal for goal in self.net.goal}
        at_most = {limit.place: limit.tokens for limit in self.net.limits_of(GoalAtMost)}
        capacities = {limit.place: limit.tokens for limit in self.net.limits_of(Capacity)}
        inhibiting = {arc.place for arc in self.net.limits_of(Inhibitor)}
        for p, place in enumerate(self.net.places):
            name = f"{'resource' if place.resource else 'place'} {spelled(place.name)}"
            gains = any(change > 0 for _, change in self.incidence[p])
            loses = any(change < 0 for _, change in self.incidence[p])
            if not self.consumers[p] and not self.producers[p] and place.name not in inhibiting:
                yield f"{name} is never used"
            elif place.resource and gains != loses:
                yield f"{name} is {'given back but never taken' if gains else 'taken but never given back'}"
            elif place.resource and invariants.complete and p not in conserved:
                yield f"{name} is in no place invariant, so some firings may lose it or give back too much"
            for t, weight in () if gains else self.consumers[p]:
                if weight > place.tokens:
                    consumer = f"transition {spelled(self.net.transitions[t].name)}"
                    yield f"{consumer} needs {weight} of {name}, which holds at most {place.tokens}"
            if goal := goals.get(place.name):
                most = at_most.get(place.name, place.tokens) if goal.at_least else goal.tokens
                if goal.tokens > (capacity := capacities.get(place.name, goal.tokens)):
                    yield f"the goal wants {goal.tokens} in {name}, above its capacity of {capacity}"
                elif goal.tokens > (ceiling := at_most.get(place.name, goal.tokens)):
                    yield f"the goal wants {goal.tokens} in {name}, and also at most {ceiling}"
                elif goal.tokens > place.tokens and not gains:
                    yield f"the goal wants {goal.tokens} in {name}, but nothing adds to it"
                elif most < place.tokens and not loses:
                    yield f"the goal wants only {most} in {name}, but nothing takes from it"
        yield from self._mistakes_of_transitions()

    def _mistakes_of_transitions(self) -> Iterator[str]:
        timed_out = {limit.transition for limit in self.net.limits_of(Deadline)}
        for name, inputs, own in zip(self.net.transition_index, self.inputs, self.guards, strict=True):
            if not inputs and not own and name not in timed_out:
                yield f"transition {spelled(name)} has no input, so it can always fire"
            for p, fewer_than in own:
                if fewer_than <= dict(inputs).get(p, 0):
                    cause = f"an inhibitor arc or the capacity of {spelled(self.net.places[p].name)}"
                    yield f"transition {spelled(name)} is always blocked by {cause}"

    def _guarded_bounds(self) -> Iterator[tuple[int, int]]:
        """Bounds of the places that stop every transition that adds to them, as a capacity does."""
        rows = {t: dict(own) for t, own in enumerate(self.guards) if own}
        for p in {p for own in rows.values() for p in own}:
            gains = [(t, change) for t, change in self.incidence[p] if change > 0]
            if all(p in rows.get(t, ()) for t, _ in gains):
                tops = (rows[t][p] - 1 + change for t, change in gains if rows[t][p])
                yield p, max([self.net.places[p].tokens, *tops])

    def _supplies(self) -> list[int | None]:
        """How many tokens each place can ever get, for as far as there is no cycle before it.

        A transition fires no more often than a place that it drains can pay for.
        """
        totals = [place.tokens for place in self.net.places]
        open_producers = [sum(change > 0 for _, change in changes) for changes in self.incidence]
        settled = [p for p, producers in enumerate(open_producers) if not producers]
        counted = set()
        for p in settled:
            for t, change in self.incidence[p]:
                if change < 0 and t not in counted and totals[p] < _HUGE:
                    counted.add(t)
                    for target, gain in self.effects[t]:
                        if gain > 0:
                            totals[target] += totals[p] // -change * gain
                            open_producers[target] -= 1
                            if not open_producers[target]:
                                settled.append(target)
        return [None if producers else total for total, producers in zip(totals, open_producers, strict=True)]

    def _kind_of_choice(self) -> str:
        """How the consumers of two places relate, wherever one transition takes from both."""
        consumers = [{t for t, _ in arcs} for arcs in self.consumers]
        joins = [sorted(dict(arcs), key=lambda p: len(consumers[p])) for arcs in self.inputs if len(arcs) > 1]
        if all(len(consumers[join[-1]]) == 1 for join in joins):
            return "free choice"
        if not all(
            consumers[p] <= consumers[q] for p, q in {pair for join in joins for pair in pairwise(join)}
        ):
            return ""
        equal = all(len(consumers[join[0]]) == len(consumers[join[-1]]) for join in joins)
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
