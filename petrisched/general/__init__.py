"""The former names of the searches on any net."""

from petrisched.engine.states import State
from petrisched.methods.method import Problem
from petrisched.methods.scheduler import run
from petrisched.model.net import Net
from petrisched.model.result import Outcome
from petrisched.runtime.control import Control


def anytime(net: Net, control: Control, start: State | None = None) -> Outcome:
    return run(Problem(net, control, start=start))
