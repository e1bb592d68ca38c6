from collections.abc import Collection

from petrisched.methods.project.cutsets import Cutsets
from petrisched.methods.project.instance import Instance
from petrisched.methods.project.time_windows import TimeWindows, Worker

class BranchAndBound(Worker):
    aim: int
    def __init__(
        self, windows: TimeWindows, instance: Instance, direction: int, memory: int, rules: Collection[str]
    ) -> None: ...
    @property
    def cutsets(self) -> Cutsets: ...
