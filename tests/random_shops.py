"""Seeded shops with every feature of the task model, in several spellings, and nets one arc away."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

from petrisched import Arc, NetBuilder

FEATURES = (
    "alternatives",
    "branches",
    "lots",
    "holds",
    "maze",
    "setups",
    "robot",
    "budget",
    "stock",
    "assembly",
    "source",
)


class _Shop:
    def __init__(self, rng, features, size, plain):
        self.rng, self.has, self.net, self.size = rng, features.__contains__, NetBuilder("shop"), size
        self.count, self.is_plain, self.bodies = 0, plain, {}
        self.machines = [
            self.resource(1 if plain else rng.choice([1, 1, 1, 2, 3]))
            for _ in range(rng.randint(1, 1 + size))
        ]
        self.states = self.state_machine() if self.has("setups") else None
        self.robot = self.state_machine() if self.has("robot") else None
        self.budget = self.place(rng.randint(1, 3 * max(1, size))) if self.has("budget") else None
        self.stock = self.place(rng.randint(0, 3)) if self.has("stock") else None

    def name(self, kind):
        self.count += 1
        return f"{kind}{self.count}"

    def time(self):
        times = [0, 1, 1, 2] + [2, 3, 4] * (self.size > 0) + [5, 7, 9] * (self.size > 2)
        return self.rng.choice(times[self.is_plain :])

    def place(self, tokens=0, delay=0):
        return self.net.place(self.name("p"), tokens, delay=delay)

    def resource(self, capacity):
        if self.rng.random() < 0.6:
            return self.net.resource(self.name("r"), capacity), capacity
        return self.place(capacity, self.rng.choice([0, 0, 0, 1])), capacity

    def transition(self, takes, inputs, outputs):
        body = sorted({self.bodies[p] for p in inputs if p in self.bodies})
        self.net.transition(self.name("t"), takes=takes, inputs=inputs + body, outputs=outputs + body)

    def state_machine(self):
        rng = self.rng
        states = [self.place(int(k == 0), rng.choice([0, 0, 0, 1])) for k in range(rng.randint(2, 3))]
        if rng.random() < 0.2:  # the machine is a resource too, beside its states
            self.bodies |= dict.fromkeys(states, self.resource(1)[0])
        for a, b in permutations(states, 2):
            if rng.random() < 0.85:
                self.transition(self.time(), [a], [b])
        if rng.random() < 0.25:
            self.net.goal(rng.choice(states), 1)
        return states

    def extras(self):
        """Arcs to the resources, the budget and the stock."""
        rng, inputs, outputs = self.rng, [], []
        for machine, capacity in rng.sample(
            self.machines, rng.choice([0, 1, 1, 1, min(2 - self.is_plain, len(self.machines))])
        ):
            used = [machine] * rng.randint(1, capacity)
            inputs, outputs = inputs + used, outputs + used
        if self.budget and rng.random() < 0.4:
            inputs += [self.budget] * rng.randint(1, 2)
        if self.stock and rng.random() < 0.6:
            (inputs if rng.random() < 0.45 else outputs).extend([self.stock] * rng.randint(1, 2))
        return inputs, outputs

    def step(self, before, after):
        rng = self.rng
        kinds = ["plain"] + [
            k for k in ("branches", "holds", "maze", "setups", "robot", "assembly") if self.has(k)
        ] * 2
        getattr(self, rng.choice(kinds).replace("robot", "robot_trip"))(before, after)

    def plain(self, before, after):
        for _ in range(self.rng.randint(1, 3) if self.has("alternatives") else 1):
            inputs, outputs = self.extras()
            self.transition(self.time(), before + inputs, after + outputs)

    def branches(self, before, after):
        for _ in range(2):
            (self.holds if self.has("holds") else self.two_steps)(before, after)

    def two_steps(self, before, after):
        middle = self.place(delay=self.rng.choice([0, 1]))
        self.plain(before, [middle])
        self.plain([middle], after)

    def holds(self, before, after):
        """A part goes from machine to machine, and keeps each until it has the next."""
        rng, held = self.rng, []
        for machine, capacity in rng.sample(self.machines, rng.randint(1, min(2, len(self.machines)))):
            inside, taken = self.place(delay=self.time()), [machine] * rng.choice([1, 1, capacity])
            self.transition(rng.choice([0, 0, 0, 1]), before + taken, [inside, *held])
            before, held = [inside], taken
        self.transition(rng.choice([0, 0, 0, 1]), before, after + held)

    def maze(self, before, after):
        """Ways that part and meet, along which a part takes machines, frees them, and may take them again."""
        rng, machines = self.rng, self.machines[:2]
        inner = [[self.place(delay=rng.choice([0, 1]))] for _ in range(rng.randint(2, 3))]
        stops = [before, *inner, after]
        held = [[], *([m for m, most in machines for _ in range(rng.randint(0, most))] for _ in inner), []]
        for a, b in combinations(range(len(stops)), 2):
            if b == a + 1 or rng.random() < 0.4:
                gets, frees = (
                    list((Counter(held[x]) - Counter(held[y])).elements()) for x, y in ((b, a), (a, b))
                )
                used = [machines[0][0]] * (rng.random() < 0.15)
                self.transition(self.time(), stops[a] + gets + used, stops[b] + frees + used)

    def setups(self, before, after):
        rng, colour = self.rng, self.rng.choice(self.states)
        spelling = "free" if self.is_plain else rng.choice(["free", "free", "inside", "own"])
        if spelling == "free":
            inputs, outputs = ([], []) if self.is_plain else self.extras()
            self.transition(self.time(), [*before, colour, *inputs], [*after, colour, *outputs])
            return
        middle = [self.place()] if spelling == "own" else [*after, colour]
        for state in self.states:
            self.transition(self.time(), [*before, state], middle)
        if spelling == "own":
            self.transition(self.time(), middle, [*after, colour])

    def robot_trip(self, before, after):
        source, target = self.rng.choice(self.robot), self.rng.choice(self.robot)
        if self.is_plain or self.rng.random() < 0.6:
            self.transition(self.time(), [*before, source], [*after, target])
        else:
            carried = self.place(delay=self.rng.choice([0, 1]))
            self.transition(self.time(), [*before, source], [carried])
            self.transition(self.time(), [carried], [*after, target])

    def assembly(self, before, after):
        rng, left, right = self.rng, self.place(), self.place(delay=self.rng.choice([0, 2]))
        held = [rng.choice(self.machines)[0]] * (rng.random() < 0.5)
        weight, done = rng.choice([1, 1, 2]), self.place()
        self.transition(self.time(), before + held, [left] + [right] * weight)
        self.plain([left], [done])
        self.transition(self.time(), [done] + [right] * weight, after + held)

    def build(self):
        rng, shared_end, total = self.rng, self.place() if self.rng.random() < 0.3 else None, 0
        for _ in range(rng.randint(1 + (not self.has("lots")), 2 + self.size // 2 + (not self.size))):
            parts = rng.randint(1, max(2, 1 + self.size)) if self.has("lots") else 1
            spare = rng.random() < 0.15
            here = [] if self.has("source") and rng.random() < 0.6 else [self.place(parts + spare)]
            end, steps = (
                shared_end or self.place(delay=rng.choice([0, 0, 1])),
                rng.randint(1, 1 + self.size // 2),
            )
            for k in range(steps):
                there = [end if k == steps - 1 else self.place(delay=rng.choice([0, 0, 2]))]
                self.step(here, there)
                here = there
            total += parts
            if not shared_end:
                self.net.goal(end, parts, at_least=rng.random() < 0.3)
        if shared_end:
            self.net.goal(shared_end, total)
        return self.net.build()


def random_shop(features, seed, size=1, plain=False):
    """`features` is a name, or "mixed" for a few at random. Sizes 0 and 1 suit brute force.

    In a `plain` shop each transition takes time and holds at most one machine, of capacity 1.
    """
    rng = random.Random(f"{features} {seed}")
    chosen = set(rng.sample(FEATURES, rng.randint(2, 4))) if features == "mixed" else {features}
    return _Shop(rng, chosen, size, plain).build()


def one_arc_away(net, seed):
    """The net with one arc added, removed or made heavier."""
    rng = random.Random(seed)
    t, side = rng.randrange(len(net.transitions)), rng.choice(["inputs", "outputs"])
    arcs = list(getattr(net.transitions[t], side))
    if arcs and rng.random() < 0.4:
        arcs.remove(rng.choice(arcs))
    else:
        arcs.append(Arc(rng.choice(net.places).name))
    changed = net.transitions[t]._replace(**{side: tuple(arcs)})
    return replace(net, transitions=(*net.transitions[:t], changed, *net.transitions[t + 1 :]))
