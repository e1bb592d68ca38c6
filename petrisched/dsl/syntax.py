"""The statements of the language: the syntax tree, above its expressions."""

from __future__ import annotations

from typing import Generic, Literal, NamedTuple, TypeAlias

from petrisched.dsl.expressions import Name
from petrisched.dsl.scope import Body, Expression, Item, Loop, Scope


class Choice(NamedTuple, Generic[Body]):
    """`a if c else b`, between arcs or between terms."""

    branches: tuple[tuple[Expression, Body | Choice[Body]], ...]
    otherwise: Body | Choice[Body]


def chosen(entry: Body | Choice[Body], scope: Scope) -> Body:
    while isinstance(entry, Choice):
        entry = scope.taken(entry.branches, entry.otherwise)
    return entry


class NetName(NamedTuple):
    name: Name


class ParamLine(NamedTuple):
    at: int
    word: str
    default: Expression


class LetLine(NamedTuple):
    at: int
    word: str
    value: Expression


class PlaceEntry(NamedTuple):
    name: Name
    tokens: Expression | None
    delay: Expression | None
    longest_stay: Expression | None
    capacity: Expression | None
    resource: bool


class PlaceLine(NamedTuple):
    entries: tuple[Item[PlaceEntry], ...]


class ArcEntry(NamedTuple):
    place: Name
    weight: Expression | None


Arcs: TypeAlias = "tuple[Item[ArcEntry | Choice[ArcEntry]], ...]"


class TransitionLine(NamedTuple):
    name: Name
    takes: Expression | None
    release: Expression | None
    deadline: Expression | None
    uses: Arcs
    unless: Arcs
    inputs: Arcs
    outputs: Arcs


class PeriodEntry(NamedTuple):
    place: Name
    start: Expression
    end: Expression


class ClosedLine(NamedTuple):
    entries: tuple[Item[PeriodEntry], ...]


class GoalEntry(NamedTuple):
    place: Name
    tokens: Expression
    relation: str


class GoalLine(NamedTuple):
    entries: tuple[Item[GoalEntry], ...]


class TermEntry(NamedTuple):
    at: int
    kind: Literal["makespan", "count", "late"]
    weight: Expression | None
    transition: Name | None = None
    due: Expression | None = None


class MinimizeLine(NamedTuple):
    entries: tuple[Item[TermEntry | Choice[TermEntry]], ...]


class PositionLine(NamedTuple):
    kind: str
    name: Name
    x: Expression
    y: Expression


class LayoutBlock(NamedTuple):
    lines: tuple[PositionLine, ...]


class ForBlock(NamedTuple):
    loop: Loop
    body: Block
    steps: int


class IfBlock(NamedTuple):
    branches: tuple[tuple[Expression, Block], ...]
    otherwise: Block


Declaration: TypeAlias = (
    NetName | PlaceLine | TransitionLine | ClosedLine | GoalLine | MinimizeLine | LayoutBlock
)
Statement: TypeAlias = Declaration | ParamLine | LetLine | ForBlock | IfBlock
Block: TypeAlias = tuple[Statement, ...]
