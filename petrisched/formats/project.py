"""The one compiler from projects and shops to nets.

Each mode of a job is a transition, each precedence a place. The modes of a job share its places, so
exactly one of them fires. A renewable resource is taken and given back; a budget is only taken.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from petrisched.formats.text import Source
from petrisched.model.net import MAX_PLACES, MAX_TRANSITIONS, Arc, Goal, Net, Place, Transition

_SHOWN_OF_CYCLE = 30


class Supply(NamedTuple):
    """A renewable resource with its capacity, or a budget for the whole project."""

    name: str
    amount: int
    renewable: bool = True


class Mode(NamedTuple):
    """One way to do a job. Its demands are (position of the supply, amount)."""

    name: str
    duration: int
    demands: Sequence[tuple[int, int]]


class Job(NamedTuple):
    """A job, with the lag to each successor by position, and its line in the file."""

    name: str
    modes: Sequence[Mode]
    successors: Mapping[int, int]
    line: int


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


def compile_project(source: Source, supplies: Sequence[Supply], jobs: Sequence[Job]) -> Net:
    """The net in which every job must run once. A demand above capacity is left for the search to report."""
    _refuse_cycle(source, jobs)
    has_predecessor = {later for job in jobs for later in job.successors}
    size = SizeCheck(source)
    size.add(1, places=len(supplies) + len(jobs) - len(has_predecessor))
    for job in jobs:
        size.add(job.line, places=len(job.successors) or 1, transitions=len(job.modes))

    places = [Place(name, amount, resource=renewable) for name, amount, renewable in supplies]
    taken = {place.name for place in places}
    gap = "_" if all(job.name.isidentifier() for job in jobs) else " "

    def new_place(*words: str, tokens: int = 0, delay: int = 0) -> Arc:
        name = wanted = gap.join(words)
        while name in taken:
            name = f"{wanted}{gap}{len(taken)}" if name == wanted else name + "_"
        taken.add(name)
        places.append(Place(name, tokens, delay))
        return Arc(name)

    inputs: list[list[Arc]] = [[] for _ in jobs]
    outputs: list[list[Arc]] = [[] for _ in jobs]
    goal = []
    for j, job in enumerate(jobs):
        if j not in has_predecessor:
            inputs[j].append(new_place(job.name, "start", tokens=1))
        for later, lag in job.successors.items():
            arc = new_place(job.name, "to", jobs[later].name, delay=lag)
            outputs[j].append(arc)
            inputs[later].append(arc)
        if not job.successors:
            outputs[j].append(new_place(job.name, "done"))
            goal.append(Goal(places[-1].name, 1))

    transitions = [
        _transition(mode, supplies, inputs[j], outputs[j]) for j, job in enumerate(jobs) for mode in job.modes
    ]
    return Net(tuple(places), tuple(transitions), tuple(goal), source.stem)


def _transition(mode: Mode, supplies: Sequence[Supply], inputs: list[Arc], outputs: list[Arc]) -> Transition:
    held, spent = [], []
    for position, amount in mode.demands:
        supply = supplies[position]
        if amount and not supply.renewable:
            spent.append(Arc(supply.name, amount))
        elif amount and mode.duration:  # a milestone holds nothing, so it never waits
            held.append(Arc(supply.name, amount))
    return Transition(mode.name, mode.duration, (*held, *spent, *inputs), (*held, *outputs))


def _refuse_cycle(source: Source, jobs: Sequence[Job]) -> None:
    cycle = _find_cycle(jobs)
    if cycle:
        names = [jobs[j].name for j in cycle]
        if len(names) > _SHOWN_OF_CYCLE:
            names[_SHOWN_OF_CYCLE - 1 : -1] = [f"({len(names) - _SHOWN_OF_CYCLE} more)"]
        message = f"the precedences form a cycle: {' -> '.join([*names, names[0]])}"
        raise source.error(message, jobs[cycle[-1]].line, 1)


def _find_cycle(jobs: Sequence[Job]) -> list[int]:
    """Depth first, without recursion: `path` holds each open job with the successors it has yet to try."""
    finished: set[int] = set()
    for root, job in enumerate(jobs):
        path = {} if root in finished else {root: iter(job.successors)}
        while path:
            later = next(path[next(reversed(path))], None)
            if later is None:
                finished.add(path.popitem()[0])
            elif later in path:
                walk = list(path)
                return walk[walk.index(later) :]
            elif later not in finished:
                path[later] = iter(jobs[later].successors)
    return []
