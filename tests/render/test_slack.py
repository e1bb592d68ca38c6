import random
from dataclasses import replace
from itertools import product

import petrisched
from petrisched import Firing, ScheduleError
from petrisched.model.limits import Closed, Deadline, LongestStay
from petrisched.model.net import Arc, Goal, Net, Place, Transition
from petrisched.model.replay import schedule_of, verify
from petrisched.render.slack import critical_firings


def random_plan(seed):
    """Tasks with links and a crew, a schedule, and limits that it keeps with little or no room."""
    rng = random.Random(seed)
    count = rng.randint(3, 7)
    links = [(a, b) for a in range(count) for b in range(a + 1, count) if rng.random() < 0.25]
    places = [Place("crew", 4, resource=True), *(Place(f"s{n}", 1) for n in range(count))]
    places += [Place(f"l{a}{b}", 0, rng.choice([0, 0, 1])) for a, b in links]
    tasks = []
    for n in range(count):
        duration = rng.choice([0, 1, 1, 2, 2, 3])
        crew = [Arc("crew", rng.randint(0, 3) * bool(duration))]
        inputs = (*crew, Arc(f"s{n}"), *(Arc(f"l{a}{b}") for a, b in links if b == n))
        tasks.append(
            Transition(f"t{n}", duration, inputs, (*crew, *(Arc(f"l{a}{b}") for a, b in links if a == n)))
        )
    net = Net(tuple(places), tuple(tasks), tuple(Goal(f"s{n}", 0) for n in range(count)))
    schedule = schedule_of(net, range(count))
    limits = [
        LongestStay(f"l{a}{b}", schedule[b].start - schedule[a].end + rng.randint(0, 1))
        for a, b in links
        if rng.random() < 0.4
    ]
    limits += [Deadline(name, end + rng.randint(0, 1)) for name, _, end in schedule if rng.random() < 0.1]
    limits += [
        Closed(f"s{n}", f.end, f.end + rng.randint(1, 2))
        for n, f in enumerate(schedule)
        if rng.random() < 0.1
    ]
    return replace(net, limits=tuple(limits)), schedule


def can_slip_by_trying_all(net, schedule):
    makespan, free = verify(net, schedule), set()
    for moves in product((0, 1), repeat=len(schedule)):
        moved = [
            Firing(name, start + m, end + m) for (name, start, end), m in zip(schedule, moves, strict=True)
        ]
        try:
            if verify(net, sorted(moved, key=lambda firing: firing.start)) <= makespan:
                free |= {n for n, move in enumerate(moves) if move}
        except ScheduleError:
            pass
    return free


def test_the_marks_agree_with_trying_every_set_of_moves():
    mixed = 0
    for seed in range(150):
        net, schedule = random_plan(seed)
        free = can_slip_by_trying_all(net, schedule)
        assert critical_firings(net, schedule) == set(range(len(schedule))) - free, seed
        mixed += bool(free)
    assert mixed > 50


def test_a_task_that_hands_its_crew_to_a_critical_one_cannot_slip():
    text = (
        "resource crew = {}\nplace a = 1, b = 1\n"
        "transition short takes 1 uses crew: a ->\ntransition long takes 5 uses crew: b ->\ngoal a = 0, b = 0"
    )
    schedule = [Firing("short", 0, 1), Firing("long", 1, 6)]
    assert critical_firings(petrisched.loads(text.format(1)), schedule) == {0, 1}
    assert critical_firings(petrisched.loads(text.format(2)), schedule) == {1}
