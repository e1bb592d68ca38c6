from petrisched.project.nogoods import Nogoods
from petrisched.project.timetable import Timetable
from petrisched.project.trail import Trail

class Causes:
    def __init__(self, trail: Trail, timetable: Timetable, nogoods: Nogoods) -> None: ...
