from petrisched.methods.project.instance import Instance
from petrisched.methods.project.time_windows import TimeWindows, Worker

class GeneticAlgorithm(Worker):
    def __init__(
        self, windows: TimeWindows, forward: Instance, backward: Instance, memory: int, seed: int = 0
    ) -> None: ...
    def first_schedule(self) -> None: ...
