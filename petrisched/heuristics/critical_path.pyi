from petrisched.heuristics.base import Heuristic
from petrisched.heuristics.flow import Flow

class CriticalPath(Heuristic):
    def __init__(self, flow: Flow) -> None: ...
