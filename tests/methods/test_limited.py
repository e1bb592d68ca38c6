"""The searches for nets with limits and objectives, each on its own, against the clock oracle."""

import math
import random
from dataclasses import replace

import pytest

import petrisched
from clock_oracle import optimum
from petrisched import InputError, State
from petrisched.engine.explorer import explore
from petrisched.engine.firing import CompiledNet
from petrisched.heuristics.flow import Flow
from petrisched.heuristics.registry import BUILT_IN
from petrisched.methods import scheduler
from petrisched.methods.limited import searches
from petrisched.methods.limited.free_moves import free_moves
from petrisched.methods.method import Problem
from petrisched.methods.registry import METHODS
from petrisched.methods.trace import trace_astar
from petrisched.model.limits import LongestStay
from petrisched.model.replay import objective_value, verify
from petrisched.runtime.control import Control
from random_limits import CASES, solved_nets, with_limits

COUNT = 10

ETCHING = """
param due = [30, 45]
resource hoist = 1
place acid_free = 1
place rinsing capacity 2 delay 4
place rush = 1, rushed, done
for j in 0..1 {
  place raw[j] = 1
  place etching[j] delay 10..14
  transition dip[j] takes 2 uses hoist unless rush from 5 * j: raw[j], acid_free -> etching[j]
  transition lift[j] takes 2 uses hoist: etching[j] -> rinsing, acid_free
}
transition hurry takes 3 uses hoist until 8: rush -> rushed
transition pack takes 1: rinsing -> done
closed hoist from 20 until 24
goal done = 2, rushed = 1
minimize makespan, 3 * late(lift[j], due[j]) for j in 0..1
"""

TARDINESS = """
param p = [26, 24, 79, 46, 32, 35, 73, 74, 14, 67, 86, 46]
param w = [1, 10, 9, 10, 10, 4, 3, 2, 10, 3, 7, 3]
param due = [188, 120, 231, 173, 94, 287, 366, 244, 127, 336, 199, 304]
resource machine = 1
for j in 0..11 {
  place todo[j] = 1
  transition run[j] takes p[j] uses machine: todo[j] ->
  goal todo[j] = 0
  minimize w[j] * late(run[j], due[j])
}
"""


def alone(name, net, **options):
    """The value of the schedule that one method finds, replayed, and its outcome."""
    algorithm = "astar" if name == "limited astar" else "beam"
    problem = Problem(net, Control(60), algorithm=algorithm, **options)
    outcome = scheduler.run(problem, [entry for entry in METHODS if entry.name == name])
    if outcome.sequence is None or "start" in options:
        return problem.incumbent.value, outcome
    schedule = scheduler.timed_firings(net, outcome.sequence, outcome.starts)
    assert objective_value(net, schedule, verify(net, schedule)) == problem.incumbent.value
    return problem.incumbent.value, outcome


def assert_proves(name, net, best, **options):
    value, outcome = alone(name, net, **options)
    assert value == best and (outcome.infeasible if best is None else outcome.lower_bound == best), net.name
    return outcome


def zones_end(net):
    is_late = any(term.kind == "late" for term in net.objective)
    return not (is_late and net.limits_of(LongestStay)) or Flow(CompiledNet(net)).terminates


@pytest.mark.parametrize("case", CASES)
def test_astar_is_exact_with_each_bound(case):
    for k, (net, best) in enumerate(solved_nets(case, COUNT)):
        for bound in BUILT_IN if k < 2 else ("zero", "critical-path"):
            assert_proves("limited astar", net, best, heuristic=bound)


@pytest.mark.parametrize("case", CASES)
def test_the_beam_is_exact_with_each_bound_and_each_rule(case):
    for k, (net, best) in enumerate(solved_nets(case, COUNT)):
        if zones_end(net):
            for bound in BUILT_IN if k < 2 else ["auto"]:
                assert_proves("limited beam", net, best, heuristic=bound)
            for without in (["gaps"], ["surplus"], ["gaps", "surplus"]):
                assert_proves("limited beam", net, best, heuristic="zero", without=without)


@pytest.mark.parametrize("case", CASES)
def test_the_dive_finds_a_schedule_if_there_is_one(case):
    for net, best in solved_nets(case, COUNT):
        if best is not None:
            problem = Problem(net, Control(60))
            dive = searches.LimitedDive(problem, 0)
            while not dive.finished:
                dive.take_turn(10_000)
            found = problem.incumbent.schedule()
            schedule = scheduler.timed_firings(net, found.sequence, found.starts)
            assert objective_value(net, schedule, verify(net, schedule)) == found.value >= best


@pytest.mark.parametrize("features", [["stay"], ["stay", "late"], ["stay", "closed", "release", "deadline"]])
def test_zones_agree_with_timed_states_where_tokens_overtake_each_other(features):
    lines = [replace(net, limits=()) for net, _ in solved_nets("release", 6, kinds=("line",))]
    for seed in range(60):
        net = with_limits(lines[seed % len(lines)], features, seed)
        best, _ = alone("limited astar", net, heuristic="critical-path")
        assert_proves("limited beam", net, best)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.filterwarnings("ignore::petrisched.PetrischedWarning")
@pytest.mark.parametrize("format", ["tpn", "pnml"])
def test_the_answer_is_the_same_after_a_round_trip(case, format):
    for k, (net, best) in enumerate(solved_nets(case, COUNT)):
        again = petrisched.loads(petrisched.dumps(net, format=format), format=format)
        result = petrisched.search(again, algorithm=("auto", "beam")[k % 2], time_limit=60)
        assert (result.objective, result.status) == (best, "infeasible" if best is None else "optimal")


@pytest.mark.parametrize("case", ["stay", "closed", "mixed"])
def test_a_search_from_a_later_state_counts_from_there(case):
    rng = random.Random(case)
    for net, _ in solved_nets(case, COUNT):
        net = replace(net, objective=())
        graph = explore(net, 2000, Control())
        if graph.complete and net.limits:
            costs = exact_times(graph)
            for s in rng.choices(range(graph.state_count), k=3):
                best = None if costs[s] == math.inf else costs[s]
                assert_proves("limited beam", net, best, start=graph.states[s])


def exact_times(graph):
    costs = [state.remaining if state.is_goal else math.inf for state in graph.states]
    edges, before = list(graph.edges)[::-1], None
    while costs != before:
        before = costs[:]
        for source, _, jump, target in edges:
            costs[source] = min(costs[source], jump + costs[target])
    return costs


@pytest.mark.parametrize("name", ["limited beam", "limited astar"])
def test_worked_examples_are_proved(name, models):
    assert_proves(name, petrisched.loads(ETCHING), 36)
    assert_proves(name, petrisched.loads(TARDINESS), 2504)
    assert_proves(name, petrisched.load(models / "hoist_line.tpn"), 260)


def test_waiting_costs_the_beam_no_states():
    def line(unit):
        return petrisched.loads(
            f"""
            resource first = 1, second = 1
            place raw = 4, done
            place hot delay 0..1
            transition cast takes {2 * unit + 1} uses first: raw -> hot
            transition roll takes {5 * unit} uses second: hot -> done
            goal done = 4
            """
        )

    small = assert_proves("limited beam", line(2), optimum(line(2)))
    large = assert_proves("limited beam", line(10**7), 22 * 10**7 + 1)
    assert large.expanded == small.expanded


def test_a_long_lot_with_free_moves_is_proved_in_few_states(models):
    net = petrisched.load(models / "hoist_line.tpn", params={"parts": 40})
    value, outcome = alone("limited beam", net)
    assert outcome.lower_bound == value and outcome.expanded < 100_000
    names = {net.transitions[t].name.partition("[")[0] for t in free_moves(CompiledNet(net))}
    assert names == {"left", "right"}


def test_a_source_fires_only_as_often_as_it_is_of_use():
    net = petrisched.loads(
        """
        resource saw = 1
        place log, plank
        transition arrive: -> log
        transition cut takes 7 uses saw: log -> plank
        closed saw from 10 until 15
        goal plank = 3
        """
    )
    assert_proves("limited beam", net, 29, heuristic="zero")


@pytest.mark.parametrize("algorithm", ["auto", "astar", "beam"])
def test_a_users_heuristic_sees_states_with_their_limits(algorithm):
    seen = []

    def time_to_go(state):
        seen.append(state)
        return state.remaining

    net = petrisched.loads(ETCHING)
    result = petrisched.search(net, algorithm=algorithm, heuristic=time_to_go)
    assert (result.objective, result.status, result.user_heuristic) == (36, "optimal", True)
    graph = explore(net, None, Control())
    assert seen[0] == State.initial(net) and set(seen) <= set(graph.states)


def test_the_tree_shows_the_search_that_astar_runs():
    net = petrisched.loads(ETCHING)
    trace = trace_astar(net, Control(), "critical-path")
    path = [trace.nodes[node] for node in trace.solution]
    assert trace.complete and path[-1].f == 36 and path[-1].state.is_goal
    assert len(trace.expansions) == alone("limited astar", net, heuristic="critical-path")[1].expanded


@pytest.mark.parametrize("algorithm", ["astar", "beam"])
def test_a_cycle_of_late_firings_under_a_stay_is_seen_to_lead_nowhere(algorithm):
    net = petrisched.loads(
        """
        place turn = 1 delay 0..2
        place done
        transition spin takes 1: turn -> turn
        transition stop takes 5 until 4: turn -> done
        goal done = 1
        minimize late(spin, 3)
        """
    )
    result = petrisched.search(net, algorithm=algorithm, heuristic="zero", time_limit=60)
    assert result.status == "infeasible"


@pytest.mark.parametrize("name", ["limited beam", "limited astar"])
def test_large_values_are_exact_or_refused(name):
    def jobs(count, takes, term):
        return petrisched.loads(
            f"""
            resource m = 1
            place todo = {count}
            transition run takes {takes} uses m from 1: todo ->
            goal todo = 0
            minimize {term}
            """
        )

    assert_proves(name, jobs(2, 10**8, "2000000000 * late(run, 0)"), 2 * 10**9 * (3 * 10**8 + 2))
    for net in (jobs(2, 10**9, "2000000000 * late(run, 0)"), jobs(3, 10**9, "count(run)")):
        with pytest.raises(InputError, match="above the limit"):
            alone(name, net)
    assert alone(name, jobs(3, 10**9, "makespan"))[1].lower_bound == 2**31


def test_the_memory_limit_leaves_the_best_schedule_so_far(models):
    net = petrisched.load(models / "hoist_line.tpn", params={"parts": 100})
    result = petrisched.search(net, algorithm="beam", memory_limit="6M")
    assert (result.status, result.stopped_by) == ("feasible", "memory")
