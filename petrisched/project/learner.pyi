from petrisched.project.board import Board, Worker
from petrisched.project.plan import Plan

class Learner(Worker):
    aim: int
    def __init__(self, board: Board, forward: Plan, backward: Plan, memory: int) -> None: ...
