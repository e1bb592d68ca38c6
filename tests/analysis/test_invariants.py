import random

from petrisched import check, loads
from petrisched.analysis import invariants
from petrisched.analysis.invariants import MAX_INVARIANTS, semiflows
from petrisched.analysis.signed_invariants import signed_flows
from petrisched.runtime.control import Control
from untimed_oracle import kernel_of, minimal_semiflows

DIAMONDS = """
param n = 30
place left[i] = (i == 0) for i in 0..n - 1
place right[i] = (i == 0) for i in 0..n - 1
for i in 0..n - 1 {
  transition t[i]: left[i], right[i] -> left[(i + 1) % n], right[(i + 1) % n]
}
"""


def matrices(count):
    for seed in range(count):
        rng = random.Random(seed)
        width = rng.randint(1, 4)
        dense = [
            [rng.choice([0, 0, 0, 1, -1, 1, -1, 2, -3]) for _ in range(width)]
            for _ in range(rng.randint(1, 7))
        ]
        yield dense, [tuple((j, entry) for j, entry in enumerate(row) if entry) for row in dense]


def test_the_invariants_are_exactly_the_minimal_ones():
    for dense, sparse in matrices(120):
        assert semiflows(sparse, Control()) == (minimal_semiflows(dense), True)


def test_what_is_found_past_the_cap_is_still_invariant(monkeypatch):
    monkeypatch.setattr(invariants, "_BASE_EFFORT", 40)
    monkeypatch.setattr(invariants, "_EFFORT_PER_ENTRY", 3)
    capped = 0
    for dense, sparse in matrices(120):
        vectors, complete = semiflows(sparse, Control())
        capped += bool(vectors) and not complete
        assert not complete or vectors == minimal_semiflows(dense)
        for vector in vectors:
            assert not any(
                sum(n * column[i] for i, n in vector.items()) for column in zip(*dense, strict=True)
            )
    assert capped > 10


def test_the_signed_invariants_are_just_what_the_positive_ones_lack_of_a_basis():
    def rank(vectors, size):
        rows = [[vector.get(i, 0) for i in range(size)] for vector in vectors]
        return len(rows) - len(kernel_of(rows)) if rows else 0

    met = 0
    for dense, sparse in matrices(120):
        positive = semiflows(sparse, Control())
        signed, complete = signed_flows(sparse, positive)
        for vector in signed:
            assert min(vector.values()) < 0 < next(iter(vector.values()))
            assert not any(
                sum(n * column[i] for i, n in vector.items()) for column in zip(*dense, strict=True)
            )
        whole, size = len(kernel_of(dense)), len(dense)
        assert complete
        assert rank(positive.vectors + signed, size) == whole == rank(positive.vectors, size) + len(signed)
        met += bool(signed and positive.vectors)
    assert met > 10


def test_a_difference_of_unbounded_places_is_an_invariant():
    report = check(
        loads("place a, b = 1\ntransition make: -> 2 * a, b\ntransition remake: -> 2 * a, b"), max_states=9
    )
    assert list(map(str, report.signed_place_invariants)) == ["a - 2 * b = -2"]
    assert list(map(str, report.signed_transition_invariants)) == ["make - remake = 0"]


def test_exponentially_many_invariants_are_capped_and_the_report_says_so():
    report = check(loads(DIAMONDS))
    assert 0 < len(report.place_invariants) <= MAX_INVARIANTS and not report.place_invariants_complete
    assert "capped" in str(report)
    assert len(check(loads(DIAMONDS, {"n": 5})).place_invariants) == 2**5


def test_invariants_are_equations_in_the_models_names():
    report = check(
        loads(
            """
            place "loose pin" = 6, pair
            transition join: 2 * "loose pin" -> pair
            transition part: 3 * pair -> 6 * "loose pin"
            """
        )
    )
    assert list(map(str, report.place_invariants)) == ['"loose pin" + 2 * pair = 6']
    assert list(map(str, report.transition_invariants)) == ["3 * join + part = 0"]
