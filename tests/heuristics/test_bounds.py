import math

import pytest

import oracle
import petrisched
from petrisched.engine.explorer import explore
from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.potential_functions import Balance
from petrisched.heuristics.registry import BUILT_IN
from petrisched.heuristics.windows import Windows
from petrisched.model.builder import NetBuilder
from petrisched.runtime.control import Control
from petrisched.structure.project import as_project
from random_nets import KINDS, solved_nets


def built(name, net):
    return BUILT_IN[name](Flow(CompiledNet(net)), State.initial(net), Control())


@pytest.mark.parametrize("kind", KINDS)
def test_built_in_heuristics_are_consistent_on_every_edge_and_admissible(kind):
    for net, _ in solved_nets(kind, 40):
        graph = explore(net, None, Control())
        states, edges = list(graph.states), list(graph.edges)
        costs = oracle.exact_costs(net, [oracle.plain(state) for state in states], edges)
        for name in BUILT_IN:
            heuristic = built(name, net)
            h = [heuristic(state) for state in states]
            assert heuristic.consistent
            assert all(estimate <= cost for estimate, cost in zip(h, costs, strict=True)), (net, name)
            assert all(h[s] <= jump + h[after] for s, _, jump, after in edges), (net, name)
            if heuristic.same_after_zero_jump:
                assert all(h[s] == h[after] for s, _, jump, after in edges if not jump), (net, name)


@pytest.mark.parametrize("kind", KINDS)
def test_windows_never_refute_a_deadline_that_can_be_met(kind):
    for net, _ in solved_nets(kind, 40):
        graph = explore(net, None, Control())
        states = list(graph.states)
        costs = oracle.exact_costs(net, [oracle.plain(state) for state in states], graph.edges)
        windows = Windows(Operations(Flow(CompiledNet(net))), states[0])
        for state, cost in zip(states, costs, strict=True):
            if cost < math.inf:
                bounds = [windows(state), *(windows(state, max(0, cost + slack)) for slack in (-2, 0, 1))]
                assert all(bound is not None and bound <= cost for bound in bounds), (net, state)


def paper_values(net, starts, now):
    """The paper's two bounds, from the start times of the jobs fired so far."""
    project = as_project(net)
    left = [max(0, starts[j] + d - now) if j in starts else d for j, d in enumerate(project.durations)]
    ends = {}
    for j in project.order:
        ends[j] = left[j] + max((ends[i] for i in ends if j in project.successors[i]), default=0)
    loads = [
        sum(time * dict(job.inputs).get(r.name, 0) for job, time in zip(net.transitions, left, strict=True))
        / r.tokens
        for r in net.places
        if r.resource
    ]
    return max(ends.values()), math.ceil(max(loads))


def assert_paper_values_along_walks(net):
    heuristics = [built(name, net) for name in ("critical-path", "resource", "max")]
    assert all(heuristic.same_after_zero_jump for heuristic in heuristics)
    for walk in range(4):
        state, starts, now = State.initial(net), {}, 0
        while moves := list(state.enabled().items()):
            name, jump = moves[(walk * len(starts) + walk) % len(moves)]
            state, now = state.fire(name), now + jump
            starts[net.transition_index[name]] = now
            path, load = paper_values(net, starts, now)
            assert [heuristic(state) for heuristic in heuristics] == [path, load, max(path, load)]


def test_bounds_on_random_projects_equal_the_papers():
    for net, _ in solved_nets("project", 40):
        assert_paper_values_along_walks(net)


def test_bounds_on_a_psplib_project_equal_the_papers(models):
    assert_paper_values_along_walks(petrisched.load(models / "house.sm"))


def oven(loads, takes):
    net = NetBuilder()
    net.transition("load", takes=takes, inputs=[net.place("raw", loads), "oven"], outputs=net.place("hot"))
    net.transition("unload", takes=1, inputs="hot", outputs=[net.place("done"), net.resource("oven", 2)])
    net.goal("done", loads)
    return net.build()


def test_resource_bound_sees_a_resource_held_across_transitions():
    net = oven(5, 6)
    assert built("resource", net)(State.initial(net)) == 18


def test_pool_is_exact_beyond_the_precision_of_doubles():
    net = oven(2**31 - 1, 2**24 + 2)
    assert built("resource", net)(State.initial(net)) == ((2**31 - 1) * (2**24 + 3) + 1) // 2


def test_pair_whose_weights_can_grow_is_refused():
    net = oven(5, 6)
    balance = Balance(Flow(CompiledNet(net)), {0: 5, 3: 2})
    assert balance.checked([0, 0, 0, 1], [0, 0, 0, 0]) is None
    assert balance.checked([0, 1, 0, 1], [0, -6, -7, 0]).capacity == 2
