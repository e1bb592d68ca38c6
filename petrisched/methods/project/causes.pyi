from petrisched.methods.project.nogoods import Nogoods
from petrisched.methods.project.timetable import Timetable
from petrisched.methods.project.trail import Trail

class Causes:
    def __init__(self, trail: Trail, timetable: Timetable, nogoods: Nogoods) -> None: ...
