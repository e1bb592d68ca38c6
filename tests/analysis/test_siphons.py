from itertools import combinations

import untimed_oracle as brute
from petrisched import check, loads
from petrisched.analysis import siphons


def minimal_sets(net, side, other_side):
    """Try every set of places: each transition with one side in it must have the other side in it too."""
    arcs = [[{arc.place for arc in getattr(t, s)} for s in (side, other_side)] for t in net.transitions]
    found = []
    for size in range(1, len(net.places) + 1):
        for places in combinations(net.place_index, size):
            closed = all(one.isdisjoint(places) or not other.isdisjoint(places) for one, other in arcs)
            if closed and not any(set(smaller) <= set(places) for smaller in found):
                found.append(places)
    return tuple(found)


def small_nets():
    nets = [net for net, _ in brute.sample_nets()[::3] if len(net.places) <= 9]
    return nets + [brute.tangled_net(seed) for seed in range(60)]


def test_the_siphons_and_traps_are_exactly_the_minimal_ones():
    most = 0
    for net in small_nets():
        report = check(net, max_states=1)
        assert (report.siphons, report.siphons_complete) == (minimal_sets(net, "outputs", "inputs"), True)
        assert (report.traps, report.traps_complete) == (minimal_sets(net, "inputs", "outputs"), True)
        most = max(most, len(report.siphons))
    assert most > 8


def test_a_list_that_is_cut_says_so_and_holds_only_minimal_sets(monkeypatch):
    monkeypatch.setattr(siphons, "_EFFORT", 250)
    cut = 0
    for net in map(brute.tangled_net, range(20)):
        report, truth = check(net, max_states=1), minimal_sets(net, "outputs", "inputs")
        assert set(report.siphons) <= set(truth)
        assert report.siphons == truth if report.siphons_complete else "capped" in str(report)
        cut += bool(report.siphons) and not report.siphons_complete
    assert cut > 5


def test_every_deadlock_of_an_ordinary_net_leaves_a_minimal_siphon_empty():
    named = 0
    for net in small_nets():
        report = check(net, max_states=200)
        if report.deadlock_siphon:
            named += 1
            assert report.deadlock_siphon in report.siphons
            assert report.deadlock_marking.keys().isdisjoint(report.deadlock_siphon)
        else:
            assert not report.deadlock or "ordinary" not in report.classes
    assert named > 20


def test_a_circular_wait_is_named_rather_than_the_stock_that_ran_out():
    net = loads(
        """
        place ann = 1, ann_waits, bob = 1, bob_waits, pen = 1, pad = 1
        transition a: ann, pen -> ann_waits
        transition b: ann_waits, pad -> pen, pad
        transition c: bob, pad -> bob_waits
        transition d: bob_waits, pen -> pen, pad
        """
    )
    assert check(net).deadlock_siphon == ("pen", "pad")
