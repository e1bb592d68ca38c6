import random

import pytest

import oracle
import petrisched
from petrisched import Arc, Goal, Net, Place, Transition
from petrisched.structure.project import as_project
from random_projects import random_project

PROJECT = """
resource crew = 1
place a = 1, b = 1, between delay 2, a_done, b_done
transition first takes 2 uses crew: a -> between
transition second takes 1 uses crew: between -> a_done
transition other takes 3 uses crew: b -> b_done
goal a_done = 1, b_done = 1
"""

NEAR_PROJECTS = {
    "an optional transition": (", b_done = 1", ""),
    "a second token": ("b = 1", "b = 2"),
    "a choice": ("goal", "transition fast takes 1: b -> b_done\ngoal"),
    "a shared buffer": ("b -> b_done\ngoal a_done = 1, b_done = 1", "b -> a_done\ngoal a_done = 2"),
    "a resource given back later": (
        "2 uses crew: a -> between\ntransition second takes 1 uses crew: between -> a_done",
        "2: a, crew -> between\ntransition second takes 1: between -> a_done, crew",
    ),
    "a wait of no duration": ("second takes 1", "second takes 0"),
    "a transition that needs no token": ("crew: b ->", "crew: ->"),
}


def test_a_typed_project_takes_the_project_search_with_its_delay_as_a_lag():
    result = petrisched.search(petrisched.loads(PROJECT))
    assert (result.method, result.status, result.makespan) == ("project search", "optimal", 6)


@pytest.mark.parametrize("change", NEAR_PROJECTS)
def test_a_near_project_takes_the_general_search(change):
    net = petrisched.loads(PROJECT.replace(*NEAR_PROJECTS[change]))
    result = petrisched.search(net, time_limit=60)
    assert result.method != "project search"
    assert result.status == "optimal"
    assert result.makespan == petrisched.search(net, algorithm="astar").makespan


def mutated(net, rng):
    places, transitions, goal = list(net.places), list(net.transitions), list(net.goal)
    p, t = rng.randrange(len(places)), rng.randrange(len(transitions))
    place, transition = places[p], transitions[t]
    others = [g for g in goal if g.place != place.name]
    match rng.randrange(9):
        case 0:
            places[p] = place._replace(tokens=rng.randint(0, 2))
        case 1:
            places[p] = Place(place.name, place.tokens, rng.choice([0, 2]))
        case 2:
            transitions[t] = transition._replace(duration=0)
        case 3:
            transitions[t] = transition._replace(inputs=(*transition.inputs, Arc(place.name)))
        case 4:
            transitions[t] = transition._replace(outputs=(*transition.outputs, Arc(place.name)))
        case 5:
            transitions[t] = transition._replace(outputs=transition.outputs[:-1])
        case 6:
            transitions.append(Transition("twin", 1, transition.inputs, transition.outputs))
        case 7 if not place.resource:
            goal = [*others, Goal(place.name, rng.randint(0, 1), rng.random() < 0.5)]
        case _:  # ask that the inputs be used up, in place of the output
            taken = [Goal(a.place, 0) for a in transition.inputs if not net.place(a.place).resource]
            named = {a.place for a in transition.inputs + transition.outputs}
            goal = [g for g in goal if g.place not in named] + taken
    return Net(tuple(places), tuple(transitions), tuple(goal) or net.goal)


def test_changed_projects_get_the_brute_force_answer_whichever_search_takes_them():
    projects = others = 0
    for seed in range(700):
        rng = random.Random(seed)
        net = mutated(random_project(seed, 2 + seed % 3), rng)
        net = mutated(net, rng) if seed % 3 == 0 and "twin" not in net.transition_index else net
        try:
            optimum = oracle.optimum(net, 300)
        except oracle.TooLarge:
            assert as_project(net) is None
            continue
        result = petrisched.search(net, time_limit=60)
        assert (result.status, result.makespan) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        ), seed
        projects += result.method == "project search"
        others += result.method != "project search"
    assert min(projects, others) > 100
