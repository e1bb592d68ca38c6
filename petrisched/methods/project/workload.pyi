from petrisched.methods.project.instance import Instance

class Workload:
    def __init__(self, instance: Instance) -> None: ...
