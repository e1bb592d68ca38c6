from collections.abc import Iterable

from petrisched.engine.firing import CompiledNet
from petrisched.engine.states import State
from petrisched.engine.store import Ledger
from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.operations import Operations
from petrisched.heuristics.potentials import Pool
from petrisched.heuristics.windows import Windows
from petrisched.methods.pruning.dominance import Frontier
from petrisched.methods.pruning.rule import Rule
from petrisched.runtime.control import Control

def accelerated(net: CompiledNet, transitions: Iterable[int], plenty: int) -> CompiledNet: ...

class Beam:
    pool: Pool | None
    limit: int
    def __init__(
        self,
        net: CompiledNet,
        operations: Operations,
        frontier: Frontier,
        ledger: Ledger,
        control: Control,
        *,
        heuristic: Heuristic | None,
        rests_heuristic: bool,
        windows: Windows | None,
        rules: Rule | None,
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
    @property
    def expanded(self) -> int: ...
