"""Free moves: firings that only take a hoist, a vehicle or a setting from one place to another."""

from __future__ import annotations

from collections import Counter, defaultdict

from petrisched.engine.firing import CompiledNet


def free_moves(net: CompiledNet) -> list[int]:
    """The transitions that move one token and do nothing else, on or between cycles of such transitions."""
    moves = {
        t: (effect[0][0], effect[1][0])
        for t, effect in enumerate(net.effects())
        if [change for _, change in effect] == [-1, 1]
    }
    for near, far in ((0, 1), (1, 0)):
        arriving = Counter(ends[far] for ends in moves.values())
        leaving = defaultdict(list)
        for t, ends in moves.items():
            leaving[ends[near]].append(t)
        unreached = [place for place in leaving if not arriving[place]]
        for place in unreached:
            for t in leaving[place]:
                target = moves.pop(t)[far]
                arriving[target] -= 1
                if not arriving[target]:
                    unreached.append(target)
    return list(moves)
