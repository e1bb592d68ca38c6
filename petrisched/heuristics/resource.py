"""The `resource` heuristic and the larger pool of `auto`: which potential bounds each one holds."""

from __future__ import annotations

from collections.abc import Iterator

from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.pairs import Balance, Pair
from petrisched.heuristics.potentials import Pool
from petrisched.runtime.control import Control

_WALK_MARKINGS = 30
_MOST_PLACE_PAIRS = 40
_FEWEST_PAIRS = 4
_CHECKING_WORK = 1_000_000
"""Arcs times pairs. Larger nets get fewer pairs."""
_MOST_POTENTIALS = 8_000_000


def resource_pool(flow: Flow, start: State, control: Control) -> Pool:
    """One pair for each declared resource."""
    balance = _balance(flow, start)
    resources = [p for p in balance.start if balance.is_resource[p]]
    room = min(_MOST_POTENTIALS, control.memory_limit // 128) // max(1, len(balance.goal))
    if flow.choice_free:
        pairs = (_workload(balance, resource) for resource in resources[:room])
        pool = _collect(balance, pairs, control)
        # Starting a job turns its work into the same amount of delay on the resource's tokens.
        pool.same_after_zero_jump = True
        return pool
    return _collect(balance, _solved_for(balance, resources[:room], control), control)


def full_pool(flow: Flow, start: State, control: Control) -> Pool:
    """Pairs for the resources and the jobs' own tokens, and the best pairs at a few markings."""
    balance = _balance(flow, start)
    return _collect(balance, _all_pairs(balance, control), control)


def _balance(flow: Flow, start: State) -> Balance:
    index = start.net.place_index
    return Balance(flow, {index[name]: count for name, count in start.marking.items()})


def _collect(balance: Balance, pairs: Iterator[Pair | None], control: Control) -> Pool:
    found: list[Pair] = []
    for pair in pairs:
        if pair is not None and (pair.capacity or pair.potentials) and pair not in found:
            found.append(pair)
        if control.should_stop():
            break
    return Pool(len(balance.goal), found)


def _workload(balance: Balance, resource: int) -> Pair:
    """With no choices, hand each job's work down one of its outputs. What no token carries is to do."""
    potentials: dict[int, int] = {}
    for t in balance.order:
        work = sum(wait for p, wait in balance.waits[t] if p == resource)
        work -= sum(potentials.get(p, 0) for p, n in balance.effects[t] if n < 0)
        potentials[next(p for p, n in balance.effects[t] if n > 0)] = -work
    return balance.pair({resource: 1}, potentials)


def _solved_for(balance: Balance, places: list[int], control: Control) -> Iterator[Pair | None]:
    if places and balance.size <= _CHECKING_WORK // _FEWEST_PAIRS and not control.should_stop():
        from petrisched.heuristics.programs import Programs

        programs = Programs(balance, control)
        yield from (programs.best_pair(balance.start, only=place) for place in places)


def _all_pairs(balance: Balance, control: Control) -> Iterator[Pair | None]:
    affordable = min(_CHECKING_WORK, control.memory_limit // 128) // max(1, balance.size)
    if affordable < _FEWEST_PAIRS or control.should_stop():
        return
    from petrisched.heuristics.programs import Programs

    programs = Programs(balance, control)
    yield (first := programs.best_pair(balance.start))
    if first is not None and not first.capacity:
        return
    # A marking leaves the potentials of its empty places open. A little of the others settles them.
    blend: dict[int, float] = dict(balance.start)
    for marking in _walk_markings(balance, min(_WALK_MARKINGS, affordable // 2)):
        yield (pair := programs.best_pair(marking))
        if pair is not None and pair.capacity:
            blend = {p: 0.99 * blend.get(p, 0) + 0.01 * marking.get(p, 0) for p in sorted({*blend, *marking})}
    places = sorted(balance.start, key=lambda p: not balance.is_resource[p])
    for place in places[: min(_MOST_PLACE_PAIRS, affordable // 2)]:
        yield programs.best_pair(blend, only=place)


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
