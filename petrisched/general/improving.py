"""The general search: a first schedule at once, then ever wider beams in turns with annealing.

Turns are measured in counts of work and never in seconds, so a run that ends by proof is repeatable.
"""

from __future__ import annotations

import warnings
from collections.abc import Collection

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State, makespan_from
from petrisched.engine.store import Ledger
from petrisched.general.annealing import Annealer
from petrisched.general.beam import Beam
from petrisched.general.dives import Dive, EagerDive, PullDive
from petrisched.general.dominance import Frontier
from petrisched.general.gaps import GapRule
from petrisched.general.reasons import why_unbalanced
from petrisched.general.stops import clean_stop
from petrisched.general.surplus import SurplusRule
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.registry import Choice, choose
from petrisched.heuristics.resource import full_pool
from petrisched.heuristics.windows import Windows
from petrisched.model.errors import PetrischedWarning
from petrisched.model.net import MAX_NUMBER, Net
from petrisched.model.replay import too_long
from petrisched.model.result import Outcome
from petrisched.runtime.control import Control

RULES = (
    "dominance",
    "budgets",
    "idle time",
    "gaps",
    "surplus",
    "windows",
    "potentials",
    "dives",
    "annealing",
)
"""The parts of the search that tests switch on one at a time."""

_NO_LIMIT = 2**60
_TURN = 2_000_000
"""Work, in units of a nanosecond or two."""
_WORK_BEFORE_PROGRAMS = 20_000_000
_EXPANSIONS_BEFORE_PROGRAMS = 2000
_WIDENING = 4
_MOVES_FOR_EACH_STATE = 4
"""On a net with hundreds of enabled transitions, a narrow beam tries only this many times its width."""


def anytime(
    net: Net,
    control: Control,
    heuristic: object = None,
    start: State | None = None,
    *,
    rules: Collection[str] = RULES,
) -> Outcome:
    """The best schedule from `start` and a true lower bound, whenever it stops."""
    choice = choose(heuristic, "auto")
    best = _Best(control)
    with clean_stop(control):
        _Search(start or State.initial(net), choice, rules, best, control).run()
    if best.lower_bound > MAX_NUMBER and best.sequence is None and not best.infeasible:
        raise too_long(net)
    return Outcome(
        "beam" if choice.label == "auto" else f"beam ({choice.label})",
        best.sequence,
        min(best.lower_bound, best.makespan),
        control.expanded - best.expanded_before,
        best.infeasible,
        best.reason,
        user_heuristic=bool(choice.plugins),
    )


class _Best:
    """What is known so far. It outlives the search, whatever ends that."""

    def __init__(self, control: Control) -> None:
        self.sequence: list[int] | None = None
        self.makespan = _NO_LIMIT
        self.lower_bound = 0
        self.infeasible = False
        self.reason: str | None = None
        self.expanded_before = control.expanded
        self._control = control

    @property
    def settled(self) -> bool:
        return self.infeasible or self.lower_bound >= min(self.makespan, MAX_NUMBER + 1)

    def offer(self, makespan: int, sequence: list[int]) -> None:
        if makespan < self.makespan:
            self.makespan, self.sequence = makespan, sequence
            self._control.makespan = makespan
            self.raise_bound(0)

    def raise_bound(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        self._control.lower_bound = min(self.lower_bound, self.makespan)


class _Search:
    def __init__(
        self, start: State, choice: Choice, rules: Collection[str], best: _Best, control: Control
    ) -> None:
        self._start, self._choice, self._rules = start, choice, rules
        self._best, self._control = best, control
        self._flow = Flow(CompiledNet(start.net))
        self._operations = Operations(self._flow)
        automatic = "auto" in choice.names
        self._windows = Windows(self._operations, start) if automatic and "windows" in rules else None
        self._wants_pool = automatic and "potentials" in rules
        self._annealer = Annealer(self._operations, start)
        self._annealing_paid_at = 0

    def run(self) -> None:
        best = self._best
        if self._start.is_goal and self._start.remaining <= MAX_NUMBER:
            best.offer(self._start.remaining, [])
        best.raise_bound(self._start.remaining)
        self._probe_deadlines(0)
        if "dives" in self._rules:
            self._dive()
        self._probe_deadlines(min(best.makespan, MAX_NUMBER + 1))
        if self._choice.plugins or not self._over():
            self._widen(self._make_beam())

    def _over(self) -> bool:
        return self._best.settled or self._control.should_stop()

    def _probe_deadlines(self, met: int) -> None:
        """Bisect below `met` for a deadline that the windows refute. The bound is then one more."""
        if self._windows is None:
            return
        bound = self._windows(self._start)
        if bound is None:
            self._best.infeasible = True
            self._best.reason = self._operations.shortage(self._start)
            return
        self._best.raise_bound(bound)
        while self._best.lower_bound < met and not self._control.should_stop():
            deadline = (self._best.lower_bound + met) // 2
            under_deadline = self._windows(self._start, deadline)
            self._best.raise_bound(deadline + 1 if under_deadline is None else under_deadline)
            if self._best.lower_bound <= deadline:
                met = deadline

    def _dive(self) -> None:
        operations, start = self._operations, self._start
        for dive in (
            EagerDive(operations, start, thrifty=False),
            EagerDive(operations, start, thrifty=True),
            PullDive(operations, start),
        ):
            if self._over():
                return
            if found := dive.run(self._control):
                self._best.offer(*found)
                return

    def _make_beam(self) -> Beam:
        choice, rules, best = self._choice, self._rules, self._best
        names = tuple(name for name in choice.names if name != "auto")
        if "auto" in choice.names and "windows" in rules and not self._flow.acyclic:
            names += ("critical-path",)  # heads are found in one sweep, which sees little around a cycle
        heuristic = None
        if names or choice.plugins:
            heuristic = choice._replace(names=names).build(self._flow, self._start, self._control)
            if (estimate := heuristic(self._start)) > best.makespan and best.sequence is not None:
                warnings.warn(
                    f"the heuristic {choice.label} is not admissible: it gives {estimate} at the start, "
                    f"and a schedule of {best.makespan} exists; `petrisched audit` shows more",
                    PetrischedWarning,
                    stacklevel=2,
                )
        ledger = Ledger(self._control.memory_limit)
        return Beam(
            self._operations,
            Frontier(self._operations, ledger, "dominance" in rules, "budgets" in rules),
            ledger,
            self._control,
            heuristic=heuristic,
            windows=self._windows,
            gap_rule=GapRule(self._operations) if "gaps" in rules else None,
            surplus_rule=SurplusRule(self._operations) if "surplus" in rules else None,
            # A user's heuristic is shown only states of the reachability graph.
            skips_idle_time="idle time" in rules and not choice.plugins,
            terminates=self._flow.terminates,
        )

    def _widen(self, beam: Beam) -> None:
        width = 1
        depth = _NO_LIMIT if self._flow.terminates else Dive(self._operations, self._start).patience
        if "windows" not in self._rules:
            self._add_pool(beam)
        while not self._over():
            # Aimed at the lower bound, a pass prunes far more, so even a narrow one may meet or raise it.
            if width >= _WIDENING**2 and self._best.lower_bound + 1 < self._best.makespan < _NO_LIMIT:
                self._run_pass(beam, self._best.lower_bound + 1, width // _WIDENING, depth)
            self._run_pass(beam, _NO_LIMIT, width, depth)
            depth *= 2 if beam.too_deep else 1
            width *= _WIDENING
            if self._pool_is_due(beam):
                self._add_pool(beam)
                width = max(1, width // _WIDENING**3)

    def _run_pass(self, beam: Beam, limit: int, width: int, depth: int) -> None:
        """Look for a schedule that is shorter than `limit` and than the best."""
        best = self._best
        if self._over():
            return
        beam.begin(self._start, min(limit, best.makespan), width, _MOVES_FOR_EACH_STATE * width, depth)
        while True:
            before = beam.work
            try:
                beam.advance(_TURN)
            finally:
                self._take_results(beam)
            if self._over():
                return
            self._anneal(beam.work - before)
            beam.limit = min(beam.limit, best.makespan)
            if beam.finished or self._pool_is_due(beam):
                return

    def _pool_is_due(self, beam: Beam) -> bool:
        """Whether the search has gone on so long that the linear programs are worth their cost."""
        expanded = self._control.expanded - self._best.expanded_before
        return self._wants_pool and (
            beam.work > _WORK_BEFORE_PROGRAMS or expanded > _EXPANSIONS_BEFORE_PROGRAMS
        )

    def _take_results(self, beam: Beam) -> None:
        if (sequence := beam.take_sequence()) is not None:
            self._best.offer(beam.limit, sequence)
        if beam.lower_bound is not None:
            self._best.raise_bound(beam.lower_bound)
        elif beam.too_long:
            self._best.raise_bound(MAX_NUMBER + 1)
        else:
            self._best.infeasible = True

    def _add_pool(self, beam: Beam) -> None:
        if not self._wants_pool or self._over():
            return
        self._wants_pool = False
        beam.pool = pool = full_pool(self._flow, self._start, self._control)
        if reason := why_unbalanced(self._start, pool.pairs):
            self._best.infeasible, self._best.reason = True, reason
        else:
            self._best.raise_bound(int(pool(self._start)))

    def _anneal(self, beam_work: int) -> None:
        """About as much work as the beam did, falling to a fifth once that has long stopped paying."""
        best, annealer = self._best, self._annealer
        if not best.sequence or "annealing" not in self._rules:
            return
        if best.makespan < annealer.makespan:
            annealer.adopt(best.sequence)
        patience = 4 * self._annealing_paid_at + 4000 * len(best.sequence) ** 2
        share = max(0.2, min(1.5, patience / (annealer.work + 1)))
        annealer.run(int(share * beam_work), best.lower_bound, self._control)
        if annealer.makespan < best.makespan:
            sequence = annealer.sequence
            best.offer(makespan_from(self._start, sequence), sequence)
            self._annealing_paid_at = annealer.work
