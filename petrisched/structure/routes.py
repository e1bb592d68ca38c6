"""Routes and operations: which transitions follow one part, and which are alternatives of one step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from petrisched.structure.folding import FoldedNet
from petrisched.structure.ordering import topological_order

EXIT = -1


class Route(NamedTuple):
    """An acyclic state machine that parts pass through. A part takes one transition at each step.

    Step 0 brings a part in. Each other step is one place's consumers, and follows all that lead to it.
    """

    steps: list[list[int]]
    places: list[int]
    """The place before each step but the first."""
    leads_to: dict[int, int]
    """Each transition's next step, or EXIT."""

    @classmethod
    def of_operation(cls, transitions: list[int]) -> Route:
        return cls([transitions], [], dict.fromkeys(transitions, EXIT))


def find_routes(folded: FoldedNet) -> list[Route]:
    """The connected parts of the net, without its marked places and its sinks, that are routes."""
    consumers: dict[int, list[int]] = defaultdict(list)
    for t, transition in folded.transitions.items():
        for p in transition.takes:
            if not folded.places[p].tokens:
                consumers[p].append(t)
    producers: dict[int, list[int]] = defaultdict(list)
    for t, transition in folded.transitions.items():
        for p in transition.gives.keys() & consumers.keys():
            producers[p].append(t)
    routes, seen = [], set()
    for seed in consumers:
        if seed in seen:
            continue
        seen.add(seed)
        places, transitions = [seed], {}
        for p in places:
            for t in consumers[p] + producers[p]:
                if t not in transitions:
                    transitions[t] = folded.transitions[t]
                    fresh = [q for q in transitions[t].places if q in consumers and q not in seen]
                    seen.update(fresh)
                    places += fresh
        if route := _as_route(folded, places, sorted(transitions)):
            routes.append(route)
    return routes


def _as_route(folded: FoldedNet, places: list[int], transitions: list[int]) -> Route | None:
    if any(folded.places[p].least for p in places):
        return None
    node = {p: k for k, p in enumerate(places, 1)}
    steps: list[list[int]] = [[] for _ in range(len(places) + 1)]
    target: dict[int, int] = {}
    for t in transitions:
        takes, gives = folded.transitions[t].takes, folded.transitions[t].gives
        before, after = ([p for p in arcs if p in node] for arcs in (takes, gives))
        if sum(takes[p] for p in before) > 1 or sum(gives[p] for p in after) > 1:
            return None
        steps[node[before[0]] if before else 0].append(t)
        target[t] = node[after[0]] if after else EXIT
    order = topological_order([{target[t] for t in step} - {EXIT} for step in steps])
    entered = set(target.values())
    if len(order) < len(steps) or any(k not in entered for k in node.values()):
        return None
    position = {k: new for new, k in enumerate(order)} | {EXIT: EXIT}
    return Route(
        [steps[k] for k in order],
        [places[k - 1] for k in order[1:]],
        {t: position[k] for t, k in target.items()},
    )


def find_operations(folded: FoldedNet, transitions: Iterable[int]) -> list[Route]:
    """Routes of one step, each with the transitions that work on the same parts. Any grouping is exact."""

    def unmarked(arcs: dict[int, int]) -> frozenset[tuple[int, int]]:
        return frozenset(arc for arc in arcs.items() if not folded.places[arc[0]].tokens)

    refilled = {p for transition in folded.transitions.values() for p in transition.gives}
    flows = {t: (unmarked(each.takes), unmarked(each.gives)) for t, each in folded.transitions.items()}
    # A marked place that nothing refills holds parts if all its consumers do the same, and else is a budget.
    served = defaultdict(set)
    for t, transition in folded.transitions.items():
        for p in transition.takes.keys() - refilled:
            served[p].add(flows[t])
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for t in transitions:
        takes, gives = flows[t]
        sources = [p for p in folded.transitions[t].takes if len(served.get(p, ())) == 1]
        if not takes:
            groups[(frozenset(sources), gives) if sources or gives else t].append(t)
        else:
            # Consumers of a shared stock are no alternatives where each has a source of its own.
            groups[takes, frozenset(p for p in sources if folded.places[p].tokens == 1), None].append(t)
    return [Route.of_operation(group) for group in groups.values()]
