from petrisched.learning.propagator import Propagator
from petrisched.learning.propagators.clauses import Clauses
from petrisched.learning.trail import Trail

class ConflictAnalysis:
    def __init__(self, trail: Trail, clauses: Clauses, propagators: list[Propagator]) -> None: ...
