"""Small seeded nets of every kind. `random_net(kind, seed)` always gives the same net."""

import random
from functools import cache

import oracle
from petrisched.model.builder import NetBuilder
from petrisched.model.net import Arc, Goal, Net, Place


def _time(rng):
    return rng.choice([0, 1, 1, 2, 3, 4, 5, 7])


def _lag(rng):
    return rng.choice([0, 0, 0, 0, 1, 3])


def _precedences(rng, net, count, lags):
    """The input and output places of each job of a random project."""
    inputs, outputs = [{} for _ in range(count)], [{} for _ in range(count)]
    for j in range(count):
        for i in range(j):
            if rng.random() < 0.3:
                place = net.place(f"p{i}_{j}", delay=_lag(rng) if lags else 0)
                outputs[i][place] = inputs[j][place] = 1
    for j in range(count):
        if not inputs[j]:
            inputs[j][net.place(f"start{j}", 1)] = 1
        if not outputs[j]:
            outputs[j][net.place(f"end{j}", delay=_lag(rng) if lags else 0)] = 1
            net.goal(f"end{j}", 1)
    return list(zip(inputs, outputs, strict=True))


def _capacities(rng, net, most):
    capacities = {f"r{r}": rng.randint(1, most) for r in range(rng.randint(1, 2))}
    for name, capacity in capacities.items():
        net.resource(name, capacity)
    return capacities


def _demands(rng, capacities):
    return {name: rng.randint(0, capacity) for name, capacity in capacities.items()}


def project(rng, net):
    """As the readers compile one: no lags, and a job of duration 0 has no demand."""
    capacities = _capacities(rng, net, 4)
    for j, (inputs, outputs) in enumerate(_precedences(rng, net, rng.randint(2, 6), lags=False)):
        takes = _time(rng)
        uses = _demands(rng, capacities) if takes else {}
        net.transition(f"a{j}", takes=takes, uses=uses, inputs=inputs, outputs=outputs)


def modes(rng, net):
    """A project with lags, alternative modes and budgets."""
    capacities, count = _capacities(rng, net, 3), rng.randint(2, 5)
    budgets = [net.place(f"budget{b}", rng.randint(count - 1, 2 * count)) for b in range(rng.randint(0, 2))]
    for j, (inputs, outputs) in enumerate(_precedences(rng, net, count, lags=True)):
        for mode in range(rng.randint(1, 2)):
            spent = {budget: rng.randint(0, 3) for budget in budgets}
            uses = _demands(rng, capacities)
            net.transition(
                f"a{j}_{mode}", takes=_time(rng), uses=uses, inputs=inputs | spent, outputs=outputs
            )


def shop(rng, net):
    """A flexible job shop with lots, some with more stock than the goal asks for."""
    machines = [net.resource(f"m{m}", rng.choice([1, 1, 1, 2])) for m in range(rng.randint(2, 3))]
    for j in range(rng.randint(2, 3)):
        lot = rng.choice([1, 1, 2]) if j < 2 else 1
        before = net.place(f"j{j}_0", lot + (rng.random() < 0.15))
        for step in range(1, rng.randint(2, 3)):
            after = net.place(f"j{j}_{step}", delay=_lag(rng))
            for machine in rng.sample(machines, rng.randint(1, 2)):
                name = f"o{j}_{step}_{machine}"
                net.transition(name, takes=_time(rng), uses=machine, inputs=before, outputs=after)
            before = after
        net.goal(before, lot, at_least=rng.random() < 0.3)


def cell(rng, net):
    """Parts hold a machine until they get the next, so the cell can deadlock. Routes may fork."""
    machines = [net.resource(f"m{m}", rng.choice([1, 1, 2])) for m in range(3)]
    for j in range(2):
        lot = rng.randint(1, 2)
        stage = [(net.place(f"in{j}", lot), [])]
        for step in range(rng.randint(1, 3)):
            chosen = rng.sample(machines, rng.choice([1, 1, 1, 2]))
            following = [(net.place(f"at{j}_{step}_{m}", delay=_time(rng)), [m]) for m in chosen]
            _connect(rng, net, stage, following)
            stage = following
        _connect(rng, net, stage, [(net.place(f"out{j}"), [])])
        net.goal(f"out{j}", lot)


def _connect(rng, net, stage, following):
    for before, held in stage:
        for after, taken in following:
            net.transition(
                f"{before}>{after}", takes=_lag(rng), inputs=[before, *taken], outputs=[after, *held]
            )


def assembly(rng, net):
    """Weighted arcs, batches and by-products."""
    crew = net.resource("crew", rng.randint(1, 3))
    places = [net.place(f"raw{i}", rng.randint(1, 5)) for i in range(2)]
    for i in range(rng.randint(2, 4)):
        inputs = {place: rng.randint(1, 2) for place in rng.sample(places, rng.randint(1, 2))}
        made = [net.place(f"part{i}_{k}", delay=_lag(rng)) for k in range(rng.choice([1, 1, 2]))]
        outputs = {place: rng.randint(1, 3) for place in made}
        uses = {crew: rng.choice([0, 1, 1, 2])}
        net.transition(f"make{i}", takes=_time(rng), uses=uses, inputs=inputs, outputs=outputs)
        places += made
    net.goal(places[-1], rng.randint(1, 3), at_least=rng.random() < 0.7)


def _arbitrary(rng, net, growth):
    places = [
        net.place(f"p{p}", rng.choice([0, 0, 1, 1, 2, 3]), delay=_lag(rng)) for p in range(rng.randint(2, 6))
    ]
    resources = [net.resource(f"r{r}", rng.randint(0, 3) or 1) for r in range(rng.randint(0, 2))]
    for t in range(rng.randint(2, 6)):
        inputs = rng.choices(places, k=rng.choice([1, 1, 1, 2, 2, 3] + [0] * growth))
        outputs = rng.choices(places, k=max(0, len(inputs) + rng.choice([-1, 0, 0, 0, growth])))
        for resource in resources:
            for side in rng.choice([(), (), (inputs, outputs), (inputs, outputs), (inputs,), (outputs,)]):
                side.append(resource)
        net.transition(f"t{t}", takes=_time(rng), inputs=inputs, outputs=outputs)


def cyclic(rng, net):
    """Any arcs at all: cycles, choices, weights, firings with no output, resources that leak."""
    _arbitrary(rng, net, growth=0)


def growing(rng, net):
    """The same, but firings may add tokens, so many of these are unbounded."""
    _arbitrary(rng, net, growth=1)


KINDS = {kind.__name__: kind for kind in (project, modes, shop, cell, assembly, cyclic, growing)}


def _with_goal(rng, net, steps=9):
    """Ask for part of a marking met on a random walk, and now and then for one token more."""
    start = marking = tuple(place.tokens for place in net.places)
    for _ in range(rng.randint(2, steps)):
        marking = rng.choice([after for _, _, after in oracle.untimed_successors(net, marking)] or [marking])
    plain = [p for p, place in enumerate(net.places) if not place.resource]
    named = [p for p in plain if rng.random() < (0.7 if marking[p] != start[p] else 0.2)] or plain[:1]
    goal = [Goal(net.places[p].name, marking[p] + (rng.random() < 0.1), rng.random() < 0.3) for p in named]
    return Net(net.places, net.transitions, tuple(goal), net.name)


def random_net(kind, seed):
    rng, builder = random.Random(f"{kind} {seed}"), NetBuilder(f"{kind}_{seed}")
    KINDS[kind](rng, builder)
    net = builder.build()
    return net if net.goal else _with_goal(rng, net)


@cache
def solved_nets(kind, count, max_states=600):
    """The first `count` nets of a kind whose timed graph is small, each with its optimum or None."""
    found, seed = [], 0
    while len(found) < count:
        net = random_net(kind, seed)
        seed += 1
        try:
            oracle.untimed_graph(net, max_states // 4)
            found.append((net, oracle.optimum(net, max_states)))
        except oracle.TooLarge:
            continue
    return found


def endless_net(seed, size=1):
    """A net with sources, cycles and free moves. Its places, transitions and goal grow with `size`."""
    rng, net = random.Random(f"endless {seed}"), NetBuilder(f"endless_{seed}")
    places = [
        net.place(f"p{p}", rng.choice([0, 0, 0, 1, 2]), delay=_lag(rng))
        for p in range(rng.randint(3, 4 + 2 * size))
    ]
    resources = [net.resource(f"r{r}", rng.randint(1, 2)) for r in range(rng.randint(0, size + 1))]
    spots = [net.place(f"at{k}", int(not k)) for k in range(rng.choice([0, 2, 1 + size]))]
    for k, spot in enumerate(spots):
        made = rng.sample(places, rng.random() < 0.3)
        net.transition(f"go{k}", takes=rng.choice([0, 0, 1, 2]), inputs=spot, outputs=[spots[k - 1], *made])
    for k in range(rng.choice([0, 1, 1, 2] if size == 1 else [0, 0, 0, 1])):
        net.transition(f"source{k}", takes=_time(rng), outputs=rng.choices(places, k=rng.choice([1, 1, 2])))
    for t in range(rng.randint(2, 3 + 3 * size)):
        inputs = rng.choices(places, k=rng.choice([1, 1, 1, 2]))
        outputs = rng.choices(places, k=rng.choice([0, 1, 1, 1, 2, 2]))
        uses = [name for name in [*resources, *rng.sample(spots, min(1, len(spots)))] if rng.random() < 0.4]
        net.transition(f"t{t}", takes=_time(rng), uses=uses, inputs=inputs, outputs=outputs)
    return _with_goal(rng, net.build(), steps=10 * size**2 - 1)


def with_fuel(net, firings):
    """The same net, but that it stops after that many firings."""
    transitions = tuple(t._replace(inputs=(*t.inputs, Arc("fuel"))) for t in net.transitions)
    return Net((*net.places, Place("fuel", firings)), transitions, net.goal, net.name)
