"""The bytes that A* needs for each stored state, queue included, beside the same search in plain Python.

    python benchmarks/state_size.py data/j30/j3013_1.sm

Both figures are the growth of the process's resident memory, divided by the states stored.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from heapq import heappop, heappush
from pathlib import Path

import psutil

import petrisched
from petrisched.engine.firing import CompiledNet
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.registry import choose
from petrisched.methods.best_first import BestFirst
from petrisched.runtime.control import Control

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
import oracle


def resident():
    return psutil.Process().memory_info().rss


def compiled(net, memory):
    control, flow, start = Control(memory_limit=memory), Flow(CompiledNet(net)), petrisched.State.initial(net)
    search = BestFirst(flow, choose("max", "max").build(flow, start, control), control, control.memory_limit)
    before = resident()
    with suppress(MemoryError):
        search.begin(start)
        search.advance()
    return search.stored, resident() - before


def plain_python(net, count):
    """Uniform-cost search with tuples for states, a dict for costs and parents, and a heap."""
    before, start = resident(), oracle.initial(net)
    known, queue = {start: (0, None, None)}, [(0, 0, start)]
    while queue and len(known) < count:
        g, _, state = heappop(queue)
        for t, jump, after in oracle.successors(net, state):
            if after not in known or g + jump < known[after][0]:
                known[after] = (g + jump, state, t)
                heappush(queue, (g + jump, len(known), after))
    return len(known), resident() - before


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", help="one that A* needs many states for")
    parser.add_argument("--memory-limit", default="200M", help="where A* stops")
    parser.add_argument("--python-states", type=int, default=30_000)
    arguments = parser.parse_args()
    net = petrisched.load(arguments.model)
    # Each gets a new process, so that neither reuses memory that the other has freed.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        runs = {
            "plain Python": pool.submit(plain_python, net, arguments.python_states).result(),
            "petrisched": pool.submit(compiled, net, arguments.memory_limit).result(),
        }
    for name, (states, size) in runs.items():
        print(f"{name:<13}{states:>12,} states {size / states:>8.0f} bytes each")
    python, ours = (size / states for states, size in runs.values())
    print(f"plain Python needs {python / ours:.1f} times as much")


if __name__ == "__main__":
    main()
