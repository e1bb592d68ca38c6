"""Verdicts on a net's untimed behaviour. Each is proved, or else it is None."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from petrisched.analysis.structure import Structure
from petrisched.engine.untimed import search_markings, stopping_cleanly
from petrisched.engine.untimed.cycles import find_pump, live_transitions
from petrisched.engine.untimed.search import Search
from petrisched.runtime.control import Control
from petrisched.structure.coverability import EFFORT, GoalRanges, KarpMiller

LIVENESS_STATES = 1_000_000
"""Above this many states, liveness takes a second search only on request."""
_UNBOUNDED_STATES = 2**14
"""How far an unbounded net is still searched, for a deadlock or the goal."""
_LEAST_PUMP_EFFORT = 100_000


class Behaviour:
    """Starts from what the structure proves, and `explore` settles more. All is given by position."""

    def __init__(self, structure: Structure, upper_bounds: Sequence[int | None], control: Control) -> None:
        self._structure = structure
        self._net = net = structure.net
        self._control = control
        self._goal = GoalRanges(net)
        self._upper_bounds: list[float] = [inf if bound is None else bound for bound in upper_bounds]
        self._reached: list[float] = [place.tokens for place in net.places]
        self.states = self.edges = 0
        self.complete = self.capped = False
        self.pump: tuple[list[int], list[int]] | None = None
        """Firings from the start, then firings that can repeat for ever and add tokens."""
        self.dead_transitions: list[int] | None = None
        self.live_transitions: list[int] | None = None
        always_enabled = any(not any(arcs) for arcs in zip(structure.inputs, structure.guards, strict=True))
        self.deadlock: bool | None = False if always_enabled else None
        self.deadlock_trace: list[int] | None = None
        self.deadlock_marking: tuple[int, ...] | None = None
        out_of_reach = any(least > min(most, self._upper_bounds[p]) for p, least, most in self._goal.ranges)
        self.goal_reachable = False if out_of_reach else None
        self.goal_trace: list[int] | None = None
        self._can_stop = False

    @property
    def bounded(self) -> bool | None:
        return False if inf in self._reached else True if inf not in self._upper_bounds else None

    @property
    def bounds(self) -> list[int | None]:
        pairs = zip(self._reached, self._upper_bounds, strict=True)
        return [int(most) if most == bound < inf else None for most, bound in pairs]

    @property
    def unbounded_places(self) -> list[int]:
        return [p for p, most in enumerate(self._reached) if most == inf]

    @property
    def max_tokens(self) -> int | None:
        most = max(self._reached, default=0)
        return int(most) if most == max(self._upper_bounds, default=0) < inf else None

    @property
    def live(self) -> bool | None:
        if self._can_stop or self.dead_transitions:
            return False
        return (
            None
            if self.live_transitions is None
            else len(self.live_transitions) == len(self._net.transitions)
        )

    def explore(self, max_states: int | None, liveness: bool) -> None:
        """Search the markings. `liveness` asks for that verdict however many they are."""
        with stopping_cleanly(self._control):
            upper_bounds = [None if bound == inf else int(bound) for bound in self._upper_bounds]
            search = search_markings(
                self._net, max_states, self._control, upper_bounds, self._has_seen_enough
            )
            self._take_witnesses(search)
            if search.complete:
                self._conclude(search)
                if self.live_transitions is None and (liveness or self.states <= LIVENESS_STATES):
                    self.live_transitions = live_transitions(search.markings, self._control)
                return
            self._look_for_pump(search)
            if self.pump:
                graph = KarpMiller(self._net)
                graph.build(self._control, effort=EFFORT)
                if graph.complete:
                    self._conclude_from(graph)

    def _has_seen_enough(self, search: Search) -> bool:
        self._look_for_pump(search)
        return self.pump is not None and search.markings.count >= _UNBOUNDED_STATES

    def _look_for_pump(self, search: Search) -> None:
        """Look along the paths to the last marking that set a record, and to the deepest one."""
        markings = search.markings
        for number in (search.last_record, markings.count - 1):
            if self.bounded is None and (
                pair := find_pump(markings, number, _LEAST_PUMP_EFFORT + markings.count // 8)
            ):
                lead, whole = map(markings.trace, pair)
                pump = whole[len(lead) :]
                self.pump = self._needed_lead(lead, pump), pump
                gains: Counter[int] = Counter()
                for t in pump:
                    gains.update(dict(self._structure.effects[t]))
                for p in +gains:
                    self._reached[p] = inf

    def _needed_lead(self, lead: list[int], pump: list[int]) -> list[int]:
        """The shortest start of `lead` after which `pump` can fire."""
        least: dict[int, int] = {}
        below: dict[int, float] = {}
        gains: Counter[int] = Counter()
        for t in pump:
            for p, weight in self._structure.inputs[t]:
                least[p] = max(least.get(p, 0), weight - gains[p])
            for p, fewer_than in self._structure.guards[t]:
                below[p] = min(below.get(p, inf), fewer_than - gains[p])
            gains.update(dict(self._structure.effects[t]))
        tokens = [place.tokens for place in self._net.places]

        def hinders(p: int) -> bool:
            return not least.get(p, 0) <= tokens[p] < below.get(p, inf)

        hindering = sum(map(hinders, least.keys() | below.keys()))
        for position, t in enumerate(lead):
            if not hindering:
                return lead[:position]
            for p, change in self._structure.effects[t]:
                hindering -= hinders(p)
                tokens[p] += change
                hindering += hinders(p)
        return lead

    def _take_witnesses(self, search: Search) -> None:
        """What the markings seen so far prove, whether or not there are more."""
        markings = search.markings
        self.states, self.edges, self.capped = markings.count, search.edges, search.capped
        self._reached = list(map(max, self._reached, search.most_tokens))
        if len(search.fired_transitions) == len(self._net.transitions):
            self.dead_transitions = []
        if search.first_dead_end >= 0:
            self._can_stop, self.live_transitions = True, []
        if search.first_deadlock >= 0:
            self.deadlock_marking = markings.tokens(search.first_deadlock)
            self.deadlock, self.deadlock_trace = True, markings.trace(search.first_deadlock)
        if search.first_goal >= 0:
            self.goal_reachable, self.goal_trace = True, markings.trace(search.first_goal)

    def _conclude(self, search: Search) -> None:
        self.complete = True
        self._upper_bounds = self._reached
        self.dead_transitions = self._all_but(search.fired_transitions)
        self.deadlock = search.first_deadlock >= 0
        self.goal_reachable = search.first_goal >= 0 if self._net.goal else None

    def _conclude_from(self, graph: KarpMiller) -> None:
        """Only a node's finite counts are certain, so a verdict of "never" may rest on those alone."""
        nodes = graph.nodes
        self._reached = self._upper_bounds = [max(counts) for counts in zip(*nodes, strict=True)]
        self.dead_transitions = self._all_but(t for _, t, _ in graph.edges)
        never_stuck = {n for n, t, _ in graph.edges if all(nodes[n][p] < inf for p, _ in graph.inputs[t])}
        if len(never_stuck) == len(nodes):
            self.deadlock = False
        if self._net.goal and self.goal_reachable is None:
            if any(map(self._goal.surely_met, nodes)):
                self.goal_reachable = True
            elif not any(map(self._goal.possibly_met, nodes)):
                self.goal_reachable = False

    def _all_but(self, transitions: Iterable[int]) -> list[int]:
        return sorted(set(range(len(self._net.transitions))).difference(transitions))
