"""The `resource` heuristic and the larger pool of `auto`: which potential bounds each one holds."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.potential_functions import Balance, PotentialFunction
from petrisched.heuristics.potentials import Pool
from petrisched.runtime.control import Control

_WALK_MARKINGS = 30
_MOST_PLACE_FUNCTIONS = 40
_FEWEST_FUNCTIONS = 4
_CHECKING_WORK = 1_000_000
"""Arcs times functions. Larger nets get fewer functions."""
_MOST_POTENTIALS = 8_000_000


def resource_pool(flow: Flow, start: State, control: Control) -> Pool:
    """One function for each declared resource."""
    balance = _balance(flow, start)
    resources = [p for p in balance.start if balance.is_resource[p]]
    room = min(_MOST_POTENTIALS, control.memory_limit // 128) // max(1, len(balance.goal))
    if flow.choice_free:
        functions = (_workload(balance, resource) for resource in resources[:room])
        pool = _collect(balance, functions, control)
        # Starting a job turns its work into the same amount of delay on the resource's tokens.
        pool.same_after_zero_jump = True
        return pool
    return _collect(balance, _solved_for(balance, resources[:room], control), control)


def full_pool(flow: Flow, start: State, control: Control) -> Pool:
    """Functions for the resources and the jobs' own tokens, and the best functions at a few markings."""
    balance = _balance(flow, start)
    return _collect(balance, _all_functions(balance, control), control)


class PoolBuilder:
    """Makes the same pool, one linear program at a time."""

    def __init__(self, flow: Flow, start: State, control: Control) -> None:
        self._balance, self._control = _balance(flow, start), control
        self._found: list[PotentialFunction] = []

    def steps(self) -> Iterator[int]:
        """Solve the programs, and yield the work of each."""
        for function in _all_functions(self._balance, self._control):
            _add_if_new(self._found, function)
            work, self._balance.work = self._balance.work, 0
            yield work

    def pool(self) -> Pool:
        """Of the functions found so far."""
        return Pool(len(self._balance.goal), self._found)


def _balance(flow: Flow, start: State) -> Balance:
    index = start.net.place_index
    return Balance(flow, {index[name]: count for name, count in start.marking.items()})


def _collect(balance: Balance, functions: Iterator[PotentialFunction | None], control: Control) -> Pool:
    found: list[PotentialFunction] = []
    for function in functions:
        _add_if_new(found, function)
        if control.should_stop():
            break
    return Pool(len(balance.goal), found)


def _add_if_new(found: list[PotentialFunction], function: PotentialFunction | None) -> None:
    if function is not None and (function.capacity or function.potentials) and function not in found:
        found.append(function)


def _workload(balance: Balance, resource: int) -> PotentialFunction:
    """With no choices, hand each job's work down one of its outputs. What no token carries is to do."""
    potentials: dict[int, int] = {}
    for t in balance.order:
        work = sum(wait for p, wait in balance.waits[t] if p == resource)
        work -= sum(potentials.get(p, 0) for p, n in balance.effects[t] if n < 0)
        potentials[next(p for p, n in balance.effects[t] if n > 0)] = -work
    return balance.function({resource: 1}, potentials)


def _solved_for(balance: Balance, places: list[int], control: Control) -> Iterator[PotentialFunction | None]:
    if places and balance.size <= _CHECKING_WORK // _FEWEST_FUNCTIONS and not control.should_stop():
        from petrisched.heuristics.linear_programs import LinearPrograms

        programs = LinearPrograms(balance, control)
        yield from (programs.best_function(balance.start, only=place) for place in places)


def _all_functions(balance: Balance, control: Control) -> Iterator[PotentialFunction | None]:
    affordable = min(_CHECKING_WORK, control.memory_limit // 128) // max(1, balance.size)
    if affordable < _FEWEST_FUNCTIONS or control.should_stop():
        return
    from petrisched.heuristics.linear_programs import LinearPrograms

    programs = LinearPrograms(balance, control)
    yield (first := programs.best_function(balance.start))
    if first is not None and not first.capacity:
        return
    # A marking leaves the potentials of its empty places open. A little of the others settles them.
    blend: dict[int, float] = dict(balance.start)
    for marking in _walk_markings(balance, min(_WALK_MARKINGS, affordable // 2)):
        yield (function := programs.best_function(marking))
        if function is not None and function.capacity:
            blend = {p: 0.99 * blend.get(p, 0) + 0.01 * marking.get(p, 0) for p in sorted({*blend, *marking})}
    places = sorted(balance.start, key=lambda p: not balance.is_resource[p])
    for place in places[: min(_MOST_PLACE_FUNCTIONS, affordable // 2)]:
        yield programs.best_function(blend, only=place)


def _walk_markings(balance: Balance, count: int) -> Iterator[dict[int, int]]:
    """Untimed markings from seeded walks of rising length. The walks look only at what firings change."""
    import random

    rng, effects = random.Random(0), balance.effects
    longest = min(2000, max(len(effects), sum(balance.start.values())))
    walks, tries = max(1, count // 5), min(len(effects), 200)
    for _ in range(walks):
        marking, met = dict(balance.start), []
        for _ in range(longest):
            for effect in (effects[rng.randrange(len(effects))] for _ in range(3 * tries)):
                if all(marking.get(p, 0) + n >= 0 for p, n in effect):
                    marking = {p: n for p, n in marking.items() if n}
                    for p, n in effect:
                        marking[p] = marking.get(p, 0) + n
                    met.append(marking)
                    break
            else:
                break
        yield from rng.sample(met, min(len(met), count // walks))
