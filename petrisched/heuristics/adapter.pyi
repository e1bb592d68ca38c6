from collections.abc import Callable

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.heuristics.base import Heuristic

class Adapter(Heuristic):
    def __init__(self, net: CompiledNet, function: Callable[[State], object], name: str) -> None: ...

class Guard(Heuristic):
    def __init__(self, plugin: Heuristic) -> None: ...
