from collections.abc import Iterable

from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.potential_functions import PotentialFunction

class Pool(Heuristic):
    def __init__(self, place_count: int, functions: Iterable[PotentialFunction]) -> None: ...
    @property
    def functions(self) -> list[PotentialFunction]: ...
