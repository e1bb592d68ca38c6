"""Fewer variables for a task model with longest stays: rigid ones are merged, and helpers eliminated."""

from __future__ import annotations

from collections import defaultdict

from petrisched.structure.tasks import MAKESPAN, TRUE, ZERO, Literal, TaskModel, Time


def presolve(model: TaskModel) -> None:
    """Only for a model that is not ordered, since a variable that goes takes its rank with it."""
    _substitute(model, _rigid(model))
    _eliminate(model)


def _gaps(model: TaskModel) -> dict[tuple[int, int], int]:
    """The longest of the precedences that always hold, for each pair."""
    gaps: dict[tuple[int, int], int] = {}
    for before, after, gap, when, _ in model.precedences:
        if when == TRUE:
            gaps[before, after] = max(gap, gaps.get((before, after), gap))
    return gaps


def _rigid(model: TaskModel) -> dict[int, Time]:
    """Each time that lies at a fixed distance from others, as the earliest of them plus that distance."""
    gaps, times, tied = _gaps(model), set(model.times) - {MAKESPAN}, defaultdict(list)
    for (before, after), gap in gaps.items():
        if gaps.get((after, before)) == -gap and before in times and after in times:
            tied[before].append((after, gap))
    merged: dict[int, Time] = {}
    for seed in tied:
        offsets, queue = {seed: 0}, [] if seed in merged else [seed]
        for variable in queue:
            for other, gap in tied[variable]:
                if other not in offsets:
                    offsets[other] = offsets[variable] + gap
                    queue.append(other)
        first = min(offsets, key=offsets.__getitem__)
        merged |= {variable: Time(first, offsets[variable] - offsets[first]) for variable in queue}
    return merged


def _substitute(model: TaskModel, merged: dict[int, Time]) -> None:
    def moved(time: Time) -> Time:
        return merged[time.variable].later(time.offset) if time.variable in merged else time

    def moved_literal(literal: Literal) -> Literal:
        if literal.side >> 1 not in merged:
            return literal
        time = merged[literal.side >> 1]
        return time.at_most(-literal.value) if literal.side & 1 else time.at_least(literal.value)

    for variable, time in merged.items():
        if time.offset > model.upper[variable]:
            model.require()
            return
        model.precede(time, Time(ZERO, model.upper[variable]), ordered=False)
    precedences, model.precedences = model.precedences, []
    for before, after, gap, when, _ in precedences:
        model.precede(moved(Time(before, gap)), moved(Time(after)), when, ordered=False)
    model.clauses = [list(map(moved_literal, clause)) for clause in model.clauses]
    model.tasks = [task._replace(start=moved(task.start)) for task in model.tasks]
    model.activities = [x._replace(start=moved(x.start), end=moved(x.end)) for x in model.activities]
    for unary in model.unaries:
        unary.intervals[:] = [x._replace(start=moved(x.start), end=moved(x.end)) for x in unary.intervals]
    for reservoir in model.reservoirs:
        reservoir.events[:] = [event._replace(time=moved(event.time)) for event in reservoir.events]
    model.splits = {moved(Time(variable)).variable for variable in model.splits}


def _eliminate(model: TaskModel) -> None:
    """A time that stands only in precedences can go, if those before it are linked to those after it."""
    kept = {MAKESPAN, *(literal.side >> 1 for clause in model.clauses for literal in clause)}
    kept.update(variable for x in model.precedences if x.when != TRUE for variable in (x.before, x.after))
    kept.update(time.variable for x in model.activities for time in (x.start, x.end))
    kept.update(
        time.variable for unary in model.unaries for x in unary.intervals for time in (x.start, x.end)
    )
    kept.update(event.time.variable for reservoir in model.reservoirs for event in reservoir.events)
    earlier: dict[int, dict[int, int]] = defaultdict(dict)
    later: dict[int, dict[int, int]] = defaultdict(dict)
    for (before, after), gap in _gaps(model).items():
        earlier[after][before] = later[before][after] = gap
    for variable in model.times:
        sources, targets = earlier[variable], later[variable]
        if variable in kept or len(sources) * len(targets) > len(sources) + len(targets) + 1:
            continue
        for before in sources:
            del later[before][variable]
        for after in targets:
            del earlier[after][variable]
        sources = {**sources, ZERO: max(0, sources.get(ZERO, 0))}
        targets = {**targets, ZERO: max(-model.upper[variable], targets.get(ZERO, -model.upper[variable]))}
        model.derived.append((variable, [Time(before, gap) for before, gap in sources.items()]))
        del later[variable]
        for before, first in sources.items():
            for after, second in targets.items():
                gap = max(first + second, later[before].get(after, first + second))
                if before == after and gap > 0:
                    model.require()
                elif before != after and (before != ZERO or gap > 0):
                    earlier[after][before] = later[before][after] = gap
    model.precedences = [x for x in model.precedences if x.when != TRUE]
    for before, gaps in later.items():
        for after, gap in gaps.items():
            model.precede(Time(before, gap), Time(after), ordered=False)
