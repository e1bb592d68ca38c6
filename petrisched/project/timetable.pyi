from petrisched.project.plan import Plan
from petrisched.project.trail import Trail

class Timetable:
    def __init__(self, plan: Plan, trail: Trail) -> None: ...
