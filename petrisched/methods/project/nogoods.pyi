from petrisched.methods.project.trail import Trail

class Nogoods:
    def __init__(self, trail: Trail) -> None: ...
