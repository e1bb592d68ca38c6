"""Running chosen methods through the frame."""

from petrisched.methods import scheduler
from petrisched.methods.method import Problem
from petrisched.methods.registry import METHODS
from petrisched.model.replay import verify
from petrisched.runtime.control import Control


def run(net, *names, control=None, **options):
    """The outcome of the methods of these names, or of all."""
    entries = [entry for entry in METHODS if entry.name in names] if names else METHODS
    assert len(entries) >= len(names)
    return scheduler.run(Problem(net, control or Control(), **options), entries)


def assert_exact(net, outcome, optimum):
    assert outcome.infeasible == (optimum is None), net
    if optimum is not None:
        schedule = scheduler.timed_firings(net, outcome.sequence, outcome.starts)
        assert verify(net, schedule) == outcome.lower_bound == optimum, net
