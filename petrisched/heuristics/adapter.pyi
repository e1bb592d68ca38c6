from collections.abc import Callable
from typing import Any

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.heuristics.base import Heuristic

def call_user_code(function: Callable[[Any], object], argument: object, name: str) -> Any: ...

class Adapter(Heuristic):
    def __init__(self, net: CompiledNet, function: Callable[[State], object], name: str) -> None: ...

class Guard(Heuristic):
    def __init__(self, plugin: Heuristic) -> None: ...
