from collections.abc import Iterable

from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.pairs import Pair

class Pool(Heuristic):
    def __init__(self, place_count: int, pairs: Iterable[Pair]) -> None: ...
    @property
    def pairs(self) -> list[Pair]: ...
