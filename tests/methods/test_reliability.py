"""Kinds of net that are hard for a search of states. `beam` leaves the task model out."""

import json
import time
from dataclasses import replace

import pytest

import petrisched
from petrisched.methods.registry import METHODS
from petrisched.runtime.control import Control, Stopped
from petrisched.structure.project import as_project
from random_projects import random_project
from searching import assert_exact, run
from support import expected

TASK_METHODS = [entry.name for entry in METHODS if "learning" in entry.algorithms]
LINE = """
place raw, on, done, pallet = 2
transition load takes 3: raw, pallet -> on
transition unload takes 1: on -> done, pallet
"""
NO_SCHEDULE = """
place a = 1, b, c, junk
transition f takes {0}: a -> b, junk
transition g takes {0}: b -> a
transition h takes 3: a, b, junk -> c, a, b
goal c = 1
"""


def until(net, is_enough, **options):
    """The result of a search that goes on until `is_enough` says so of its progress."""

    def watch(progress):
        if is_enough(progress):
            raise KeyboardInterrupt

    return petrisched.search(net, progress=watch, time_limit=60, **options)


@pytest.mark.parametrize(
    "name",
    ["big_weight", "cost_as_time", "hoist_with_clock", "kanban_sources", "source", "source_two_machines"],
)
def test_hard_net_is_proved_without_the_task_model(data, name):
    net, known = (
        petrisched.load(data / "hard_nets" / f"{name}.tpn"),
        expected(data / "hard_nets")[f"{name}.tpn"],
    )
    assert_exact(net, run(net, control=Control(60), without=TASK_METHODS), int(known["upper"]))


@pytest.mark.parametrize(
    ("supply", "optimum"),
    [
        ("transition s takes 1: -> raw\ngoal done >= 3", 9),
        ("transition s takes 1: -> raw\ngoal done = 3, raw = 0", 9),
        ("transition s takes 1: -> 2 * raw\ngoal done = 3, raw = 1", 9),
        (
            "place ore\ntransition s takes 1: -> ore\ntransition m takes 2: 2 * ore -> raw\ngoal done >= 3",
            11,
        ),
        ("transition slow takes 4: -> raw\ntransition fast takes 2: -> raw\ngoal done >= 3", 10),
        ("place tap = 1\ntransition pour uses tap: -> raw\ngoal done >= 3", 8),
        ("place up = 1, down\ntransition u: up -> down, raw\ntransition d: down -> up\ngoal done = 3", 8),
    ],
    ids=["source", "none left", "batches", "two steps", "two sources", "free firing", "cycle of free moves"],
)
def test_endless_supply_at_no_cost_in_time_is_proved(supply, optimum):
    net = petrisched.loads(LINE + supply)
    assert_exact(net, run(net, control=Control(60, "20M"), algorithm="beam"), optimum)


def test_a_source_fires_only_as_often_as_the_schedule_needs():
    net = petrisched.loads(LINE + "transition s takes 1: -> raw\ngoal done >= 3")
    fired = [net.transitions[t].name for t in run(net, "beam", algorithm="beam").sequence]
    assert fired.count("s") == fired.count("load")


@pytest.mark.filterwarnings("ignore:the search may never end")
@pytest.mark.parametrize("algorithm", ["auto", "beam", "astar"])
@pytest.mark.parametrize("takes", [1, 10**6, 2**31 - 1])
def test_unbounded_net_with_no_schedule_is_infeasible_however_long_its_firings(algorithm, takes):
    net = petrisched.loads(NO_SCHEDULE.format(takes))
    assert petrisched.search(net, algorithm=algorithm, time_limit=60).status == "infeasible"


def test_astar_warns_that_a_source_may_keep_it_from_ending():
    net = petrisched.loads(LINE + "transition s takes 1: -> raw\ngoal done = 3")
    with pytest.warns(petrisched.PetrischedWarning, match="may never end, since 's' has no input"):
        result = petrisched.search(net, algorithm="astar", heuristic="zero", memory_limit="16M")
    assert "'s' has no input" in json.loads(result.to_json())["warnings"][0]


def test_vehicles_get_a_short_schedule(data):
    net = petrisched.load(data / "hard_nets" / "vehicles.tpn")
    assert until(net, lambda progress: (progress.makespan or 99) <= 66, algorithm="beam").makespan <= 66


def test_first_schedule_of_a_long_lot_overlaps_its_parts(data):
    cell = petrisched.load(data / "cells" / "ChenFig5_11_init.txt")
    places = tuple(
        place if place.resource else place._replace(tokens=500 * place.tokens) for place in cell.places
    )
    net = replace(
        cell, places=places, goal=tuple(goal._replace(tokens=500 * goal.tokens) for goal in cell.goal)
    )
    assert until(net, lambda progress: progress.makespan, algorithm="beam").makespan <= 0.75 * 37 * 500


@pytest.mark.parametrize("name", ["cells/ChenFig5_55_init.txt", "flexible/Fattahi14.fjs"])
def test_threads_prove_the_same_optimum_on_a_net_that_is_no_project(data, name):
    net = petrisched.load(data / name)
    one, four = (petrisched.search(net, algorithm="beam", threads=threads) for threads in (1, 4))
    assert (four.status, four.makespan) == (one.status, one.makespan) == ("optimal", one.lower_bound)


def test_setting_up_gives_up_soon_after_the_run_has_ended():
    net, control = random_project(0, 1000), Control(0)
    control.should_stop()
    began = time.process_time()
    while time.process_time() < began + 0.5:  # the grace in which a first schedule may still be made
        pass
    with pytest.raises(Stopped):
        as_project(net, control)
    for algorithm in ("auto", "astar", "beam"):
        assert run(net, control=control, algorithm=algorithm).sequence is None
