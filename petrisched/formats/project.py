"""The one compiler from projects and shops to nets.

Each mode of a job is a transition, each precedence a place. The modes of a job share its places, so
exactly one of them fires. A renewable resource is taken and given back; a budget or a stock is
taken at a job's start, and a stock is given to at its end.

A negative lag lets the successor start before the job has ended. A helper transition, which the job
follows with no wait, then marks the job's start, and the link leaves from there. If the successor may
even start first, by at most k, a helper that fires after both starts must do so within k of the
successor's. No helper, and no token of one, comes later than the start of some job, so the makespan
is that of the jobs.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from petrisched.formats.text import Source
from petrisched.model.limits import Deadline, Limit, LongestStay, Release
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Arc, Goal, Net, Place, Transition

_SHOWN_OF_CYCLE = 30


class Supply(NamedTuple):
    """A renewable resource with its capacity, or a budget or a stock with its first level."""

    name: str
    amount: int
    renewable: bool = True


class Mode(NamedTuple):
    """One way to do a job. Its demands, and what it gives to stocks, are (position of the supply, amount)."""

    name: str
    duration: int
    demands: Sequence[tuple[int, int]]
    gives: Sequence[tuple[int, int]] = ()


class Job(NamedTuple):
    """A job, with the lag from its end to each successor by position, and its line in the file.

    Only a job of one mode can have a negative lag, a release date or a deadline.
    """

    name: str
    modes: Sequence[Mode]
    successors: Mapping[int, int]
    line: int
    release: int = 0
    deadline: int | None = None
    after_any_start: Sequence[int] = ()
    """The job waits until one of these has started."""


class SizeCheck:
    """Counts what a reader has found so far, to refuse an oversized project before it is built."""

    def __init__(self, source: Source) -> None:
        self._source, self._places, self._transitions = source, 0, 0

    def add(self, line: int, *, places: int = 0, transitions: int = 0) -> None:
        self._places += places
        self._transitions += transitions
        if self._places > MAX_PLACES:
            raise self._source.error(f"the net needs more than the limit of {MAX_PLACES:,} places", line, 1)
        if self._transitions > MAX_TRANSITIONS:
            message = f"the net needs more than the limit of {MAX_TRANSITIONS:,} transitions"
            raise self._source.error(message, line, 1)


def compile_project(
    source: Source, supplies: Sequence[Supply], jobs: Sequence[Job], *, cycles: bool = False
) -> Net:
    """The net in which every job must run once. A demand above capacity is left for the search to report.

    With `cycles`, so is a cycle of precedences.
    """
    if not cycles:
        _refuse_cycle(source, jobs)
    has_predecessor = {later for job in jobs for later in job.successors}
    size = SizeCheck(source)
    size.add(1, places=len(supplies) + len(jobs) - len(has_predecessor))
    for job in jobs:
        size.add(job.line, places=len(job.successors) or 1, transitions=len(job.modes))
    return _Compiler(supplies, jobs).net(source.stem)


class Names:
    """Makes names out of words, each one different from those that are taken."""

    def __init__(self, taken: Iterable[str], gap: str) -> None:
        self._taken, self._gap = set(taken), gap

    def new(self, *words: str) -> str:
        name = wanted = self._gap.join(words)
        while name in self._taken:
            name = f"{wanted}{self._gap}{len(self._taken)}" if name == wanted else name + "_"
        self._taken.add(name)
        return name


class _Compiler:
    def __init__(self, supplies: Sequence[Supply], jobs: Sequence[Job]) -> None:
        self._supplies, self._jobs = supplies, jobs
        gap = "_" if all(job.name.isidentifier() for job in jobs) else " "
        self._place_names = Names((supply.name for supply in supplies), gap)
        self._helper_names = Names((mode.name for job in jobs for mode in job.modes), gap)
        self._places = [Place(name, amount, resource=renewable) for name, amount, renewable in supplies]
        self._limits: list[Limit] = []
        self._goal: list[Goal] = []
        self._checks: list[Transition] = []
        self._inputs: list[list[Arc]] = [[] for _ in jobs]
        self._outputs: list[list[Arc]] = [[] for _ in jobs]
        self._start_outputs: dict[int, list[Arc]] = {}

    def net(self, name: str) -> Net:
        forward = self._forward_links()
        has_predecessor = {later for links in forward for later in links}
        for j, job in enumerate(self._jobs):
            if j not in has_predecessor:
                self._inputs[j].append(self._place(job.name, "start", tokens=1))
            for later, lag in job.successors.items():
                if later in forward[j]:
                    self._add_link(j, later, lag)
                else:
                    self._add_check(j, later, -lag - job.modes[0].duration)
            if not self._outputs[j]:
                self._outputs[j].append(self._goal_place(job.name, "done"))
        for j, job in enumerate(self._jobs):
            if job.after_any_start:
                begun = self._place(job.name, "allowed")
                self._inputs[j].append(begun)
                for other in job.after_any_start:
                    self._at_start(other).append(begun)
        transitions = [transition for j in range(len(self._jobs)) for transition in self._transitions(j)]
        parts = tuple(self._places), (*transitions, *self._checks), tuple(self._goal)
        return Net(*parts, name, limits=tuple(self._limits))

    def _forward_links(self) -> list[Mapping[int, int]]:
        """The links that a token can follow: those to a job that cannot start sooner than this one."""

        def links(least_gap: int) -> list[Mapping[int, int]]:
            return [
                {b: lag for b, lag in job.successors.items() if lag + job.modes[0].duration >= least_gap}
                for job in self._jobs
            ]

        # Jobs that must start together form a cycle of gaps of 0, in which tokens would wait for each other.
        forward = links(0)
        if not _find_cycle(forward):
            return forward
        import networkx

        graph = networkx.DiGraph({a: list(later) for a, later in enumerate(forward)})
        part = {a: k for k, jobs in enumerate(networkx.strongly_connected_components(graph)) for a in jobs}
        return [
            {b: lag for b, lag in forward[a].items() if b in apart or part[a] != part[b]}
            for a, apart in enumerate(links(1))
        ]

    def _place(self, *words: str, tokens: int = 0, delay: int = 0, longest: int | None = None) -> Arc:
        name = self._place_names.new(*words)
        self._places.append(Place(name, tokens, delay))
        if longest is not None:
            self._limits.append(LongestStay(name, longest))
        return Arc(name)

    def _goal_place(self, *words: str) -> Arc:
        arc = self._place(*words)
        self._goal.append(Goal(arc.place, 1))
        return arc

    def _at_start(self, j: int) -> list[Arc]:
        """The outputs of the job's start. A milestone is its own start."""
        return self._start_outputs.setdefault(j, []) if self._jobs[j].modes[0].duration else self._outputs[j]

    def _add_link(self, first: int, then: int, lag: int) -> None:
        job = self._jobs[first]
        delay = lag if lag >= 0 else lag + job.modes[0].duration
        arc = self._place(job.name, "to", self._jobs[then].name, delay=delay)
        (self._outputs[first] if lag >= 0 else self._at_start(first)).append(arc)
        self._inputs[then].append(arc)

    def _add_check(self, first: int, then: int, longest: int) -> None:
        """`first` starts at most `longest` after `then` does."""
        a, b = self._jobs[first].name, self._jobs[then].name
        started, waiting = self._place(a, "for", b), self._place(b, "awaits", a, longest=longest)
        self._at_start(first).append(started)
        self._at_start(then).append(waiting)
        kept = self._goal_place(a, "to", b, "kept")
        self._checks.append(Transition(self._helper_names.new("check", a, b), 0, (started, waiting), (kept,)))

    def _transitions(self, j: int) -> list[Transition]:
        job, inputs, helpers = self._jobs[j], self._inputs[j], []
        if j in self._start_outputs:
            now = self._place(job.name, "now", longest=0)
            name = self._helper_names.new("start", job.name)
            helpers, inputs = [Transition(name, 0, tuple(inputs), (now, *self._start_outputs[j]))], [now]
        found = helpers + [_transition(mode, self._supplies, inputs, self._outputs[j]) for mode in job.modes]
        if job.release:
            self._limits.append(Release(found[0].name, job.release))
        if job.deadline is not None:
            self._limits.append(Deadline(found[-1].name, job.deadline))
        return found


def _transition(mode: Mode, supplies: Sequence[Supply], inputs: list[Arc], outputs: list[Arc]) -> Transition:
    held, spent = [], []
    for position, amount in mode.demands:
        supply = supplies[position]
        if amount and not supply.renewable:
            spent.append(Arc(supply.name, amount))
        elif amount and mode.duration:  # a milestone holds nothing, so it never waits
            held.append(Arc(supply.name, amount))
    given = [Arc(supplies[position].name, amount) for position, amount in mode.gives]
    return Transition(mode.name, mode.duration, (*held, *spent, *inputs), (*held, *given, *outputs))


def _refuse_cycle(source: Source, jobs: Sequence[Job]) -> None:
    cycle = _find_cycle([[b for b, lag in job.successors.items() if lag >= 0] for job in jobs])
    if cycle:
        names = [jobs[j].name for j in cycle]
        if len(names) > _SHOWN_OF_CYCLE:
            names[_SHOWN_OF_CYCLE - 1 : -1] = [f"({len(names) - _SHOWN_OF_CYCLE} more)"]
        message = f"the precedences form a cycle: {' -> '.join([*names, names[0]])}"
        raise source.error(message, jobs[cycle[-1]].line, 1)


def _find_cycle(successors: Sequence[Iterable[int]]) -> list[int]:
    """Depth first, without recursion: `path` holds each open job with the successors it has yet to try."""
    finished: set[int] = set()
    for root, first in enumerate(successors):
        path = {} if root in finished else {root: iter(first)}
        while path:
            later = next(path[next(reversed(path))], None)
            if later is None:
                finished.add(path.popitem()[0])
            elif later in path:
                walk = list(path)
                return walk[walk.index(later) :]
            elif later not in finished:
                path[later] = iter(successors[later])
    return []
