from petrisched.project.board import Board
from petrisched.project.plan import Plan

class Scheduler:
    def __init__(self, board: Board, forward: Plan, backward: Plan) -> None: ...
