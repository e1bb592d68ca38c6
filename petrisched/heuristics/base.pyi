from petrisched.engine.states import State

class Heuristic:
    consistent: bool
    same_after_zero_jump: bool
    def __call__(self, state: State) -> float: ...

class Zero(Heuristic): ...

class Maximum(Heuristic):
    def __init__(self, first: Heuristic, second: Heuristic) -> None: ...
