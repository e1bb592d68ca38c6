from petrisched.methods.project.instance import Instance
from petrisched.methods.project.trail import Trail

class Timetable:
    def __init__(self, instance: Instance, trail: Trail) -> None: ...
