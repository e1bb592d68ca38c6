"""The searches over orders of whole jobs, against every order."""

import random
from itertools import count, permutations

import pytest

import petrisched
from petrisched import NetBuilder
from petrisched.learning.iterated_greedy import IteratedGreedy
from petrisched.methods.method import Problem
from petrisched.methods.scheduler import timed_firings
from petrisched.methods.tasks.job_orders import FlowLineSearch, TimetablingSearch
from petrisched.runtime.control import Control
from petrisched.structure.jobs import as_shop
from petrisched.structure.recognition import recognise

MACHINES, CHANGE = 3, 4
KINDS = ("buffers", "blocking", "no wait", "setups", "releases")


def machine_of(job, step, crossed):
    return MACHINES - 1 - step if crossed and job % 2 else step


def line_net(kind, routes, lots, crossed=False):
    net = NetBuilder()
    for m in range(MACHINES):
        states = [net.place(f"m{m}_{colour}", 1 - colour) for colour in range(1 + (kind == "setups"))]
        for old, new in permutations(states, 2):
            net.transition(f"{old}_{new}", takes=CHANGE, inputs=old, outputs=new)
    for j, (route, parts) in enumerate(zip(routes, lots, strict=True)):
        here, held = net.place(f"raw{j}", parts), []
        for m, time in enumerate(route):
            number = machine_of(j, m, crossed)
            name, machine = f"t{j}_{m}", f"m{number}_{j % 2 if kind == 'setups' else 0}"
            if kind == "blocking":
                there = net.place(f"p{j}_{m}", delay=time)
                net.transition(name, inputs=[here, machine], outputs=[there, *held])
                held = [machine]
            else:
                there = net.place(f"p{j}_{m}", delay=(0, 0) if kind == "no wait" and m < MACHINES - 1 else 0)
                release = {"from_": 6 * j} if kind == "releases" and not m else {}
                net.transition(name, takes=time, inputs=[here, machine], outputs=[there, machine], **release)
            here = there
        net.transition(f"out{j}", inputs=here, outputs=[net.place(f"done{j}"), *held])
        net.goal(f"done{j}", parts)
    return net.build()


def makespan_in_order(kind, routes, order):
    free, colour = [0] * MACHINES, 0
    for j in order:
        route = routes[j]
        if kind == "setups" and colour != j % 2:
            free, colour = [time + CHANGE for time in free], j % 2
        time = 6 * j if kind == "releases" else 0
        if kind == "no wait":
            time = max(free[m] - sum(route[:m]) for m in range(MACHINES))
        for m in range(MACHINES):
            time = max(time, free[m])
            if kind == "blocking" and m:
                free[m - 1] = time
            time = free[m] = time + route[m]
    return free[-1]


def replayed_makespan(method, net):
    problem = Problem(net, Control(), algorithm="learning")
    method(problem, 0).take_turn(300_000)
    best = problem.incumbent.schedule()
    return petrisched.verify(net, timed_firings(net, best.sequence, best.starts))


@pytest.mark.parametrize("kind", KINDS)
def test_iterated_greedy_finds_the_best_order_and_the_net_can_fire_it(kind):
    for seed in range(6):
        rng, lots = random.Random(seed), [1, 1, 1, 1, 1] if seed % 2 else [2, 1, 2]
        routes = [[rng.randint(1, 9) for _ in range(MACHINES)] for _ in lots]
        orders = set(permutations(j for j, parts in enumerate(lots) for _ in range(parts)))
        best = min(makespan_in_order(kind, routes, order) for order in orders)
        net = line_net(kind, routes, lots)
        assert replayed_makespan(FlowLineSearch, net) == best
        search = IteratedGreedy(as_shop(recognise(net)), seed)
        search.run(300_000)
        assert search.best == best


def test_a_shop_whose_routes_cross_is_no_flow_line():
    net = petrisched.loads("3 2\n0 1 1 2\n1 3 0 4\n0 5 1 6\n", format="jobshop")
    assert not as_shop(recognise(net)).is_flow_line


def timetabled_without_waiting(routes, order):
    busy = set()
    for j in order:
        steps = [machine_of(j, step, True) for step, time in enumerate(routes[j]) for _ in range(time)]
        start = next(start for start in count() if busy.isdisjoint(enumerate(steps, start)))
        busy.update(enumerate(steps, start))
    return 1 + max(busy)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_timetabling_gives_schedules_that_the_net_can_fire(kind):
    for seed in range(6):
        rng, lots = random.Random(seed), [1, 1, 1, 1] if seed % 2 else [2, 1, 2]
        routes = [[rng.randint(1, 9) for _ in range(MACHINES)] for _ in lots]
        makespan = replayed_makespan(TimetablingSearch, line_net(kind, routes, lots, crossed=True))
        if kind == "no wait":
            orders = set(permutations(j for j, parts in enumerate(lots) for _ in range(parts)))
            assert makespan == min(timetabled_without_waiting(routes, order) for order in orders)
