"""From a solution of the task model to a schedule of the net, and back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from petrisched.structure.folding import Move, shortest_paths
from petrisched.structure.recognition import Recognised
from petrisched.structure.routes import EXIT
from petrisched.structure.tasks import Literal, Time


class Schedule(NamedTuple):
    """Transitions by position, in firing order, with their start times."""

    sequence: list[int]
    starts: list[int]
    makespan: int


class _Entry(NamedTuple):
    start: int
    rank: int
    move: int
    """0 for a task; free moves count up from the task before them."""
    transition: int


def to_schedule(found: Recognised, values: Sequence[int], ranks: Sequence[int]) -> Schedule:
    """Put the present tasks in order, and the machines' free moves back between them."""
    ranks = ranks if found.model.ordered else found.ranks
    entries = []
    for task in found.model.tasks:
        for t, chosen in task.modes:
            if _holds(values, chosen):
                entries.append(_Entry(_at(values, task.start), ranks[task.start.variable], 0, t))
    entries.sort()
    moves = [entry for p in found.machines for entry in _free_moves(found, p, entries)]
    folded = found.folded
    spans = {t: folded.span(t) for t in folded.transitions}
    spans |= {move.transition: move.time for p in folded.places if p.machine for move in p.machine.moves}
    entries = sorted(entries + moves)
    makespan = max((entry.start + spans[entry.transition] for entry in entries), default=0)
    return Schedule(
        [e.transition for e in entries], [e.start * folded.unit for e in entries], makespan * folded.unit
    )


def to_literals(found: Recognised, sequence: Sequence[int], starts: Sequence[int]) -> list[Literal]:
    """What a schedule of the net says of the tasks. It may hold firings that the model has no task for."""
    folded, tasks = found.folded, found.model.tasks
    home = {t: (lot, k) for lot in found.lots for k, step in enumerate(lot.lot.route.steps) for t in step}
    entered: dict[int, int] = defaultdict(int)
    waiting: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    literals = []
    for t, start in zip(sequence, starts, strict=True):
        if t not in home:
            continue
        lot, k = home[t]
        if k == 0:
            number = entered[id(lot)]
            entered[id(lot)] += 1
        else:
            number = heappop(waiting[id(lot), k])[1]
        route, time = lot.lot.route, start // folded.unit
        if (target := route.leads_to[t]) != EXIT:
            heappush(waiting[id(lot), target], (time + folded.arrival(t, route.places[target - 1]), number))
        if number < len(lot.parts):
            task = tasks[lot.parts[number][k]]
            literals += [mode.chosen for mode in task.modes if mode.transition == t]
            literals += task.start.at_least(time), task.start.at_most(time)
    return literals + [
        ~tasks[part[0]].present for lot in found.lots for part in lot.parts[entered[id(lot)] :]
    ]


def _holds(values: Sequence[int], literal: Literal) -> bool:
    value = values[literal.side >> 1]
    return (-value if literal.side & 1 else value) >= literal.value


def _at(values: Sequence[int], time: Time) -> int:
    return values[time.variable] + time.offset


def _free_moves(found: Recognised, p: int, entries: list[_Entry]) -> Iterator[_Entry]:
    """The machine sets out for the next task's state as soon as it is free."""
    folded, machine = found.folded, found.folded.places[p].machine
    assert machine is not None
    paths = shortest_paths(len(machine.delays), machine.moves)
    state, free_at, last = 0, 0, _Entry(0, -2, 0, -1)

    def walk(target: int) -> Iterator[_Entry]:
        moves: list[Move] = []
        while (move := paths[state][target][1]) is not None:
            moves.append(move)
            target = move.source
        time = free_at
        for number, move in enumerate(reversed(moves), 1):
            yield _Entry(time, last.rank if time == last.start else -1, number, move.transition)
            time += move.time

    for entry in entries:
        transition = folded.transitions[entry.transition]
        if p in transition.needs:
            yield from walk(transition.needs[p])
        if p in transition.leaves:
            state, free_at, last = (
                transition.leaves[p],
                entry.start + folded.arrival(entry.transition, p),
                entry,
            )
    final = [target for target in paths[state] if machine.is_final[target]]
    yield from walk(min(final, key=lambda target: paths[state][target][0]))
