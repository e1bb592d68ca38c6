from petrisched.engine.store import Ledger
from petrisched.heuristics.operations import Operations

class Frontier:
    def __init__(
        self, operations: Operations, ledger: Ledger, dominance: bool, budgets: bool, caps: dict[int, int]
    ) -> None: ...
