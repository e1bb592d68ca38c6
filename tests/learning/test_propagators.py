"""Walks the registry of propagators: each explanation must hold in every solution that brute force finds."""

import random
from collections import Counter
from functools import cache
from itertools import count

import numpy as np
import pytest

from oracle import TooLarge
from petrisched import NetBuilder
from petrisched.learning.propagator import Solution
from petrisched.learning.propagators import PROPAGATORS, Disjunctions, FiringOrder, Succession, Unary
from petrisched.learning.solver import Solver, Status
from petrisched.runtime.control import Control
from petrisched.structure.recognition import recognise
from petrisched.structure.tasks import MAKESPAN, ZERO, NoTaskModel, Time
from random_limits import with_limits
from random_shops import FEATURES, random_shop
from task_oracle import Solutions

HORIZON = 8
MODELS_FOR_EACH = 15


def crowded_machine(seed):
    """Short and instant steps, in chains, that all use one resource."""
    rng, net = random.Random(seed), NetBuilder()
    net.resource("machine", rng.choice([1, 1, 2]))
    for k in range(4):
        before = f"after{k - 1}" if k and rng.random() < 0.4 else net.place(f"before{k}", 1)
        outputs = [net.place(f"after{k}", delay=rng.choice([0, 0, 1])), net.place(f"done{k}")]
        net.transition(
            f"t{k}", takes=rng.choice([0, 0, 1, 2]), uses="machine", inputs=before, outputs=outputs
        )
        net.goal(f"done{k}", 1)
    return net.build()


def crowded_crew(seed):
    """Tasks of which some pairs fit beside each other, and others do not."""
    rng, net = random.Random(seed), NetBuilder()
    net.resource("crew", 4)
    for k in range(4):
        arcs = {"inputs": net.place(f"before{k}", 1), "outputs": net.place(f"done{k}")}
        net.transition(f"t{k}", takes=rng.randint(1, 3), uses={"crew": rng.randint(1, 3)}, **arcs)
        net.goal(f"done{k}", 1)
    return net.build()


def tiny_net(seed):
    if seed % 5 == 1:
        return crowded_machine(seed)
    return (
        crowded_crew(seed)
        if seed % 10 == 3
        else random_shop([*FEATURES, "mixed"][seed % 13 % 12], seed, size=0)
    )


@cache
def tiny_model(seed):
    net = tiny_net(seed)
    try:
        model = recognise(with_limits(net, "mixed", seed, span=HORIZON) if seed % 4 == 0 else net).model
    except NoTaskModel:
        return None
    for variable in model.times:
        model.upper[variable] = min(model.upper[variable], HORIZON)
    return model if 3 < len(model.times) <= 6 and [] not in model.clauses else None


@cache
def solutions_of(seed):
    try:
        return Solutions(tiny_model(seed))
    except TooLarge:
        return None


class Checker:
    """The solver's observer."""

    def __init__(self, solutions, solver):
        self.solutions, self.solver, self.model, self.seen = solutions, solver, solutions.model, Counter()
        self.intervals = [(unary, x) for unary in self.model.unaries for x in unary.intervals]
        self.events = [event for reservoir in self.model.reservoirs for event in reservoir.events]
        self.truth = cache(self.truth)

    def __call__(self, propagator, premises, conclusion, premises_held):
        assert premises_held, (propagator, premises)
        broken = self.truth((2 * self.model.objective + 1, -self.solver.limit)) & ~self.truth(conclusion)
        for premise in premises:
            broken &= self.truth(premise)
        assert not broken.any(), (propagator, premises, conclusion, self.solutions.values[broken][0])
        self.seen[type(propagator)] += 1

    def truth(self, literal):
        side, value = literal
        if side < self.solver.trail.model_sides:
            return self.solutions.holds(literal)
        order = self.solver.trail.orders[(side - self.solver.trail.model_sides) // 2]
        maker = type(self.solver.propagators[order["propagator"]])
        self.seen[maker] += 1
        return self.meaning(maker, *order["key"]).astype(int) * (-1 if side & 1 else 1) >= value

    def meaning(self, maker, a, b, gap):
        if maker is Unary:
            return self.solutions.leads(self.intervals[a][1], self.intervals[b][1])
        if maker is Disjunctions:
            return self.solutions.precedes(
                self.model.activities[a].end, self.model.activities[b].start, False
            )
        if maker is FiringOrder:
            return self.solutions.has_arrived(self.events[a], self.events[b], True)
        assert maker is Succession
        end = self.intervals[a][1].end if a >= 0 else Time(ZERO)
        return self.solutions.precedes(
            end.later(gap), self.intervals[b][1].start if b >= 0 else Time(MAKESPAN), False
        )


def search_and_check(solutions, seed):
    """Solve from a random guide, which leads to all sorts of decisions. Count explanations by propagator."""
    model, rng = solutions.model, random.Random(seed)
    solver = Solver(model, Control(), 2**28, seed)
    solver.observer = checker = Checker(solutions, solver)
    solver.set_strategy(seed)
    solver.most_pairs = rng.choice([0, 1000])
    solver.begin(model.upper[model.objective])
    best = None
    while True:
        solver.follow(Solution.of_times(list(map(rng.randint, model.lower, model.upper))))
        if solver.solve(10**9) == Status.EXHAUSTED:
            break
        assert (solutions.values == np.array(solver.guide.values)).all(axis=1).any()
        best = solver.guide.objective
        solver.tighten(best - 1)
    assert best == min(solutions.values[:, model.objective], default=None)
    return checker.seen


@pytest.mark.parametrize("kind", PROPAGATORS, ids=lambda kind: kind.__name__)
def test_every_explanation_holds_in_every_solution(kind):
    useful = 0
    for seed in count():
        assert seed < 5000, "too few models make this propagator work"
        model = tiny_model(seed)
        if model and kind.suits(model) and (solutions := solutions_of(seed)) and len(solutions.values):
            useful += sum(search_and_check(solutions, 4 * seed + k)[kind] for k in range(4)) > 0
        if useful == MODELS_FOR_EACH:
            break
