from collections.abc import Collection

from petrisched.project.board import Board, Worker
from petrisched.project.failures import Failures
from petrisched.project.plan import Plan

class MomentSearch(Worker):
    aim: int
    def __init__(
        self, board: Board, plan: Plan, direction: int, memory: int, rules: Collection[str]
    ) -> None: ...
    @property
    def failures(self) -> Failures: ...
