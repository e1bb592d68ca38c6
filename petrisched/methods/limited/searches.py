"""The methods: a dive and ever wider beams over zones, and A* over timed states."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.engine.limited import LimitedNet
from petrisched.engine.states import initial_state
from petrisched.engine.store import Ledger
from petrisched.engine.zones import ZoneNet
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.registry import Choice, choose
from petrisched.heuristics.resource import PoolBuilder
from petrisched.methods.limited.beam import Beam
from petrisched.methods.limited.best_first import BestFirst
from petrisched.methods.limited.bound import Bound
from petrisched.methods.limited.dive import Dive
from petrisched.methods.limited.free_moves import free_moves
from petrisched.methods.method import Method, Problem
from petrisched.methods.state_space import heuristic_of
from petrisched.model.errors import InputError
from petrisched.model.limits import LIMIT_KINDS, MAKESPAN, Deadline, LongestStay
from petrisched.model.net import MAX_NUMBER

_NEVER = 2**60
_WIDENING = 4
_OPTIONS_FOR_EACH_ZONE = 4
"""On a net with hundreds of enabled transitions, a narrow beam tries only this many times its width."""
_LEAST_WORK_BEFORE_POOL, _MOST_WORK_BEFORE_POOL = 20_000_000, 200_000_000
_FEW_SETBACKS = 100
"""A dive that has met no more is likely to end with a schedule, so it gets half of the time."""
_SCRATCH_BYTES = 256
"""What an entry of the first zone costs in all the copies that searches hold outside their tables."""


class _Space:
    """A net made ready for firing, and the state to start from."""

    def __init__(self, problem: Problem) -> None:
        self.net = LimitedNet(problem.net, problem.control.checkpoint)
        self.start = problem.start or initial_state(self.net)
        self.flow = Flow(self.net)
        self.operations = Operations(self.flow, problem.control.checked)


class _LimitedSearch(Method):
    honours = LIMIT_KINDS
    any_objective = True
    work_unit = 8
    share: float

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return [] if problem.is_plain else [cls.share]

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        # A compiled net holds scratch space, so methods that may run side by side cannot share one.
        self._space = problem.shared(_Space) if problem.threads == 1 else _Space(problem)

    def _conclude(self, too_large: bool) -> None:
        """Nothing better is left to find, but for schedules that are too large to count."""
        net, self.finished = self.problem.net, True
        if not too_large or self.incumbent.value is not None or self.incumbent.infeasible:
            self.incumbent.exhaust()
        elif net.objective == MAKESPAN:
            self.incumbent.raise_bound(MAX_NUMBER + 1)
        else:
            raise InputError(
                f"the makespan is above the limit of {MAX_NUMBER:,}, or the objective above {_NEVER - 2:,}; "
                "use a coarser unit of time or smaller weights",
                net.source,
            )

    def _bound(self, choice: Choice) -> Bound:
        """Users' heuristics are left out: a zone's earliest state need not be one that can go on."""
        space = self._space
        stays = sum(len(space.start.stays(place)) for place in space.start.marking)
        if _SCRATCH_BYTES * stays**2 > self.problem.control.memory_limit:
            raise MemoryError
        names = tuple(name for name in choice.names if name not in ("auto", "zero"))
        if "auto" in choice.names and not space.flow.acyclic:
            names += ("critical-path",)  # the windows come from one sweep, which sees little around a cycle
        built_in = choice._replace(names=names, plugins=())
        return Bound(
            ZoneNet(space.net, space.start),
            space.operations,
            space.start,
            windows="auto" in choice.names,
            heuristic=built_in.build(space.flow, space.start, self.problem.control) if names else None,
        )


class LimitedDive(_LimitedSearch):
    """A first schedule."""

    label = "beam"
    any_start = True
    complete = False
    share = 3

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        ledger = Ledger(problem.control.memory_limit // 4)
        # Only a deadline makes a bound worth its cost here.
        bound = self._bound(choose(None, "auto" if Deadline in problem.limit_kinds else "zero"))
        self._dive = Dive(bound, self.incumbent, ledger, problem.without)
        self._dive.begin()

    def take_turn(self, work: int) -> int:
        before = self._dive.work
        self.finished = not self._dive.advance(work)
        self.expanded = self._dive.expanded
        return self._dive.work - before

    def is_overdue(self, total_work: int) -> bool:
        return self._dive.setbacks < _FEW_SETBACKS and 2 * self.work_unit * self._dive.work < total_work


class LimitedBeam(_LimitedSearch):
    """Passes of rising width. One that drops nothing for lack of width is a proof."""

    any_start = True
    share = 8

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        choice = problem.shared(heuristic_of)
        self.label = "beam" if choice.label == "auto" else f"beam ({choice.label})"
        self._wants_pool = "auto" in choice.names
        arcs = sum(len(t.inputs) + len(t.outputs) for t in problem.net.transitions)
        self._work_before_pool = min(max(_LEAST_WORK_BEFORE_POOL, arcs**2 // 4), _MOST_WORK_BEFORE_POOL)
        ledger = Ledger(problem.control.memory_limit // 2)
        self._beam = Beam(
            self._bound(choice),
            self.incumbent,
            ledger,
            problem.without,
            self._space.flow.terminates,
            free_moves(self._space.net),
        )
        self._turn = 0
        self._steps = self._widen()

    def take_turn(self, work: int) -> int:
        done = 0
        while done < work and not self.incumbent.is_over():
            self._turn = work - done
            done += next(self._steps)
        return done

    def _widen(self) -> Iterator[int]:
        """The whole search, which yields the work of each stretch."""
        incumbent, width = self.incumbent, 1
        depth = _NEVER if self._space.flow.terminates else 100 + 4 * len(self.problem.net.transitions)
        while True:
            if self._pool_is_due():
                yield from self._add_pool()
                width = max(1, width // _WIDENING**2)
            if best := incumbent.schedule():
                depth = max(depth, 4 * len(best.sequence))
                # Aimed at the lower bound, a pass prunes far more, so even a narrow one may meet or raise it.
                if width >= _WIDENING**2 and incumbent.lower_bound + 1 < best.value:
                    yield from self._run_pass(incumbent.lower_bound + 1, width // _WIDENING, depth)
            yield from self._run_pass(_NEVER, width, depth)
            depth = min(_NEVER, depth * (_WIDENING if self._beam.too_deep else 1))
            width = min(MAX_NUMBER, width * _WIDENING)

    def _run_pass(self, aim: int, width: int, depth: int) -> Iterator[int]:
        beam = self._beam
        beam.begin(aim, width, _OPTIONS_FOR_EACH_ZONE * width, depth)
        while not beam.finished and not self._pool_is_due():
            before = beam.work
            beam.advance(self._turn)
            self.expanded = beam.expanded
            if beam.lower_bound >= _NEVER - 1:
                self._conclude(too_large=beam.lower_bound < _NEVER)
            else:
                self.incumbent.raise_bound(beam.lower_bound)
            yield beam.work - before

    def _pool_is_due(self) -> bool:
        """Whether the search has gone on so long that the linear programs are worth their cost."""
        return self._wants_pool and self._beam.work > self._work_before_pool

    def _add_pool(self) -> Iterator[int]:
        self._wants_pool = False
        builder = PoolBuilder(self._space.flow, self._space.start, self.problem.control)
        for work in builder.steps():
            yield work // self.work_unit
        self._beam.bound.pool = builder.pool()


class LimitedAStar(_LimitedSearch):
    """The algorithm `astar`. Under the others, it is the search that asks a user's heuristic."""

    work_unit = 2
    share = 8

    @classmethod
    def shares(cls, problem: Problem) -> list[float]:
        return super().shares(problem) if cls._is_wanted(problem) else []

    @classmethod
    def _is_wanted(cls, problem: Problem) -> bool:
        return problem.algorithm == "astar" or bool(problem.shared(heuristic_of).plugins)

    def __init__(self, problem: Problem, index: int) -> None:
        super().__init__(problem, index)
        alone, control = problem.algorithm == "astar", problem.control
        choice = problem.shared(heuristic_of)
        if choice.label == "auto" and not alone:
            choice = choose(None, "critical-path")
        self.label, self.user_heuristic = f"astar ({choice.label})", bool(choice.plugins)
        heuristic = choice.build(self._space.flow, self._space.start, control)
        ledger = Ledger(control.memory_limit if alone else control.memory_limit // 4)
        self._search = BestFirst(self._space.flow, heuristic, self.incumbent, ledger)

    def take_turn(self, work: int) -> int:
        search, before = self._search, self._search.work
        try:
            search.advance(work)
        finally:
            self.expanded = search.expanded
        if search.finished:
            self._conclude(search.too_large)
        return search.work - before


class LimitedFallback(LimitedAStar):
    """A* beside the beam. It keeps the default near the simplest method, and ends on any finite graph."""

    share = 2

    @classmethod
    def _is_wanted(cls, problem: Problem) -> bool:
        # A zone holds each late firing that a stay may still push, so a cycle can make zones without end.
        is_late = any(term.kind == "late" for term in problem.net.objective)
        is_needed = problem.algorithm == "auto" or (is_late and LongestStay in problem.limit_kinds)
        return is_needed and not super()._is_wanted(problem)
