from petrisched.heuristics.operations import Operations

class GapRule:
    def __init__(self, operations: Operations) -> None: ...
