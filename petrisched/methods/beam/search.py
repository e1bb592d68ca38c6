"""Ever wider passes of the beam. A pass that drops no state for lack of width is a proof."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.engine.firing import CompiledNet
from petrisched.engine.store import Ledger
from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.resource import PoolBuilder
from petrisched.heuristics.windows import Windows
from petrisched.methods.beam.caps import TokenCaps
from petrisched.methods.beam.generators import PLENTY, Generators
from petrisched.methods.beam.layers import Beam, accelerated
from petrisched.methods.dives import Dive
from petrisched.methods.infeasibility import why_unbalanced
from petrisched.methods.list_schedule import ListSchedule
from petrisched.methods.method import Problem
from petrisched.methods.pruning.dominance import Frontier
from petrisched.methods.pruning.registry import chained_rules
from petrisched.methods.state_space import StateSpace, StateSpaceMethod, heuristic_of
from petrisched.model.net import MAX_NUMBER

PARTS = ("dominance", "budgets", "idle time", "windows", "potentials", "caps", "generators")
"""What `Problem.without` may name, besides the pruning rules."""
EXPANSIONS_BEFORE_POOL = 2000

_WORK_BEFORE_POOL = 20_000_000
_MOST_WORK_BEFORE_POOL = 200_000_000
_NO_LIMIT = 2**60
_WIDENING = 4
_MOVES_FOR_EACH_STATE = 4
"""On a net with hundreds of enabled transitions, a narrow beam tries only this many times its width."""


class BeamSearch(StateSpaceMethod):
    label = "beam"
    work_unit = 4
    share = 5

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        self._choice = choice = problem.shared(heuristic_of)
        self.label = "beam" if choice.label == "auto" else f"beam ({choice.label})"
        self.user_heuristic = bool(choice.plugins)
        self._schedule = ListSchedule(self.space.flow.net, self.space.start)
        self._generators: Generators | None = None
        # A user's heuristic is shown only states of the reachability graph.
        if not self.space.flow.terminates and not choice.plugins and self._has("generators"):
            generators = problem.shared(Generators)
            if generators.transitions:
                self._generators, self.space = generators, StateSpace(problem, generators.relaxed_net())
        self._wants_pool = "auto" in choice.names and self._has("potentials")
        arcs = sum(len(t.inputs) + len(t.outputs) for t in problem.net.transitions)
        self._pool_cost = min(arcs**2 // 4, _MOST_WORK_BEFORE_POOL)
        self._beam = self._make_beam()
        self._caps: TokenCaps | None = None
        if not self.space.flow.terminates and self._has("caps"):
            self._caps = TokenCaps(self.space.flow, self.space.start, problem.control)
        self._capped_below: int | None = -1
        self._turn = 0
        self._steps = self._widen()

    def take_turn(self, work: int) -> int:
        done = 0
        while done < work and not self.incumbent.is_over():
            self._turn = work - done
            done += next(self._steps)
        return done

    def _has(self, part: str) -> bool:
        return part not in self.problem.without

    def _make_beam(self) -> Beam:
        problem, space, control = self.problem, self.space, self.problem.control
        net = space.flow.net
        if self._generators:
            net = accelerated(CompiledNet(net.net, control.checkpoint), self._generators.transitions, PLENTY)
        with_windows = "auto" in self._choice.names and self._has("windows")
        ledger = Ledger(control.memory_limit * (3 if problem.algorithm == "auto" else 4) // 4)
        self._frontier = Frontier(space.operations, ledger, self._has("dominance"), self._has("budgets"))
        control.checkpoint()
        return Beam(
            net,
            space.operations,
            self._frontier,
            ledger,
            control,
            heuristic=self._heuristic(with_windows),
            rests_heuristic=self._choice.label == "auto",
            windows=Windows(space.operations, space.start) if with_windows else None,
            rules=chained_rules(space.operations, problem.without),
            skips_idle_time=self._has("idle time") and not self._choice.plugins,
            terminates=space.flow.terminates,
        )

    def _heuristic(self, with_windows: bool) -> Heuristic | None:
        choice, space = self._choice, self.space
        names = tuple(name for name in choice.names if name != "auto")
        if with_windows and not space.flow.acyclic:
            names += ("critical-path",)  # heads are found in one sweep, which sees little around a cycle
        if not names and not choice.plugins:
            return None
        heuristic = choice._replace(names=names).build(space.flow, space.start, self.problem.control)
        best = self.incumbent.value
        if choice.plugins and best is not None and (estimate := heuristic(space.start)) > best:
            self.problem.control.warn(
                f"the heuristic {choice.label} is not admissible: it gives {estimate} at the start, "
                f"and a schedule of {best} exists; `petrisched audit` shows more"
            )
        return heuristic

    def _widen(self) -> Iterator[int]:
        """The whole search, which yields the work of each stretch."""
        incumbent, space, width = self.incumbent, self.space, 1
        depth = _NO_LIMIT if space.flow.terminates else Dive(space.operations, space.start).patience
        while True:
            if self._pool_is_due():
                yield from self._add_pool()
                width = max(1, width // _WIDENING**3)
            # Aimed at the lower bound, a pass prunes far more, so even a narrow one may meet or raise it.
            if width >= _WIDENING**2 and incumbent.lower_bound + 1 < (incumbent.value or 0):
                yield from self._run_pass(incumbent.lower_bound + 1, width // _WIDENING, depth)
            yield from self._run_pass(_NO_LIMIT, width, depth)
            depth = min(_NO_LIMIT, depth * (2 if self._beam.too_deep else 1))
            width = min(_NO_LIMIT // _MOVES_FOR_EACH_STATE, width * _WIDENING)

    def _run_pass(self, limit: int, width: int, depth: int) -> Iterator[int]:
        """Look for a schedule that is shorter than `limit` and than the incumbent."""
        beam = self._beam
        if self._capped_below != self.incumbent.value:
            yield self._renew_caps()
        beam.begin(
            self.space.start, self._below_incumbent(limit), width, _MOVES_FOR_EACH_STATE * width, depth
        )
        while not beam.finished and not self._pool_is_due():
            before, beam.limit = beam.work, self._below_incumbent(beam.limit)
            try:
                beam.advance(self._turn)
            finally:
                self._hand_in()
            yield beam.work - before

    def _renew_caps(self) -> int:
        self._capped_below, index = self.incumbent.value, self.problem.net.place_index
        caps = {index[place]: PLENTY // 2 for place in self._generators.places} if self._generators else {}
        self._frontier.set_caps(caps | (self._caps.below(self._capped_below) if self._caps else {}))
        return self._caps.work // self.work_unit if self._caps else 0

    def _below_incumbent(self, limit: int) -> int:
        best = self.incumbent.value
        return limit if best is None else min(limit, best)

    def _hand_in(self) -> None:
        beam = self._beam
        self.expanded = beam.expanded
        if (sequence := beam.take_sequence()) is not None:
            if self._generators:
                sequence = self._generators.on_demand(sequence, self.space.most_firings)
            self._schedule.submit(sequence, self.incumbent)
        if beam.lower_bound is not None:
            self.incumbent.raise_bound(beam.lower_bound)
        elif beam.too_long:
            self.incumbent.raise_bound(MAX_NUMBER + 1)
        else:
            self.incumbent.exhaust()

    def _pool_is_due(self) -> bool:
        """Whether the search has gone on so long that the linear programs are worth their cost."""
        beam = self._beam
        if not self._wants_pool or not self._has("windows"):
            return self._wants_pool
        is_long = beam.work > _WORK_BEFORE_POOL or beam.expanded > EXPANSIONS_BEFORE_POOL
        return is_long and beam.work >= self._pool_cost

    def _add_pool(self) -> Iterator[int]:
        self._wants_pool = False
        start = self.space.start
        builder = PoolBuilder(self.space.flow, start, self.problem.control)
        for work in builder.steps():
            self._beam.pool = pool = builder.pool()
            if reason := why_unbalanced(start, pool.functions):
                self.incumbent.exhaust(reason)
            else:
                self.incumbent.raise_bound(pool(start))
            yield work // self.work_unit
