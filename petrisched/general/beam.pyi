from petrisched.engine.states import State
from petrisched.engine.store import Ledger
from petrisched.general.dominance import Frontier
from petrisched.general.gaps import GapRule
from petrisched.general.surplus import SurplusRule
from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.potentials import Pool
from petrisched.heuristics.windows import Windows
from petrisched.runtime.control import Control

class Beam:
    pool: Pool | None
    limit: int
    def __init__(
        self,
        operations: Operations,
        frontier: Frontier,
        ledger: Ledger,
        control: Control,
        *,
        heuristic: Heuristic | None,
        windows: Windows | None,
        gap_rule: GapRule | None,
        surplus_rule: SurplusRule | None,
        skips_idle_time: bool,
        terminates: bool,
    ) -> None: ...
    def begin(self, start: State, limit: int, width: int, branching: int, depth: int) -> None: ...
    def advance(self, work: int) -> None: ...
    def take_sequence(self) -> list[int] | None: ...
    @property
    def finished(self) -> bool: ...
    @property
    def lower_bound(self) -> int | None: ...
    @property
    def work(self) -> int: ...
    @property
    def too_long(self) -> bool: ...
    @property
    def too_deep(self) -> bool: ...
