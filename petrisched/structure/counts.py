"""How many parts take each route in some best schedule, by the state equation and by dropping surplus.

The bounds hold together for any best schedule that has the fewest firings.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Callable
from typing import NamedTuple

from petrisched.structure.folding import FoldedNet
from petrisched.structure.routes import EXIT, Route, find_operations, find_routes
from petrisched.structure.tasks import NoTaskModel

_VISITS_FOR_EACH_PLACE = 50
Effects = dict[int, tuple[int, int]]
"""By place, the least and the greatest change. Places that cannot change are left out."""


class Lot(NamedTuple):
    """The parts that take a route. Each that enters it leaves it too."""

    route: Route
    least: int
    most: int
    effects: list[Effects]
    """What a part has done to the places outside the route when it comes to each step, and at the exit."""


def count_lots(folded: FoldedNet, checkpoint: Callable[[], object]) -> list[Lot] | None:
    """Lots that cover every transition but the free moves, or None if the counts cannot meet the goal."""
    routes = find_routes(folded)
    counts = _Counts(folded, routes, complete=False)
    if not counts.solve(checkpoint):
        return None
    counts = _Counts(folded, [r for k, r in enumerate(routes) if counts.is_completed(k)], complete=True)
    if not counts.solve(checkpoint):
        return None
    endless = [
        t for k, route in enumerate(counts.routes) if counts.most[k] == math.inf for t in route.leads_to
    ]
    if endless:
        name = min(folded.net.transitions[t].name for t in endless)
        raise NoTaskModel(
            f"nothing bounds how often '{name}' fires, and it is no free move of a machine", endless
        )
    return [
        Lot(route, counts.least[k], int(counts.most[k]), counts.effects[k])
        for k, route in enumerate(counts.routes)
        if counts.most[k]
    ]


def _effects(folded: FoldedNet, route: Route) -> list[Effects]:
    inner = set(route.places)
    reached: dict[int, Effects] = {0: {}}
    for k, step in enumerate(route.steps):
        for t in step:
            after, transition = dict(reached[k]), folded.transitions[t]
            for p in transition.places:
                if p not in inner and (change := transition.effect(p)):
                    low, high = after.pop(p, (0, 0))
                    if low + change or high + change:
                        after[p] = low + change, high + change
            target = route.leads_to[t]
            reached[target] = _either(reached[target], after) if target in reached else after
    return [reached[k] for k in (*range(len(route.steps)), EXIT)]


def _either(*effects: Effects) -> Effects:
    ranges = {p: [each.get(p, (0, 0)) for each in effects] for p in set().union(*effects)}
    return {p: (min(low for low, _ in all_), max(high for _, high in all_)) for p, all_ in ranges.items()}


class _Counts:
    """Bounds propagation. Unless the routes are known to be `complete`, a part may stop at any step."""

    def __init__(self, folded: FoldedNet, routes: list[Route], *, complete: bool) -> None:
        self.folded = folded
        on_route = {t for route in routes for t in route.leads_to}
        self.routes = routes + find_operations(folded, [t for t in folded.transitions if t not in on_route])
        self.effects = [_effects(folded, route) for route in self.routes]
        self.least, self.most = [0] * len(self.routes), [math.inf] * len(self.routes)
        self.total = [each[-1] if complete else _either(*each[1:]) for each in self.effects]
        self.changers: dict[int, list[int]] = defaultdict(list)
        self.taken: dict[int, dict[int, int]] = defaultdict(dict)
        self.inner = {p for route in routes for p in route.places}
        for k, route in enumerate(self.routes):
            for p in self.total[k]:
                self.changers[p].append(k)
            for step in route.steps:
                for p in {p for t in step for p in folded.transitions[t].takes} - self.inner:
                    most = max(folded.transitions[t].takes.get(p, 0) for t in step)
                    self.taken[p][k] = self.taken[p].get(k, 0) + most
        self.refilled = {p for transition in folded.transitions.values() for p in transition.gives}
        self.filled = {p for effects in self.effects for each in effects for p in each if each[p][1] > 0}
        self.droppable = [complete and self._can_drop(k, self.effects[k]) for k in range(len(self.routes))]

    def solve(self, checkpoint: Callable[[], object]) -> bool:
        """Narrow the bounds as far as that is cheap. False if they cross."""
        for k in range(len(self.routes)):
            self._bound_by_sources(k)
            self._bound_by_demand(k)
        queue = deque(p for p in range(len(self.folded.places)) if p not in self.inner)
        queued = set(queue)
        for _ in range(_VISITS_FOR_EACH_PLACE * len(queue)):
            if not queue:
                break
            checkpoint()
            queued.remove(p := queue.popleft())
            narrowed = self._narrow(p)
            if narrowed is None:
                return False
            for k in narrowed:
                if self.least[k] > self.most[k]:
                    return False
                fresh = self.total[k].keys() - queued
                queued |= fresh
                queue += sorted(fresh)
        return True

    def is_completed(self, k: int) -> bool:
        """Whether some best schedule leaves no part half-way along the route."""
        places, halfway = self.folded.places, self.effects[k][1:-1]
        if all(places[p].most == 0 for p in self.routes[k].places):
            return True
        for p, (_, high) in self.total[k].items():  # the goal needs all that the routes can give
            tight = high > 0 and self._final_range(p)[1] == places[p].least
            if tight and all(each.get(p, (0, 0))[1] < high for each in halfway):
                return True
        return all(high <= 0 for each in halfway for _, high in each.values()) and self._can_drop(k, halfway)

    def _can_drop(self, k: int, effects: list[Effects]) -> bool:
        """Whether the tokens that a part would have taken do no harm where they are."""
        for transition in map(self.folded.transitions.__getitem__, self.routes[k].leads_to):
            if transition.needs != transition.leaves:
                return False
            if any(self.folded.places[p].slack is not None for p in transition.takes if p not in self.inner):
                return False
        for p in {p for each in effects for p in each if each[p][0] < 0}:
            place = self.folded.places[p]
            unlimited = place.most == math.inf and place.capacity is None
            if place.inhibits or not (unlimited or (p not in self.filled and place.tokens <= place.most)):
                return False
        return True

    def _bound_by_sources(self, k: int) -> None:
        """Each first transition of a route fires no more often than a place that nothing fills allows."""
        bounds = []
        for transition in map(self.folded.transitions.__getitem__, self.routes[k].steps[0]):
            drained = [p for p in transition.takes if p not in self.refilled]
            firings = (self.folded.places[p].tokens // transition.takes[p] for p in drained)
            bounds.append(min(firings, default=math.inf))
        self.most[k] = sum(bounds)

    def _bound_by_demand(self, k: int) -> bool:
        """Once a route has given all that could ever be taken or wanted, a further part can be dropped."""
        if not self.droppable[k]:
            return False
        needed: list[float] = []
        for p in {p for each in self.effects[k] for p in each if each[p][1] > 0}:
            place, given = self.folded.places[p], self.total[k].get(p, (0, 0))[0]
            demand = place.least - place.tokens + sum(self.most[j] * w for j, w in self.taken[p].items())
            if k in self.taken[p] or (demand > 0 and (given <= 0 or demand == math.inf)):
                return False
            needed.append(-(-demand // given) if demand > 0 else 0)
        # With alternatives, a different part may be the last for each place.
        single = len(self.routes[k].leads_to) == len(self.routes[k].steps)
        most = max(needed, default=0) if single else sum(needed)
        narrowed = most < self.most[k]
        self.most[k] = min(self.most[k], most)
        return narrowed

    def _changes(self, k: int, p: int) -> tuple[float, float]:
        low, high = self.total[k][p]
        return (
            low * (self.most[k] if low < 0 else self.least[k]),
            high * (self.most[k] if high > 0 else self.least[k]),
        )

    def _final_range(self, p: int) -> tuple[float, float]:
        changes, tokens = [self._changes(k, p) for k in self.changers[p]], self.folded.places[p].tokens
        return tokens + sum(low for low, _ in changes), tokens + sum(high for _, high in changes)

    def _narrow(self, p: int) -> list[int] | None:
        """The routes whose bounds this place's goal has narrowed, or None if it cannot be met."""
        place, changers = self.folded.places[p], self.changers[p]
        narrowed = [k for k in changers if self.total[k][p][1] > 0 and self._bound_by_demand(k)]
        most = place.most if place.capacity is None else min(place.most, place.capacity)
        # Each side says that the sum of rate times count is at most the room.
        for sign, room in ((-1, place.tokens - place.least), (1, most - place.tokens)):
            if room == math.inf:
                continue
            lowest = [sign * self._changes(k, p)[sign < 0] for k in changers]
            endless = lowest.count(-math.inf)
            room -= sum(low for low in lowest if low != -math.inf)
            if room < 0 and not endless:
                return None
            for k, low in zip(changers, lowest, strict=True):
                rate = sign * self.total[k][p][sign < 0]
                if not rate or endless > (low == -math.inf):
                    continue
                own = int(room if endless else room + low)
                if rate > 0 and own // rate < self.most[k]:
                    self.most[k] = own // rate
                    narrowed.append(k)
                elif rate < 0 and -(own // -rate) > self.least[k]:
                    self.least[k] = -(own // -rate)
                    narrowed.append(k)
        return narrowed
