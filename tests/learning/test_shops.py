"""The methods on the task model against brute force on the net."""

import random
from functools import cache

import pytest

import clock_oracle
import oracle
import petrisched
from petrisched import InputError
from petrisched.learning.neighbourhoods import NeighbourhoodSearch
from petrisched.learning.propagator import Solution
from petrisched.learning.solver import Solver, Status
from petrisched.learning.tabu_search import TabuSearch
from petrisched.methods.scheduler import timed_firings
from petrisched.model.replay import objective_value
from petrisched.runtime.control import Control
from petrisched.structure.disjunctive_graph import as_disjunctive_graph
from petrisched.structure.recognition import recognise
from petrisched.structure.relaxation import recognise_relaxed
from petrisched.structure.schedules import assign_tasks, schedule_of_tasks, to_literals, to_schedule
from petrisched.structure.tasks import NoTaskModel
from random_limits import CASES, with_limits
from random_shops import FEATURES, one_arc_away, random_shop


def shop(case, seed):
    if case in CASES:
        return with_limits(random_shop(FEATURES[seed % len(FEATURES)], seed, size=0), case, seed)
    return (
        one_arc_away(random_shop("mixed", seed, size=0), seed)
        if case == "one arc away"
        else random_shop(case, seed, size=seed % 2)
    )


@cache
def solved(case, wanted=20):
    """Nets that have a task model, with their optimum by brute force."""
    found = []
    for seed in range(30 * wanted):
        net = shop(case, seed)
        try:
            recognise(net)
            found.append((net, clock_oracle.optimum(net, 600)))
        except (NoTaskModel, oracle.TooLarge):
            continue
        if len(found) == wanted:
            return found
    raise AssertionError(f"only {len(found)} nets are small enough")


def value_of(found, schedule):
    net = found.folded.net
    firings = timed_firings(net, schedule.sequence, schedule.starts)
    assert petrisched.verify(net, firings) == schedule.makespan
    return objective_value(net, firings, schedule.makespan)


def started(found):
    solver = Solver(found.model, Control(), 2**28)
    solver.begin(found.model.upper[found.model.objective])
    return solver


@pytest.mark.parametrize("case", sorted({*FEATURES, "one arc away", *CASES}))
def test_learning_solver_finds_the_brute_force_optimum(case):
    for net, optimum in solved(case, 100 if case == "one arc away" else 20):
        result = petrisched.search(net, algorithm="learning", time_limit=20)
        assert (result.status, result.objective) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        ), petrisched.dumps(net)


@pytest.mark.parametrize("case", ["holds", "setups", "robot", "stock", "mixed", "stay", "late"])
def test_cpsat_finds_the_brute_force_optimum(case):
    pytest.importorskip("ortools")
    for net, optimum in solved(case)[:5]:
        result = petrisched.search(net, solver="cpsat", time_limit=20)
        assert (result.status, result.objective) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        ), petrisched.dumps(net)


def job_shop(seed, size):
    rng = random.Random(seed)
    routes = (rng.sample(range(size), size) for _ in range(size))
    rows = (" ".join(f"{machine} {rng.randint(1, 99)}" for machine in route) for route in routes)
    return petrisched.loads(f"{size} {size}\n" + "\n".join(rows), format="jobshop")


def test_threads_that_share_nogoods_prove_the_same_optimum():
    for seed in range(6):
        net = (
            job_shop(seed, 9) if seed % 2 else random_shop(("alternatives", "holds")[seed % 4 // 2], seed, 4)
        )
        alone, together = (
            petrisched.search(net, algorithm="learning", threads=threads, time_limit=20) for threads in (1, 4)
        )
        assert (alone.status, alone.objective) == (together.status, together.objective)


def test_nogoods_of_one_solver_keep_the_optimum_of_another():
    taken = 0
    for seed in range(6):
        found = recognise(job_shop(seed, 10))
        teacher, pupil = started(found), started(found)
        assert teacher.improve(10**10) == Status.EXHAUSTED
        optimum, teacher.longest_shared = teacher.guide.objective, 100
        teacher.set_strategy(seed)
        teacher.follow(Solution())
        teacher.begin(optimum)
        assert teacher.solve(10**9) == Status.FOUND
        pupil.tighten(optimum)
        pupil.take_nogoods(nogoods := teacher.give_nogoods())
        assert pupil.solve(10**9) == Status.FOUND
        taken += len(nogoods)
    assert taken > 20


@pytest.mark.parametrize("features", [*FEATURES, "mixed"])
def test_neighbourhood_search_gives_valid_schedules_that_read_back(features):
    for seed in range(6):
        net = random_shop(features, seed, size=3)
        try:
            found = recognise(with_limits(net, "mixed", seed, span=60) if seed % 3 == 2 else net)
        except NoTaskModel:
            continue
        if (solver := started(found)).solve(10**7) != Status.FOUND:
            continue
        search = NeighbourhoodSearch(found.model, started(found), seed)
        search.follow(solver.guide)
        for _ in range(5):
            search.run(200_000, 0)
            schedule = to_schedule(found, search.best.values, search.best.ranks)
            assert value_of(found, schedule) <= search.best.objective * found.scale
        solver.begin(search.best.objective, to_literals(found, schedule.sequence, schedule.starts))
        assert solver.solve(10**9) == Status.FOUND


def test_tabu_search_gives_valid_schedules_and_improves_them():
    gains = []
    for seed in range(150):
        try:
            found = recognise(
                random_shop(("alternatives", "lots", "setups", "robot")[seed % 4], seed, size=3, plain=True)
            )
        except NoTaskModel:
            continue
        if (graph := as_disjunctive_graph(found)) and (solver := started(found)).solve(10**8) == Status.FOUND:
            sequence, starts, makespan = to_schedule(found, solver.guide.values, solver.guide.ranks)
            firings, search = list(assign_tasks(found, sequence, starts)), TabuSearch(graph, seed)
            search.follow([x.task for x in firings], {x.task: x.mode for x in firings})
            search.run(200_000, 0)
            assert (
                value_of(found, schedule_of_tasks(found, search.schedule()))
                <= search.best * found.scale
                <= makespan
            )
            gains.append(search.best * found.scale < makespan)
    assert sum(gains) >= 10


CHANGEOVER_WITH_OPERATOR = """
resource operator = 1
place red = 1, blue, a = 2, b = 2, painted
transition to_blue takes 3 uses operator: red -> blue
transition to_red takes 4 uses operator: blue -> red
transition paint_red takes 2 uses red: a -> painted
transition paint_blue takes 5 uses blue, operator: b -> painted
goal painted = 4, red = 1
"""
OTHER_WORK = "place dirt = 1\ntransition sweep takes 5 uses operator: dirt ->\ngoal dirt = 0"


def test_net_with_no_exact_model_is_refused_by_name_and_still_searched():
    net = petrisched.loads(CHANGEOVER_WITH_OPERATOR + OTHER_WORK)
    for options in ({"algorithm": "learning"}, {"solver": "cpsat"}):
        with pytest.raises(InputError, match="nothing bounds how often 'to_blue' fires"):
            petrisched.search(net, **options)
    assert petrisched.search(net).makespan == oracle.optimum(net) == 22


def test_resource_that_only_one_machine_uses_is_no_obstacle():
    net = petrisched.loads(CHANGEOVER_WITH_OPERATOR)
    assert petrisched.search(net, algorithm="learning").makespan == oracle.optimum(net) == 21


def test_relaxation_gives_a_lower_bound():
    checked = 0
    for seed in range(400):
        net = one_arc_away(random_shop(("setups", "robot")[seed % 2], seed, size=0), seed)
        net = with_limits(net, "mixed", seed) if seed % 3 == 0 else net
        try:
            recognise(net)
        except NoTaskModel as obstacle:
            if (found := recognise_relaxed(net, obstacle, lambda: None, 1000)) is None:
                continue
            try:
                optimum = clock_oracle.optimum(net, 600)
            except oracle.TooLarge:
                continue
            if optimum is not None:
                assert (solver := started(found)).improve(10**9) == Status.EXHAUSTED
                assert solver.guide.values
                assert solver.guide.objective * found.scale <= optimum
                checked += 1
    assert checked >= 5
