"""A heuristic in Python that works on any net. Try it:

petrisched audit models/example1.tpn --heuristic examples/heuristics/last_step.py:LastStep
"""

import math


class LastStep:
    """A goal place that lacks tokens needs one more firing, which takes at least its quickest time."""

    consistent = True  # a promise that `petrisched audit` checks; leave it out if unsure

    def __init__(self, net):
        quickest = {goal.place: math.inf for goal in net.goal}
        for transition in net.transitions:
            for place, _ in transition.outputs:
                if place in quickest:
                    quickest[place] = min(quickest[place], transition.duration + net.place(place).delay)
        self.goals = [(goal.place, goal.tokens, quickest[goal.place]) for goal in net.goal]

    def __call__(self, state):
        lacking = [time for place, tokens, time in self.goals if state.tokens(place) < tokens]
        return max([state.remaining, *lacking])
