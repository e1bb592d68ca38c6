from petrisched.heuristics.operations import Operations

class SurplusRule:
    def __init__(self, operations: Operations) -> None: ...
