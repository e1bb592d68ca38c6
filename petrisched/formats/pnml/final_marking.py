"""The one marking that a goal stands for, which process mining tools call the final marking."""

from __future__ import annotations

from collections import Counter

from petrisched.model.net import Net, full_goal, indexed

_LARGEST_NUMBER = 10**6
"""Above this, the solver's rounding could matter."""
_LARGEST_NET = 250_000
_WORK = 400_000_000
"""Simplex steps times the size of the net. Counting steps, not seconds, keeps runs repeatable."""


def final_marking(net: Net) -> list[int] | None:
    """The tokens by place, if the goal is made of equations and no other marking can meet it."""
    if not net.goal or any(goal.at_least for goal in net.goal):
        return None
    known = {net.place_index[goal.place]: goal.tokens for goal in full_goal(net)}
    if len(known) == len(net.places):
        return [known[p] for p in range(len(known))]
    numbers = [*known.values(), *(place.tokens for place in net.places)]
    numbers += [arc.weight for t in net.transitions for arc in t.inputs + t.outputs]
    if len(numbers) > _LARGEST_NET or max(numbers) > _LARGEST_NUMBER:
        return None
    return _StateEquation(net, known, _WORK // len(numbers)).only_marking()


class _StateEquation:
    """A linear program whose columns are the places' tokens, then the transitions' firing counts.

    Every reachable marking that meets the goal is a solution. So `bread = 3` is a whole marking if
    three loaves leave no solution with any flour or dough.
    """

    def __init__(self, net: Net, known: dict[int, int], steps: int) -> None:
        import highspy

        self._places = count = len(net.places)
        self._open = [p for p in range(count) if p not in known]
        self._steps_left = steps
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._program = program = highspy.Highs()
        program.setOptionValue("output_flag", False)
        program.setOptionValue("solver", "simplex")
        program.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for p, place in enumerate(net.places):
            program.addRow(place.tokens, place.tokens, 0, [], [])
            program.addCol(0, known.get(p, 0), known.get(p, highspy.kHighsInf), 1, [p], [1.0])
        for transition in net.transitions:
            loss = Counter(dict(indexed(net, transition.inputs)))
            loss.subtract(dict(indexed(net, transition.outputs)))
            rows = [p for p in loss if loss[p]]
            program.addCol(0, 0, highspy.kHighsInf, len(rows), rows, [float(loss[p]) for p in rows])

    def only_marking(self) -> list[int] | None:
        if self._most([], 1) is None:
            return None
        marking = [round(tokens) for tokens in self._program.getSolution().col_value[: self._places]]
        sums = [([p for p in self._open if not marking[p]], 1)]
        sums += [([p], sign) for p in self._open if marking[p] for sign in (1, -1)]
        for places, sign in sums:
            most = self._most(places, sign)
            if most is None or most > sign * sum(marking[p] for p in places) + 0.99:  # tokens are whole
                return None
        return marking

    def _most(self, places: list[int], sign: int) -> float | None:
        """The largest value of `sign` times the tokens in these places; None if none is found."""
        program = self._program
        if self._steps_left <= 0:
            return None
        program.changeColsCost(len(places), places, [float(sign)] * len(places))
        program.setOptionValue("simplex_iteration_limit", self._steps_left)
        program.run()
        self._steps_left -= 100 + program.getInfo().simplex_iteration_count
        most = float(program.getObjectiveValue()) if program.getModelStatus() == self._optimal else None
        if places:
            program.changeColsCost(len(places), places, [0.0] * len(places))
        return most
