"""The search of a project net: an improver and several provers that share one board."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from petrisched.model.result import Outcome
from petrisched.project.board import Board
from petrisched.project.implied import width, with_implied_resources
from petrisched.project.improver import Improver
from petrisched.project.learner import Learner
from petrisched.project.moments import MomentSearch
from petrisched.project.plan import Plan
from petrisched.project.prepare import prepare, reverse
from petrisched.project.turns import Player, Prober, play
from petrisched.runtime.control import Control
from petrisched.structure.project import Project

METHOD = "project search"
WORKERS = frozenset(
    {"improver", "forward", "backward", "learner", "prober", "forward-prober", "backward-prober"}
)
RULES = frozenset({"failures", "one-more", "left-shift", "workload", "implied", "work-heads"})

_OPENING_EFFORT = 200_000


class Shares(NamedTuple):
    """How the workers divide the time."""

    improver: float
    each_direction: float
    learner: float
    prober: float
    each_state_prober: float


def shares_for(project: Project) -> Shares:
    """States repeat often in a narrow project, nogoods carry a wider one, and the widest is out of reach."""
    beside = width(project)
    if beside <= 30:
        return Shares(1, 4, 1.5, 0.2, 0.05)
    if beside <= 150:
        return Shares(2.5, 0.2, 6.5, 0.5, 0.15)
    return Shares(7, 0.2, 1.6, 0.8, 0.15)


def search_project(
    project: Project, control: Control, *, threads: int = 1, parts: Collection[str] = WORKERS | RULES
) -> Outcome:
    """Search until the best schedule is proved or the control stops. Tests leave `parts` out."""
    if _bytes_for(project, plans=8) > control.memory_limit:
        control.stop("memory")
        return Outcome(METHOD, None)
    prepared = prepare(project)
    plans = Plan(prepared.project), Plan(reverse(prepared.project))
    board = Board(plans[0], control, prepared.unit)
    board.add_heads(*(plan.heads("work-heads" in parts) for plan in plans))
    improver = Improver(board, *plans, control.memory_limit // 16)
    if "improver" in parts:
        improver.first_schedule()
        improver.take_turn(_OPENING_EFFORT)
    try:
        if not board.is_over():
            play(board, _players(prepared.project, plans, board, improver, control, threads, parts), threads)
    except MemoryError:
        control.stop("memory")
    lower_bound = board.lower_bound * prepared.unit
    starts = board.starts
    sequence = project.sequence([starts[k] for k in prepared.position]) if starts else None
    return Outcome(METHOD, sequence, lower_bound, board.expanded)


def _players(
    project: Project,
    plans: tuple[Plan, Plan],
    board: Board,
    improver: Improver,
    control: Control,
    threads: int,
    parts: Collection[str],
) -> list[Player]:
    memory = control.memory_limit - _bytes_for(project, plans=40 + 4 * threads)
    if memory <= 0:
        raise MemoryError
    shares = shares_for(project)
    if "implied" in parts:
        project = with_implied_resources(project)
    sharpened = Plan(project), Plan(reverse(project))
    board.add_heads(*(plan.heads("work-heads" in parts) for plan in sharpened))
    players = {
        "learner": Player(Learner(board, *plans, memory // 8), shares.learner),
        "forward": Player(MomentSearch(board, sharpened[0], 0, memory // 4, parts), shares.each_direction),
        "backward": Player(MomentSearch(board, sharpened[1], 1, memory // 4, parts), shares.each_direction),
        "improver": Player(improver, shares.improver, proves=False),
        "prober": Prober(Learner(board, *plans, memory // 8), shares.prober, board),
    }
    for direction, name in enumerate(("forward-prober", "backward-prober")):
        states = MomentSearch(board, sharpened[direction], direction, memory // 32, parts)
        players[name] = Prober(states, shares.each_state_prober, board)
    spare_threads = [
        Player(Improver(board, *plans, memory // (8 * threads), seed), shares.improver, proves=False)
        for seed in range(1, threads - len(players) + 1)
    ]
    return [player for name, player in players.items() if name in parts] + spare_threads


def _bytes_for(project: Project, plans: int) -> int:
    """About how much that many copies of the project's arrays take."""
    links = sum(map(len, project.successors))
    return plans * (len(project.durations) * (80 + 4 * len(project.capacities)) + 8 * links)
