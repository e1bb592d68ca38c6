from petrisched.engine.untimed.layout import Layout
from petrisched.engine.untimed.markings import Markings
from petrisched.runtime.control import Control

class Search:
    markings: Markings
    visited: int
    expanded: int
    edges: int
    expanded_edges: int
    first_goal: int
    first_deadlock: int
    first_dead_end: int
    last_record: int
    overflowed: bool
    capped: bool
    def __init__(self, layout: Layout, max_states: int, control: Control) -> None: ...
    @property
    def complete(self) -> bool: ...
    @property
    def most_tokens(self) -> list[int]: ...
    @property
    def fired_transitions(self) -> list[int]: ...
    def run(self, until: int) -> bool: ...
    def count_kept_edges(self) -> tuple[int, int]: ...
