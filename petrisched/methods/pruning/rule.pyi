from petrisched.heuristics.operations import Operations

class Rule:
    next: Rule | None
    def __init__(self, operations: Operations) -> None: ...
    @property
    def applies(self) -> bool: ...
