"""Sharing time among the workers, on one thread or on several.

Turns are measured in counted work and not on the clock, so that a run on one thread is repeatable.
"""

from __future__ import annotations

import threading

from petrisched.project.board import Board, Worker
from petrisched.project.learner import Learner
from petrisched.project.moments import MomentSearch

_SHORTEST_TURN = 100_000
_LONGEST_TURN = 20_000_000
_WATCH_EVERY = 0.01


class Player:
    """A worker with its share of the time."""

    def __init__(self, worker: Worker, share: float, *, proves: bool = True) -> None:
        self.worker, self.share, self.proves = worker, share, proves
        self.given = 0

    def take_turn(self) -> None:
        effort = min(max(_SHORTEST_TURN, self.given // 4), _LONGEST_TURN)
        self.worker.take_turn(effort)
        self.given = max(self.given + effort, self.worker.effort)


class Prober(Player):
    """Raises the lower bound by refuting deadlines just above it: boldly while that works, then warily."""

    def __init__(self, prover: Learner | MomentSearch, share: float, board: Board) -> None:
        super().__init__(prover, share)
        self._prover, self._board = prover, board
        self._stride = (board.deadline_now - board.lower_bound) // 8

    def take_turn(self) -> None:
        bound = self._board.lower_bound
        aim = self._prover.aim = bound + min(self._stride, (self._board.deadline_now - bound) // 2)
        super().take_turn()
        self._stride = (
            self._stride + self._stride // 2 + 1 if self._board.lower_bound > aim else self._stride // 2
        )


class _Table:
    """Hands each turn to the idle player who is furthest behind their share."""

    def __init__(self, board: Board, players: list[Player]) -> None:
        self._board, self._idle = board, players
        self._provers = sum(player.proves for player in players)
        self._lock = threading.Lock()
        self.failure: BaseException | None = None
        self.ended = threading.Event()

    def serve(self) -> None:
        try:
            while not self._board.is_over() and (player := self._next()):
                self._give_turn(player)
        except BaseException as failure:
            self.failure = failure
            self._board.stop()
        if self._board.is_over():
            self.ended.set()

    def _next(self) -> Player | None:
        with self._lock:
            self._idle.sort(key=lambda player: player.given / player.share)
            return self._idle.pop(0) if self._idle else None

    def _give_turn(self, player: Player) -> None:
        try:
            player.take_turn()
        except MemoryError:  # the others go on without it, for as long as one of them can prove
            with self._lock:
                self._provers -= player.proves
                if not self._provers:
                    raise
        else:
            with self._lock:
                self._idle.append(player)


def play(board: Board, players: list[Player], threads: int) -> None:
    """Let the players work until the board is over."""
    table = _Table(board, players)
    if threads == 1:
        table.serve()
    else:
        _serve_in_threads(board, table, threads)
    if table.failure:
        raise table.failure


def _serve_in_threads(board: Board, table: _Table, count: int) -> None:
    board.threaded = True
    threads: list[threading.Thread] = []
    try:
        for _ in range(count):
            thread = threading.Thread(target=table.serve)
            try:
                thread.start()
            except RuntimeError:  # the system has no room for another thread
                if not threads:
                    raise MemoryError from None
                break
            threads.append(thread)
        while not table.ended.wait(_WATCH_EVERY):
            board.consult_control()
    finally:
        board.stop()
        for thread in threads:
            thread.join()
