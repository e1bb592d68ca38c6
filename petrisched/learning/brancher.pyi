from petrisched.learning.propagator import Solution
from petrisched.learning.trail import Trail
from petrisched.structure.tasks import TaskModel

class Brancher:
    def __init__(self, model: TaskModel, trail: Trail, guide: Solution, seed: int) -> None: ...
