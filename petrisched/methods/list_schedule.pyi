from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.methods.incumbent import Incumbent

class ListSchedule:
    def __init__(self, net: CompiledNet, start: State) -> None: ...
    def submit(self, sequence: list[int], incumbent: Incumbent) -> None: ...
