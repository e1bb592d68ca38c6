from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.methods.incumbent import Incumbent

class RuinAndRecreate:
    def __init__(
        self, net: CompiledNet, start: State, incumbent: Incumbent, most_firings: int, seed: int
    ) -> None: ...
    def run(self, work: int) -> int: ...
    @property
    def tries(self) -> int: ...
