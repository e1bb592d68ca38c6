from collections.abc import Collection

from petrisched.engine.zones import ZoneNet
from petrisched.heuristics.operations import Operations
from petrisched.runtime.control import Control

class Pruning:
    def __init__(
        self, zones: ZoneNet, operations: Operations, without: Collection[str], control: Control
    ) -> None: ...
