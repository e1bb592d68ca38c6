"""Seeded project nets, and a brute force over orders that reaches larger ones than the state oracle."""

import random
from functools import cache

from petrisched import NetBuilder


def random_project(seed, size, *, stretch=1, resources=None):
    """A project net with ties, zero durations and lags. `stretch` makes the times long and uneven."""
    rng, net = random.Random(f"{seed} {size}"), NetBuilder(f"project_{seed}_{size}")
    times = rng.choice([(1, 2), (0, 1, 2, 3, 5), (2, 3, 4, 7, 9), (1, 1, 1, 12)])
    lags = rng.choice([(0,), (0, 0, 0, 1, 4), (0, 2, 6)])
    density = rng.choice([0.5, 1.5, 3]) / size
    capacities = {f"r{r}": rng.randint(1, 8) for r in range(resources or rng.choice([1, 2, 2, 3, 6]))}
    share = min(1, rng.choice([1.5, 3]) / len(capacities))

    def time(choices):
        plain = rng.choice(choices)
        return plain and plain * stretch + rng.randrange(stretch)

    for name, capacity in capacities.items():
        net.resource(name, capacity)
    inputs, outputs = [[] for _ in range(size)], [[] for _ in range(size)]
    for j in range(size):
        for i in rng.sample(range(j), min(j, 30)):
            if rng.random() < max(density, 0.03):
                inputs[j].append(net.place(f"p{i}_{j}", delay=time(lags)))
                outputs[i].append(inputs[j][-1])
    for j in rng.sample(range(size), size):
        if not inputs[j]:
            inputs[j].append(net.place(f"start{j}", 1, delay=time(lags)))
        if not outputs[j] or rng.random() < 0.1:
            outputs[j].append(net.place(f"end{j}", delay=time(lags)))
            net.goal(f"end{j}", 1, at_least=rng.random() < 0.3)
        takes = time(times)
        uses = {
            name: rng.randint(1, most) for name, most in capacities.items() if takes and rng.random() < share
        }
        net.transition(f"a{j}", takes=takes, uses=uses, inputs=inputs[j], outputs=outputs[j])
    return net.build()


@cache
def shortest(net):
    """Try every firing order, each firing as early as its tokens allow."""
    delay = {place.name: place.delay for place in net.places}
    capacity = {place.name: place.tokens for place in net.places if place.resource}
    jobs = [
        (
            t.duration,
            [p for p, _ in t.inputs if p not in capacity],
            [p for p, _ in t.outputs if p not in capacity],
            {p: weight for p, weight in t.inputs if p in capacity},
        )
        for t in net.transitions
    ]
    best = float("inf")

    def fire(left, now, ready, running, makespan):
        nonlocal best
        if not left:
            best = min(best, makespan)
        for j in left:
            takes, inputs, outputs, uses = jobs[j]
            if makespan < best and all(p in ready for p in inputs):
                start = max(now, *(ready[p] for p in inputs))
                while any(
                    n + sum(u.get(r, 0) for e, u in running if e > start) > capacity[r]
                    for r, n in uses.items()
                ):
                    start = min(e for e, _ in running if e > start)
                made = {p: start + takes + delay[p] for p in outputs}
                fire(
                    left - {j},
                    start,
                    ready | made,
                    [*running, (start + takes, uses)],
                    max(makespan, *made.values()),
                )

    fire(frozenset(range(len(jobs))), 0, {place.name: 0 for place in net.places if place.tokens}, [], 0)
    return best
