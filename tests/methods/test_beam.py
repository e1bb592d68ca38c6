import math
import subprocess
import sys

import pytest

import oracle
import petrisched
from petrisched.engine.explorer import explore
from petrisched.methods.beam.search import PARTS
from petrisched.methods.pruning.registry import RULES
from petrisched.methods.scheduler import timed_firings
from petrisched.model.builder import NetBuilder
from petrisched.runtime.control import Control
from random_nets import KINDS, endless_net, random_net, solved_nets, with_fuel
from searching import assert_exact, run
from support import expected

ALL = {*PARTS, *RULES}


def beam(net, parts=ALL, control=None, **options):
    return run(net, "beam", control=control, algorithm="beam", without=ALL - set(parts), **options)


def anytime(net, control, heuristic=None):
    return run(net, control=control, algorithm="beam", heuristic=heuristic)


def astar(net, control, heuristic=None):
    return run(net, "astar", control=control, algorithm="astar", heuristic=heuristic)


@pytest.mark.parametrize(
    "parts", [ALL, (), *([part] for part in sorted(ALL))], ids=lambda x: "+".join(sorted(x))
)
def test_each_pruning_rule_alone_and_all_together_keep_the_optimum(parts):
    for kind in KINDS:
        for net, optimum in solved_nets(kind, 40)[: 12 if "potentials" in parts else 40]:
            assert_exact(net, beam(net, parts), optimum)


@pytest.mark.parametrize("kind", KINDS)
def test_pruning_rules_together_agree_with_astar_on_nets_too_large_for_brute_force(kind):
    for seed in range(1000, 1100):
        net, control = random_net(kind, seed), Control(memory_limit="1M")
        plain = astar(net, control, "critical-path")
        if control.stopped_by is None:
            outcome = beam(net, ALL - {"potentials"}, control := Control(memory_limit="1M"))
            if control.stopped_by is None:
                assert_exact(net, outcome, None if plain.infeasible else plain.lower_bound)


@pytest.mark.parametrize("kind", KINDS)
def test_search_from_a_later_state_finds_its_exact_cost(kind):
    for net, _ in solved_nets(kind, 15):
        costs = oracle.exact_costs(net, *oracle.timed_graph(net))
        for state, cost in list(zip(explore(net, None, Control()).states, costs, strict=True))[3::23]:
            outcome, now = run(net, start=state), 0
            assert outcome.infeasible == (cost == math.inf)
            if not outcome.infeasible:
                for t in outcome.sequence:
                    name = net.transitions[t].name
                    state, now = state.fire(name), now + state.enabled()[name]
                assert state.is_goal
                assert now + state.remaining == outcome.lower_bound == cost


def test_generators_and_caps_lose_no_schedule_of_a_net_with_endless_states():
    proved = 0
    for seed in range(120):
        net = endless_net(seed)
        outcome = beam(net, ALL - {"potentials"}, control := Control(memory_limit="1M"))
        proved += control.stopped_by is None
        if outcome.sequence is not None:
            assert (
                petrisched.verify(net, timed_firings(net, outcome.sequence, outcome.starts))
                >= outcome.lower_bound
            )
        if (short := oracle.optimum(with_fuel(net, 4), 100_000)) is not None:
            assert not outcome.infeasible, net
            assert outcome.lower_bound <= short, net
    assert proved > 110


def test_cells_are_proved_with_a_tenth_of_the_published_expansions(data):
    for name, row in expected(data / "cells").items():
        result = petrisched.search(petrisched.load(data / "cells" / name))
        assert (result.status, result.makespan) == ("optimal", int(row["upper"])), name
        if int(row["published_expansions"] or 0) > 50_000:
            assert result.expanded <= int(row["published_expansions"]) // 10


def test_multi_mode_projects_are_proved(data):
    for name, row in list(expected(data / "multimode_j10").items())[::3]:
        result = petrisched.search(petrisched.load(data / "multimode_j10" / name))
        assert (result.status, result.makespan) == ("optimal", int(row["upper"])), name


def test_run_that_ends_by_proof_is_repeatable(data):
    net = petrisched.load(data / "flexible" / "Fattahi16.fjs")
    first, second = anytime(net, Control()), anytime(net, Control())
    assert first == second
    assert first.lower_bound == 634


def test_stopped_search_keeps_its_schedule_and_reports_progress(data):
    reports = []

    def interrupt(progress):
        reports.append(progress)
        if progress.makespan is not None and len(reports) > 2:
            raise KeyboardInterrupt

    result = petrisched.search(petrisched.load(data / "flexible" / "Mk10.fjs"), progress=interrupt)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert 0 < reports[-1].lower_bound <= result.lower_bound <= 195
    assert result.makespan <= reports[-1].makespan


def two_stage_line(parts, stock):
    net = NetBuilder()
    net.transition("cut", takes=2, uses=net.resource("saw", 1), inputs=net.place("raw", stock), outputs="cut")
    net.transition("fit", takes=3, uses=net.resource("crew", 1), inputs=net.place("cut"), outputs="done")
    net.goal(net.place("done"), parts)
    return net.build()


def test_large_lot_takes_one_step_a_firing():
    outcome = anytime(two_stage_line(50_000, 10**9), Control())
    assert outcome.lower_bound == 2 + 3 * 50_000
    assert len(outcome.sequence) == 100_000
    assert outcome.expanded < 150_000


def test_stock_that_the_goal_does_not_need_is_left_alone():
    def model(stock):
        return petrisched.loads(f"""
            resource saw = 1, crew = 1
            place raw = {stock}
            place blank, cut, done
            transition fetch takes 1: raw -> blank
            transition saw takes 2 uses saw: blank -> cut
            transition fit takes 3 uses crew: cut -> done
            goal done = 3
        """)

    few, many = (anytime(model(stock), Control(), "zero") for stock in (100, 10**6))
    assert few == many
    assert many.lower_bound == 12


def pump(goal):
    net = NetBuilder()
    net.transition("make", takes=2, outputs=net.place("part"))
    net.transition("pair", takes=3, inputs={"part": 2}, outputs={net.place("left"): 1, net.place("right"): 1})
    net.goal("left", goal[0])
    net.goal("right", goal[1])
    return net.build()


def test_unbounded_net_gets_a_proved_schedule():
    assert_exact(pump((4, 4)), anytime(pump((4, 4)), Control()), 5)


def test_unbounded_net_is_refuted_by_its_token_counts():
    outcome = beam(pump((4, 5)), ["potentials"])
    assert outcome.infeasible
    assert "cannot add up" in outcome.reason


def test_unbounded_net_stops_at_the_memory_limit():
    control = Control(memory_limit="4M")
    outcome = beam(pump((4, 5)), ["dominance"], control)
    assert (control.stopped_by, outcome.infeasible, outcome.sequence) == ("memory", False, None)


@pytest.mark.parametrize("algorithm", ["auto", "beam", "astar"])
@pytest.mark.parametrize("heuristic", [None, "zero"])
def test_makespan_above_the_limit_is_refused_and_the_largest_is_not(algorithm, heuristic):
    def chain(*durations):
        net = NetBuilder()
        net.place("p0", 1)
        for i, takes in enumerate(durations):
            net.transition(f"t{i}", takes=takes, inputs=f"p{i}", outputs=net.place(f"p{i + 1}"))
        net.goal(f"p{len(durations)}", 1)
        return net.build()

    assert (
        petrisched.search(chain(2**31 - 2, 1), algorithm=algorithm, heuristic=heuristic).makespan == 2**31 - 1
    )
    for durations in [(2**31 - 1, 1), (2**31 - 1,) * 5]:
        with pytest.raises(petrisched.InputError, match="above the limit"):
            petrisched.search(chain(*durations), algorithm=algorithm, heuristic=heuristic)


def test_small_model_is_proved_without_importing_the_lp_solver(models):
    code = (
        "import sys, petrisched; result = petrisched.search(petrisched.load(sys.argv[1]));"
        "print(result.status, 'highspy' in sys.modules, 'numpy' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, models / "robot_cell.tpn"], capture_output=True, text=True
    )
    assert done.stdout.split() == ["optimal", "False", "False"]
