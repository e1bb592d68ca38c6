"""The default search beside blind A*, on seeded random nets with sources, cycles and free moves.

    python benchmarks/blind.py --nets 300

Whatever A* with no heuristic proves, the default must prove with the same answer, in at most five times
its time plus a second. Times are processor times. It lists the nets that miss, and then exits with 1.
"""

import argparse
import random
import sys
import time
import warnings
from pathlib import Path

import petrisched

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from random_nets import endless_net


def circulating_net(seed):
    """Tokens that go round, some by free moves, until one transition has fired often enough."""
    rng, net = random.Random(seed), petrisched.NetBuilder(f"circulating_{seed}")
    places = [net.place(f"p{p}", rng.choice([0, 0, 1, 1, 2])) for p in range(rng.randint(6, 10))]
    machines = [net.resource(f"m{m}", 1) for m in range(3)]
    ring = [([before], [after]) for before, after in zip(places, places[1:] + places[:1], strict=True)]
    chords = [(rng.choices(places, k=k), rng.choices(places, k=k)) for k in rng.choices([1, 2], k=5)]
    for t, (inputs, outputs) in enumerate(ring + chords):
        takes, uses = rng.choice([0, 1, 2, 3, 5, 8]), rng.sample(machines, rng.randint(0, 1))
        net.transition(f"t{t}", takes=takes, uses=uses, inputs=inputs, outputs=outputs)
    net.transition("supply", takes=rng.randint(3, 9), uses=machines[0], outputs=net.place("raw"))
    inputs, outputs = ["raw", *rng.sample(places, 2)], [net.place("done"), *rng.sample(places, 2)]
    net.transition("make", takes=rng.randint(1, 5), inputs=inputs, outputs=outputs)
    net.goal("done", rng.randint(1, 4), at_least=rng.random() < 0.5)
    net.goal(rng.choice(places), rng.randint(0, 2))
    return net.build()


def timed(net, seconds, **options):
    """The proved answer or None, and the time taken."""
    began = time.process_time()

    def stop_in_time(_):
        if time.process_time() - began > seconds:
            raise KeyboardInterrupt

    result = petrisched.search(net, progress=stop_in_time, **options)
    proved = result.status in ("optimal", "infeasible")
    return (result.status, result.makespan) if proved else None, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nets", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=1, help="for blind A*, in seconds")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", petrisched.PetrischedWarning)
    proved = misses = 0
    blind_total = default_total = most_used = 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.nets):
        net = circulating_net(seed) if seed % 3 else endless_net(seed, size=2 + seed % 4)
        expected, blind = timed(net, arguments.time_limit, algorithm="astar", heuristic="zero")
        if expected is None:
            continue
        allowed = 5 * blind + 1
        answer, default = timed(net, allowed)
        proved, blind_total, default_total = proved + 1, blind_total + blind, default_total + default
        most_used = max(most_used, default / allowed)
        if answer != expected or default > allowed:
            misses += 1
            print(
                f"seed {seed}: blind A* {expected} in {blind:.2f} s, the default {answer} in {default:.2f} s"
            )
    print(f"blind A* proved {proved} of {arguments.nets} in {blind_total:.1f} s")
    print(f"the default took {default_total:.1f} s on those, and missed {misses}")
    print(f"the slowest used {most_used:.0%} of its allowance")
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()
