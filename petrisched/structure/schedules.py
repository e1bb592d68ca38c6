"""From a solution of the task model to a schedule of the net, and back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from petrisched.structure.folding import Move, shortest_paths
from petrisched.structure.recognition import Recognised
from petrisched.structure.routes import EXIT
from petrisched.structure.tasks import LONGEST, Literal, TaskModel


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


class Assigned(NamedTuple):
    """A firing as a task, with its mode by position and its start in the model's unit."""

    task: int
    mode: int
    start: int


def to_schedule(found: Recognised, values: Sequence[int], ranks: Sequence[int]) -> Schedule:
    """The schedule of a solution, which gives each variable a value and a rank."""
    model, values = found.model, list(values)
    for variable, times in reversed(model.derived):
        values[variable] = max(values[time.variable] + time.offset for time in times)
    ranks = [ranks[task.start.variable] for task in model.tasks] if model.ordered else found.ranks
    entries = [
        _Entry(values[task.start.variable] + task.start.offset, rank, 0, t)
        for task, rank in zip(model.tasks, ranks, strict=True)
        for t, chosen in task.modes
        if _holds(values, chosen)
    ]
    return _with_free_moves(found, sorted(entries))


def schedule_of_tasks(found: Recognised, starts_and_modes: Sequence[tuple[int, int]]) -> Schedule:
    """The same for a model that is not ordered, and whose tasks are all present."""
    entries = [
        _Entry(start, rank, 0, task.modes[mode].transition)
        for task, rank, (start, mode) in zip(found.model.tasks, found.ranks, starts_and_modes, strict=True)
    ]
    return _with_free_moves(found, sorted(entries))


def assign_tasks(found: Recognised, sequence: Sequence[int], starts: Sequence[int]) -> Iterator[Assigned]:
    """The task of each firing of a schedule. Free moves and surplus firings have none."""
    folded = found.folded
    home = {
        t: (number, k, mode)
        for number, lot in enumerate(found.lots)
        for k, step in enumerate(lot.lot.route.steps)
        for mode, t in enumerate(step)
    }
    entered = [0] * len(found.lots)
    waiting: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for t, start in zip(sequence, starts, strict=True):
        if t not in home:
            continue
        number, k, mode = home[t]
        part = heappop(waiting[number, k])[1] if k else entered[number]
        entered[number] += not k
        parts, route, time = found.lots[number].parts, found.lots[number].lot.route, start // folded.unit
        if (target := route.leads_to[t]) != EXIT:
            heappush(waiting[number, target], (time + folded.arrival(t, route.places[target - 1]), part))
        if part < len(parts):
            yield Assigned(parts[part][k], mode, time)


def to_literals(found: Recognised, sequence: Sequence[int], starts: Sequence[int]) -> list[Literal]:
    """What a schedule of the net says of the tasks."""
    tasks, literals, fired = found.model.tasks, list[Literal](), set()
    for k, mode, start in assign_tasks(found, sequence, starts):
        fired.add(k)
        literals += tasks[k].modes[mode].chosen, tasks[k].start.at_least(start), tasks[k].start.at_most(start)
    return literals + [
        ~tasks[part[0]].present for lot in found.lots for part in lot.parts if part[0] not in fired
    ]


def one_by_one(model: TaskModel) -> list[int]:
    """Times far apart, part after part as far as the precedences allow. They are no solution."""
    later, waiting = defaultdict(list), [0] * len(model.lower)
    for before, after, gap, _, ordered in model.precedences:
        if (gap > 0 or ordered) and before != after:
            later[before].append(after)
            waiting[after] += 1
    ready = [variable for variable, count in enumerate(waiting) if not count]
    values, times, clock, step = list(model.lower), set(model.times), 0, LONGEST // len(model.times)
    while ready:
        if (variable := heappop(ready)) in times:
            values[variable] = clock = clock + step
        for other in later[variable]:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, other)
    return values


def _with_free_moves(found: Recognised, entries: list[_Entry]) -> Schedule:
    folded = found.folded
    machines = {p: place.machine for p, place in enumerate(folded.places) if place.machine}
    spans = {t: folded.span(t) for t in {entry.transition for entry in entries}}
    spans |= {move.transition: move.time for machine in machines.values() for move in machine.moves}
    entries = sorted(entries + [move for p in machines for move in _free_moves(found, p, entries)])
    makespan = max((entry.start + spans[entry.transition] for entry in entries), default=0)
    return Schedule(
        [e.transition for e in entries], [e.start * folded.unit for e in entries], makespan * folded.unit
    )


def _holds(values: Sequence[int], literal: Literal) -> bool:
    value = values[literal.side >> 1]
    return (-value if literal.side & 1 else value) >= literal.value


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
