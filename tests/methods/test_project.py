import random
from itertools import combinations

import pytest

import oracle
import petrisched
from petrisched import InputError, Net, NetBuilder
from petrisched.methods.method import Problem
from petrisched.methods.project.branch_and_bound import BranchAndBound
from petrisched.methods.project.instance import Instance
from petrisched.methods.project.methods import RULES
from petrisched.methods.project.prepare import prepare
from petrisched.methods.project.shared import shared_project
from petrisched.methods.scheduler import timed_firings
from petrisched.runtime.control import Control
from petrisched.structure.project import as_project
from random_projects import random_project, shortest
from scaling import scaled
from searching import run
from support import expected

SMALL = [random_project(seed, 2 + seed % 6, stretch=1 if seed % 4 else 100_000) for seed in range(150)]
WORKERS = {"genetic", "forward", "backward", "learning", "learning bound", "destructive bound"}
RULE_SETS = [(), *((rule,) for rule in sorted(RULES)), tuple(sorted(RULES))]


def proved(net, parts, threads=1):
    """The makespan that these parts of the search prove."""
    outcome = run(net, *WORKERS & parts, control=Control(20), without=RULES - parts, threads=threads)
    makespan = petrisched.verify(net, timed_firings(net, outcome.sequence, outcome.starts))
    assert outcome.lower_bound == makespan, net.name
    return makespan


def test_the_two_brute_forces_agree():
    for net in SMALL[:120]:
        if len(net.transitions) <= 5:
            assert shortest(net) == oracle.optimum(net)


@pytest.mark.parametrize("direction", ["forward", "backward"])
@pytest.mark.parametrize("rules", RULE_SETS, ids="+".join)
def test_state_search_finds_the_brute_force_optimum(direction, rules):
    rules = {*rules, "cutsets"} if "one-more" in rules else rules
    for net in SMALL:
        assert proved(net, {direction, *rules}) == shortest(net), net.name


@pytest.mark.parametrize(
    "workers", [{"learning"}, {"destructive bound"}, WORKERS], ids=["learning", "destructive", "all"]
)
def test_workers_find_the_brute_force_optimum(workers):
    for net in SMALL:
        assert proved(net, workers | RULES) == shortest(net), net.name


@pytest.mark.parametrize("workers", [{"learning"}, {"genetic", "learning bound"}], ids=["learning", "bound"])
def test_learning_proves_the_optimum_where_all_times_share_a_factor(workers):
    for net in SMALL[1::2]:
        assert proved(scaled(net, 60), workers | RULES) == 60 * shortest(net), net.name


def test_every_combination_of_rules_agrees_with_none():
    rules = ["cutsets", "one-more", "left-shift", "workload", "implied"]
    for seed in range(25):
        net = random_project(seed, 9)
        plain = proved(net, {"forward"})
        for count in range(2, len(rules) + 1):
            for chosen in combinations(rules, count):
                assert proved(net, {["forward", "backward"][seed % 2], *chosen}) == plain, (net.name, chosen)


@pytest.mark.parametrize("stretch", [1, 1_000])
def test_independent_provers_agree_on_larger_projects(stretch):
    for seed in range(30):
        net = random_project(seed, 10, stretch=stretch)
        answers = {
            proved(net, {"forward"} | RULES),
            proved(net, {"backward"} | RULES),
            proved(net, {"destructive bound", "genetic"} | RULES),
            proved(net, {"learning", "genetic"} | RULES),
            proved(net, WORKERS | RULES),
            proved(net, {"forward", "backward", "learning", "destructive bound"} | RULES, threads=3),
        }
        assert len(answers) == 1, net.name


def test_failures_stay_true_while_the_aim_rises_and_falls():
    for seed, net in enumerate(SMALL):
        rng, problem = random.Random(seed), Problem(net, Control(20))
        shared, incumbent = shared_project(problem), problem.incumbent
        search = BranchAndBound(shared.windows, shared.forward, 0, 1 << 20, RULES)
        while not incumbent.is_over():
            search.aim = rng.randint(shared.windows.lower_bound, shortest(net) // shared.prepared.unit + 1)
            search.take_turn(rng.randint(100, 5000))
        assert incumbent.lower_bound == incumbent.value == shortest(net), net.name


def test_many_resources_and_huge_demands():
    for seed in range(20):
        net = random_project(seed, 6, resources=70)
        wide = {place.name for place in net.places if place.resource}

        def heavy(arcs, wide=wide):
            return tuple(
                arc._replace(weight=arc.weight * 268_435_455) if arc.place in wide else arc for arc in arcs
            )

        huge = Net(
            tuple(p._replace(tokens=p.tokens * 268_435_455) if p.resource else p for p in net.places),
            tuple(t._replace(inputs=heavy(t.inputs), outputs=heavy(t.outputs)) for t in net.transitions),
            net.goal,
        )
        assert proved(huge, {"forward"} | RULES) == proved(huge, {"learning"}) == shortest(net)


def in_parallel(durations, capacity):
    net = NetBuilder()
    net.resource("crew", capacity)
    for j, takes in enumerate(durations):
        net.transition(
            f"a{j}", takes=takes, uses="crew", inputs=net.place(f"in{j}", 1), outputs=net.place(f"out{j}")
        )
        net.goal(f"out{j}", 1)
    return net.build()


def test_the_largest_makespan_works_and_a_larger_one_is_refused():
    third, half = (2**31 - 1) // 3, (2**31 - 1) // 2
    fits = in_parallel([half, half + 1, third, third, third + 1], 2)
    assert petrisched.search(fits).makespan == 2**31 - 1
    assert proved(fits, {"backward"} | RULES) == 2**31 - 1
    with pytest.raises(InputError, match="above the limit"):
        petrisched.search(in_parallel([half + 1, half + 2, half + 3], 2))


def test_a_full_store_forgets_and_the_search_goes_on(data):
    problem = Problem(petrisched.load(data / "j30/j3013_2.sm"), Control(60))
    shared, incumbent = shared_project(problem), problem.incumbent
    search = BranchAndBound(shared.windows, shared.forward, 0, 400_000, RULES)
    while not incumbent.is_over():
        search.take_turn(5_000_000)
        assert search.cutsets.bytes <= 300_000
    assert search.cutsets.forgotten > 0
    assert incumbent.lower_bound == incumbent.value == int(expected(data / "j30")["j3013_2.sm"]["upper"])


def test_the_order_of_the_file_does_not_change_the_search(data):
    net = petrisched.load(data / "j30/j3029_1.sm")
    shuffled = Net(
        net.places, tuple(random.Random(1).sample(net.transitions, len(net.transitions))), net.goal
    )
    first, second = petrisched.search(net), petrisched.search(shuffled)
    assert (first.makespan, first.expanded) == (second.makespan, second.expanded)


def test_the_unit_of_time_does_not_change_the_search(data):
    net = petrisched.load(data / "j30/j3029_1.sm")
    first, second = petrisched.search(net), petrisched.search(scaled(net, 86_400))
    assert (first.makespan * 86_400, first.expanded) == (second.makespan, second.expanded)


@pytest.mark.parametrize(
    ("folder", "pattern"), [("j30", "*[13579]_3.sm"), ("patterson", "*.rcp"), ("jobshop", "la0[1-9].txt")]
)
def test_known_optima_are_proved(data, folder, pattern):
    known = expected(data / folder)
    for path in sorted((data / folder).glob(pattern)):
        result = petrisched.search(petrisched.load(path), time_limit=100)
        assert result.status == "optimal", path.name
        assert result.method == "project search" or folder == "jobshop", path.name
        assert result.makespan == int(known[path.name]["upper"]), path.name


@pytest.mark.parametrize("threads", [1, 2, 9])
def test_a_stopped_run_has_a_schedule_and_a_bound_above_the_critical_path(data, threads):
    net, known = petrisched.load(data / "j120/j12016_1.sm"), expected(data / "j120")["j12016_1.sm"]
    result = petrisched.search(net, time_limit=0.3, threads=threads)
    critical_path = Instance(prepare(as_project(net)).project).heads(False)[-1]
    assert (result.status, result.stopped_by) == ("feasible", "time")
    assert critical_path < result.lower_bound <= int(known["upper"])
    assert result.makespan >= int(known["lower"])


def test_a_project_of_thousands_has_a_schedule_even_with_no_time():
    result = petrisched.search(random_project(0, 3000), time_limit=0)
    assert len(result.schedule) == 3000
