from collections.abc import Collection

from petrisched.engine.zones import ZoneNet
from petrisched.heuristics.operations import Operations

class Pruning:
    def __init__(self, zones: ZoneNet, operations: Operations, without: Collection[str]) -> None: ...
