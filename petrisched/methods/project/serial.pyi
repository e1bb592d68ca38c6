from petrisched.methods.project.instance import Instance
from petrisched.methods.project.time_windows import TimeWindows

class SerialScheme:
    def __init__(self, windows: TimeWindows, forward: Instance, backward: Instance) -> None: ...
