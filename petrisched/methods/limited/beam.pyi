from collections.abc import Collection

from petrisched.engine.store import Ledger
from petrisched.methods.incumbent import Incumbent
from petrisched.methods.limited.bound import Bound
from petrisched.methods.limited.zone_search import ZoneSearch

class Beam(ZoneSearch):
    def __init__(
        self,
        bound: Bound,
        incumbent: Incumbent,
        ledger: Ledger,
        without: Collection[str],
        terminates: bool,
        free_moves: list[int],
    ) -> None: ...
    def begin(self, aim: int, width: int, branching: int, depth: int) -> None: ...
    def advance(self, work: int) -> None: ...
    @property
    def finished(self) -> bool: ...
    @property
    def too_deep(self) -> bool: ...
    @property
    def lower_bound(self) -> int: ...
