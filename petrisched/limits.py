"""The public classes that `Net.limits` and `Net.objective` hold."""

from petrisched.model.limits import (
    Capacity,
    Closed,
    Deadline,
    GoalAtMost,
    Inhibitor,
    LongestStay,
    Release,
    Term,
)

__all__ = ["Capacity", "Closed", "Deadline", "GoalAtMost", "Inhibitor", "LongestStay", "Release", "Term"]
