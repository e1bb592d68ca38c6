"""A net's goal as a range of tokens for each place that it names, and what that says of ω-markings."""

from __future__ import annotations

from math import inf

from petrisched.analysis.karp_miller import OmegaMarking
from petrisched.model.limits import GoalAtMost
from petrisched.model.net import Net, full_goal


class GoalRanges:
    """No marking meets the goal of a net that has none."""

    def __init__(self, net: Net) -> None:
        most = {limit.place: limit.tokens for limit in net.limits_of(GoalAtMost)}
        self.ranges: list[tuple[int, int, float]] = [
            (net.place_index[place], tokens, min(inf if at_least else tokens, most.get(place, inf)))
            for place, tokens, at_least in (full_goal(net) if net.goal else ())
        ]
        """The position of a place, and the least and the most tokens."""

    def surely_met(self, node: OmegaMarking) -> bool:
        """Whether the goal holds once there are enough tokens in the places with ω."""
        return bool(self.ranges) and all(least <= node[p] <= most for p, least, most in self.ranges)

    def possibly_met(self, node: OmegaMarking) -> bool:
        """Whether it holds for some choice of counts in the places with ω."""
        return bool(self.ranges) and all(
            node[p] == inf or least <= node[p] <= most for p, least, most in self.ranges
        )
