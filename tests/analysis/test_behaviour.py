import os
import signal
import subprocess
import sys
from collections import Counter
from functools import cache

import pytest

import oracle
import untimed_oracle as brute
from petrisched import Net, check, load, loads
from petrisched.analysis import behaviour
from support import expected, need

SWITCHES = """
param n = 4
for i in 1..n {
  place off[i] = 1, on[i]
  transition up[i]: off[i] -> on[i]
  transition down[i]: on[i] -> off[i]
}
"""


def finite_nets():
    return [(net, *graph) for net, graph in brute.sample_nets() + brute.guarded_nets() if graph]


@cache
def checked_nets():
    return [(net, states, edges, check(net)) for net, states, edges in finite_nets()]


def first_markings(net, count):
    """The first markings, and the transitions that they enable."""
    seen, fired = [brute.play(net, [])], set()
    known = set(seen)
    for marking in seen:
        for t, _, following in brute.successors(net, marking):
            fired.add(net.transitions[t].name)
            if following not in known and len(seen) < count:
                known.add(following)
                seen.append(following)
    return seen, fired


def test_every_verdict_matches_brute_force():
    met = Counter()
    for net, states, edges, report in checked_nets():
        truth = brute.verdicts(net, states, edges)
        assert (report.states, report.edges, report.complete) == (len(states), len(edges), True)
        assert {key: getattr(report, key) for key in truth} == truth, net.name
        met[report.live, bool(report.live_transitions)] += 1
    assert min(met[True, True], met[False, True], met[False, False]) > 10


def test_liveness_holds_across_several_words_of_transitions():
    for seed in range(4):
        net = brute.wide_net(seed, 30, 140)
        assert (
            check(net).live_transitions == brute.verdicts(net, *oracle.untimed_graph(net))["live_transitions"]
        )


def test_traces_are_shortest_and_lead_where_they_say():
    for net, states, edges, report in checked_nets():
        for verdict, trace, wanted in (
            (report.deadlock, report.deadlock_trace, brute.is_deadlock),
            (report.goal_reachable, report.goal_trace, brute.is_goal),
        ):
            assert (trace is not None) == bool(verdict)
            if verdict:
                assert wanted(net, brute.play(net, trace))
                assert len(trace) == brute.distance(net, states, edges, wanted)


@pytest.mark.parametrize("limit", [1, 3, 20])
def test_at_a_cap_each_verdict_is_right_or_undecided(limit):
    for net, states, edges in finite_nets()[limit % 4 :: 4]:
        report, truth = check(net, max_states=limit), brute.verdicts(net, states, edges)
        assert report.complete == (len(states) <= limit)
        assert report.stopped_by == (None if report.complete else "states")
        assert all(report.bounds[name] in (None, bound) for name, bound in truth.pop("bounds").items())
        assert all(getattr(report, key) in (None, value) for key, value in truth.items()), net.name


def test_an_unbounded_net_gets_a_pump_and_no_verdict_that_its_markings_refute():
    unbounded = 0
    for net, graph in brute.sample_nets():
        if graph or (report := check(net)).bounded:
            continue
        unbounded += 1
        before = brute.play(net, report.pump_prefix)
        after = brute.play(net, report.pump, before)
        assert after != before and all(a >= b for a, b in zip(after, before, strict=True))
        assert (report.bounded, report.complete, report.max_tokens) == (False, False, None)

        seen, fired = first_markings(net, 1000)
        assert set(report.dead_transitions) == set(net.transition_index) - fired
        for p, place in enumerate(net.places):
            assert (report.bounds[place.name] is None) == (place.name in report.unbounded_places)
            assert report.bounds[place.name] in (None, max(marking[p] for marking in seen))
        assert report.deadlock or not any(brute.is_deadlock(net, marking) for marking in seen)
        assert report.goal_reachable or not any(brute.is_goal(net, marking) for marking in seen)
    assert unbounded > 30


def test_with_inhibitor_arcs_and_capacities_no_marking_refutes_a_verdict_on_an_endless_net():
    decided = 0
    for net, graph in brute.guarded_nets():
        if graph or (report := check(net, max_states=300)).bounded is not False:
            continue
        before = brute.play(net, report.pump_prefix)
        after = brute.play(net, report.pump * 5, before)
        assert after != before and all(a >= b for a, b in zip(after, before, strict=True))
        seen, fired = first_markings(net, 300)
        decided += report.dead_transitions is not None
        assert fired.isdisjoint(report.dead_transitions or ())
        for p, bound in enumerate(report.bounds.values()):
            assert bound is None or bound == max(marking[p] for marking in seen)
        assert report.deadlock is not False or not any(brute.is_deadlock(net, marking) for marking in seen)
        assert report.goal_reachable is not False or not any(brute.is_goal(net, marking) for marking in seen)
    assert decided > 15


def test_a_transition_with_no_input_can_be_stopped_by_its_own_output():
    for text in ("place p capacity 40\ntransition t: -> p", "place p\ntransition t unless 40 * p: -> p"):
        whole, part = check(loads(text)), check(loads(text), max_states=2)
        assert (whole.bounds, whole.deadlock, whole.mistakes) == ({"p": 40}, True, ())
        assert (part.bounded, part.deadlock) == (True, None)


def test_a_pump_starts_only_once_its_inhibitor_is_gone():
    report = check(
        loads("place lock = 1, heap\ntransition open: lock ->\ntransition add unless lock: -> heap")
    )
    assert (report.pump_prefix, report.pump) == (("open",), ("add",))


def test_an_upper_goal_is_not_met_by_omega():
    text = "place lamp = 1, dark, heap = 2\ntransition add: lamp -> lamp, heap\ntransition off: lamp -> dark"
    assert not check(loads(text, goal="dark = 1, heap <= 1")).goal_reachable


@pytest.mark.parametrize(
    ("clause", "words"), [("", None), ("from 3", "every verdict holds"), ("until 3", "may break them")]
)
def test_the_report_says_what_it_means_without_the_time_limits(clause, words):
    report = check(loads(f"place a = 1, b\ntransition t takes 5 {clause}: a -> b\ngoal b = 1"))
    assert report.goal_reachable
    assert words in report.caveat if words else report.caveat is None
    assert ("Time limits are left out" in str(report)) == bool(words)


def test_a_pump_is_found_behind_a_long_start_and_in_a_full_place():
    report = check(
        loads(
            """
            place wait = 5000, waited, engine, turn, heap = 2000000000
            transition tick: wait -> waited
            transition go: 5000 * waited -> engine
            transition forth: engine -> turn
            transition back: turn -> engine, heap
            """
        )
    )
    assert report.unbounded_places == ("heap",)
    assert (len(report.pump_prefix), report.pump) == (5001, ("forth", "back"))


def test_a_goal_beyond_the_searched_part_of_an_unbounded_net_is_still_decided():
    text = "place lamp = 1, dark, heap\ntransition add: lamp -> lamp, heap\ntransition off: lamp -> dark"
    assert check(loads(text, goal="heap >= 1000000")).goal_reachable
    assert check(loads(text, goal="lamp = 1, dark = 1")).goal_reachable is False


def test_a_goal_marking_that_enables_nothing_is_no_deadlock():
    text = "place a = 1, b\ntransition t: a -> b"
    assert check(loads(text)).deadlock_marking == {"b": 1}
    assert check(loads(text, goal="b = 1")).deadlock is False


def test_an_empty_net_has_one_dead_marking():
    report = check(Net((), ()))
    assert (report.states, report.edges, report.deadlock, report.max_tokens) == (1, 0, True, 0)
    assert "at the start" in str(report)


def test_liveness_of_a_large_graph_waits_for_its_flag(monkeypatch):
    monkeypatch.setattr(behaviour, "LIVENESS_STATES", 10)
    report = check(loads(SWITCHES))
    assert report.live is None and "--liveness" in str(report)
    assert check(loads(SWITCHES), liveness=True).live


@pytest.mark.parametrize(
    ("limit", "why"), [({"time_limit": 0.05}, "time"), ({"memory_limit": "2M"}, "memory")]
)
def test_a_limit_leaves_the_rest_undecided(limit, why):
    report = check(loads(SWITCHES, {"n": 40}), **limit)
    assert (report.stopped_by, report.complete, report.deadlock, report.live) == (why, False, None, None)


def test_ctrl_c_gives_what_is_known():
    report = check(loads(SWITCHES, {"n": 40}), progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (report.stopped_by, report.deadlock) == ("interrupt", None)


def test_a_failed_allocation_is_a_clean_stop():
    need(sys.platform == "linux", "only Linux enforces a limit on address space")
    if "asan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("AddressSanitizer needs more address space than the limit")
    script = f"""
import resource, psutil, petrisched
net, check = petrisched.loads({SWITCHES!r}, {{"n": 40}}), petrisched.check
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 80 * 2**20, -1))
report = check(net, memory_limit="1T")
print(report.stopped_by, report.deadlock, report.states > 1000)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "memory",
        "None",
        "True",
    ]


def test_contest_nets_give_the_contests_verdicts(data):
    """The nets well above a million states are left to benchmarks/untimed.py."""
    for name, row in expected(data / "mcc").items():
        if int(row["states"]) < 1_200_000:
            report = check(load(data / "mcc" / name))
            found = [report.states, report.edges, report.max_tokens, report.deadlock]
            assert [str(value).lower() for value in found] == list(row.values())[1:], name
