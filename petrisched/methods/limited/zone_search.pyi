from collections.abc import Collection

from petrisched.engine.store import Ledger
from petrisched.methods.incumbent import Incumbent
from petrisched.methods.limited.bound import Bound

class ZoneSearch:
    def __init__(
        self, bound: Bound, incumbent: Incumbent, ledger: Ledger, without: Collection[str]
    ) -> None: ...
    @property
    def bound(self) -> Bound: ...
    @property
    def work(self) -> int: ...
    @property
    def expanded(self) -> int: ...
