from petrisched.methods.project.instance import Instance
from petrisched.methods.project.time_windows import TimeWindows, Worker

class Learner(Worker):
    aim: int
    def __init__(self, windows: TimeWindows, forward: Instance, backward: Instance, memory: int) -> None: ...
