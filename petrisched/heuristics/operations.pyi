from collections.abc import Callable, Iterable

from petrisched.engine.states import State
from petrisched.heuristics.flow import Flow

class Operations:
    def __init__(self, flow: Flow, checked: Callable[[Iterable[int]], Iterable[int]] = ...) -> None: ...
    def shortage(self, state: State) -> str | None: ...
