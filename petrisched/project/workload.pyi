from petrisched.project.plan import Plan

class Workload:
    def __init__(self, plan: Plan) -> None: ...
