from petrisched.engine.states import State
from petrisched.engine.zones import ZoneNet
from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.potentials import Pool

class Bound:
    pool: Pool | None
    def __init__(
        self,
        zones: ZoneNet,
        operations: Operations,
        start: State,
        *,
        windows: bool,
        heuristic: Heuristic | None,
    ) -> None: ...
