"""Sharing time among the methods, on one thread or on several.

This is stride scheduling: the next turn goes to the idle method that is furthest behind its share. A share
grows while the method improves the schedule or the bound, and shrinks once that has long stopped.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable
from functools import partial
from operator import itemgetter

from petrisched.methods.incumbent import Schedule
from petrisched.methods.method import Method, Problem
from petrisched.methods.registry import METHODS, Entry
from petrisched.model.errors import InputError
from petrisched.model.net import Net
from petrisched.model.result import Firing, Outcome
from petrisched.runtime.control import Stopped

SHORTEST_TURN = 100_000
_LONGEST_TURN = 40_000_000
_WORK_BEFORE_THREADS = 2_000_000
_WATCH_EVERY = 0.01
_MOST_FAVOUR = 1.5
_LEAST_FAVOUR = 0.25


def run(problem: Problem, entries: Iterable[Entry] = METHODS, *, reports: bool = True) -> Outcome:
    """Search until a proof or a stop. `reports` shows the run to the control's progress callback."""
    return Scheduler(problem, entries, reports).run()


class _Runner:
    """One copy of a method, and its account."""

    def __init__(self, kind: type[Method], index: int, share: float, author: int, clock: float) -> None:
        self.kind, self.index, self.share, self.author = kind, index, share, author
        self.method: Method | None = None
        self.label, self.user_heuristic = kind.label, False
        self.clock = clock
        """The work that it has done, divided by its share at the time."""
        self.work = self.paid_at = self.gains = self.expanded = 0

    @property
    def favour(self) -> float:
        """A proof pays only at its end, so a complete method never loses by not paying."""
        method = self.method or self.kind
        hope = (4 * self.paid_at + method.patience) / (self.work + 1)
        return method.promise * max(1 if self.kind.complete else _LEAST_FAVOUR, min(hope, _MOST_FAVOUR))

    def is_pressing(self, total_work: int) -> bool:
        """A first turn and an overdue one go before all others, and before a new method joins."""
        return self.method is None or self.method.is_overdue(total_work)

    def set_up(self, problem: Problem) -> None:
        problem.incumbent.sign(self.author)
        self.method = self.kind(problem, self.index)
        self.label, self.user_heuristic = self.method.label, self.method.user_heuristic

    def take_turn(self, problem: Problem, total_work: int) -> int:
        assert self.method is not None
        problem.incumbent.sign(self.author)
        unit = self.kind.work_unit
        try:
            work = unit * self.method.take_turn(
                max(SHORTEST_TURN, min(self.work // 4, _LONGEST_TURN) // unit)
            )
        finally:
            self.expanded = self.method.expanded
        # One that had nothing to do, such as a local search with no schedule, is not asked again at once.
        charged = work or SHORTEST_TURN + min(total_work // 16, _LONGEST_TURN)
        self.clock += charged / (self.share * self.favour)
        self.work += work
        if (gains := problem.incumbent.sign(self.author)) > self.gains:
            self.gains, self.paid_at = gains, self.work
        return work


class Scheduler:
    """One run of the methods that suit a problem."""

    def __init__(self, problem: Problem, entries: Iterable[Entry], reports: bool) -> None:
        self._problem, self._reports = problem, reports
        self._entries = [
            e for e in entries if problem.algorithm in e.algorithms and e.name not in problem.without
        ]
        self._waiting: list[tuple[int, Entry]] = []
        """Each with the work after which it joins."""
        self._runners: list[_Runner] = []
        self._idle: list[_Runner] = []
        self._busy: list[_Runner] = []
        self._unhonoured: list[str] = []
        self._work = self._joining = 0
        self._out_of_memory = self._ended = False
        self._failure: BaseException | None = None
        self._shown: int | None = None
        self._changed = threading.Condition()

    def run(self) -> Outcome:
        problem, control = self._problem, self._problem.control
        try:
            self._open()
            while not self._is_over() and (problem.threads == 1 or self._work < _WORK_BEFORE_THREADS):
                self._serve_one()
                self._show()
            if not self._is_over():
                self._serve_in_threads()
        except Stopped:
            pass
        except MemoryError:
            control.stop("memory")
        except KeyboardInterrupt:
            control.stop("interrupt")
        finally:
            problem.incumbent.sign(-1)
        self._show()
        if not problem.incumbent.settled and not control.should_stop():
            if self._out_of_memory:
                control.stop("memory")
            elif self._unhonoured and not any(runner.kind.complete for runner in self._runners):
                features = ", ".join(f"'{word}'" for word in dict.fromkeys(self._unhonoured))
                raise InputError(
                    f"the algorithm {problem.algorithm} cannot honour {features}", problem.net.source
                )
        return self._outcome()

    def _open(self) -> None:
        """The first methods get a turn even if the time is up, so that there is something to show."""
        self._waiting = sorted(((e.due(self._problem), e) for e in self._entries), key=itemgetter(0))
        while self._waiting and not self._waiting[0][0] and not self._problem.incumbent.settled:
            for runner in self._join(self._waiting.pop(0)[1]):
                self._idle.remove(runner)
                self._busy.append(runner)
                self._give_turn(runner, opening=True)
                self._show()

    def _is_over(self) -> bool:
        return self._ended or self._problem.incumbent.is_over()

    def _join(self, entry: Entry) -> list[_Runner]:
        problem, kind = self._problem, entry.load()
        if unhonoured := kind.unhonoured(problem):
            self._unhonoured += unhonoured if kind.complete else []
            return []
        if problem.start is not None and not kind.any_start:
            return []
        shares = kind.shares(problem)
        with self._changed:
            clock = min((runner.clock for runner in self._idle + self._busy), default=0)
            first = len(self._runners)
            joined = [_Runner(kind, k, share, first + k, clock) for k, share in enumerate(shares)]
            self._runners += joined
            self._idle += joined
        return joined

    def _serve_one(self) -> None:
        """Let a method join if one is due, or else give a turn."""
        with self._changed:
            task = self._next_task()
        if isinstance(task, Entry):
            self._join(task)
            with self._changed:
                self._joining -= 1
                self._changed.notify_all()
        elif task is not None:
            self._give_turn(task)

    def _next_task(self) -> Entry | _Runner | None:
        can_prove = any(runner.kind.complete for runner in self._idle + self._busy)
        runner = min(self._idle, key=self._urgency) if self._idle and can_prove else None
        is_due = self._waiting and (self._work >= self._waiting[0][0] or not (can_prove or self._joining))
        if is_due and not (runner and runner.is_pressing(self._work)):
            self._joining += 1
            return self._waiting.pop(0)[1]
        if runner is not None:
            self._idle.remove(runner)
            self._busy.append(runner)
        elif can_prove or self._joining:
            self._changed.wait(_WATCH_EVERY)
        else:
            self._ended = True
        return runner

    def _urgency(self, runner: _Runner) -> tuple[bool, float, int]:
        return not runner.is_pressing(self._work), runner.clock, runner.author

    def _give_turn(self, runner: _Runner, *, opening: bool = False) -> None:
        work = 0
        try:
            if runner.method is None:
                runner.set_up(self._problem)
            if opening:  # setting up may give the first schedule, and on a huge net a turn takes seconds
                self._show()
            work = runner.take_turn(self._problem, self._work)
        except MemoryError:
            runner.method, self._out_of_memory = None, True
        with self._changed:
            self._work += work
            self._busy.remove(runner)
            if runner.method is None or runner.method.finished:
                runner.method = None
            else:
                self._idle.append(runner)
            self._changed.notify()

    def _serve(self) -> None:
        try:
            while not self._is_over():
                self._serve_one()
        except Stopped:
            pass
        except BaseException as failure:
            self._failure = failure
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def _serve_in_threads(self) -> None:
        """This thread only watches, since it alone sees Ctrl-C and may call the progress callback."""
        threads: list[threading.Thread] = []
        try:
            for _ in range(self._problem.threads):
                thread = threading.Thread(target=self._serve)
                try:
                    thread.start()
                except RuntimeError:  # the system has no room for another thread
                    if not threads:
                        raise MemoryError from None
                    break
                threads.append(thread)
            while threads and not self._is_over():
                threads[0].join(_WATCH_EVERY)
                self._show()
        finally:
            self._ended = True
            for thread in threads:
                thread.join()
        if self._failure:
            raise self._failure

    def _show(self) -> None:
        if not self._reports:
            return
        control, incumbent = self._problem.control, self._problem.incumbent
        if incumbent.value != self._shown and (best := incumbent.schedule()):
            self._shown = control.objective = best.value
            control.makespan, control.firings = best.makespan, partial(_firings, self._problem.net, best)
        if not incumbent.infeasible:
            control.lower_bound = incumbent.lower_bound
        control.expanded = sum(runner.expanded for runner in self._runners)

    def _label(self) -> str:
        """Who closed the gap, or else found the schedule. A named algorithm stands for its helpers."""
        algorithm, incumbent = self._problem.algorithm, self._problem.incumbent
        authors = [incumbent.found_by, incumbent.bounded_by][:: -1 if incumbent.settled else 1]
        credited = [self._runners[author].label for author in authors if author >= 0]
        provers = [runner.label for runner in self._runners if runner.kind.complete]
        if algorithm == "auto":
            labels = credited + provers
        else:
            labels = [*provers, algorithm if incumbent.value is not None else None, *credited]
        return next(filter(None, labels), "structure" if incumbent.settled else "none")

    def _outcome(self) -> Outcome:
        incumbent = self._problem.incumbent
        best = incumbent.schedule()
        return Outcome(
            self._label(),
            best.sequence if best else None,
            0 if incumbent.infeasible else incumbent.lower_bound,
            sum(runner.expanded for runner in self._runners),
            incumbent.infeasible,
            incumbent.reason,
            user_heuristic=any(runner.user_heuristic for runner in self._runners),
            starts=best.starts if best else None,
        )


def _firings(net: Net, schedule: Schedule) -> tuple[Firing, ...]:
    return timed_firings(net, schedule.sequence, schedule.starts)


def timed_firings(net: Net, sequence: Iterable[int], starts: Iterable[int]) -> tuple[Firing, ...]:
    """The transitions at these positions, fired at these times."""
    fired = zip(map(net.transitions.__getitem__, sequence), starts, strict=True)
    return tuple(Firing(transition.name, start, start + transition.duration) for transition, start in fired)
