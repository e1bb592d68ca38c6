"""The arcs of a net that another tool lists one by one."""

from __future__ import annotations

from collections import defaultdict

from petrisched.model.errors import InputError
from petrisched.model.limits import Inhibitor
from petrisched.model.net import MAX_NUMBER, Arc, Transition


class Arcs:
    """Parallel arcs add up. An error names no place in the file; the reader adds that."""

    def __init__(self) -> None:
        self._inputs: dict[str, dict[str, int]] = defaultdict(dict)
        self._outputs: dict[str, dict[str, int]] = defaultdict(dict)
        self._reads: dict[str, dict[str, int]] = defaultdict(dict)
        self.inhibitors: list[Inhibitor] = []

    def add_input(self, place: str, transition: str, weight: int) -> None:
        _add(self._inputs[transition], place, weight)

    def add_output(self, place: str, transition: str, weight: int) -> None:
        _add(self._outputs[transition], place, weight)

    def add_read(self, place: str, transition: str, weight: int) -> None:
        """The place must hold that many tokens. Those that the transition also takes count among them."""
        reads = self._reads[transition]
        reads[place] = max(weight, reads.get(place, 0))

    def add_inhibitor(self, place: str, transition: str, weight: int) -> None:
        if not weight:
            raise InputError("the weight of an inhibitor arc must be 1 or more")
        self.inhibitors.append(Inhibitor(transition, place, weight))

    def transition(self, name: str, duration: int = 0) -> Transition:
        inputs, outputs = self._inputs.get(name, {}), self._outputs.get(name, {})
        reads = self._reads.get(name, {})
        given_back = [Arc(place, max(0, weight - inputs.get(place, 0))) for place, weight in reads.items()]
        return Transition(
            name,
            duration,
            (*map(Arc._make, inputs.items()), *given_back),
            (*map(Arc._make, outputs.items()), *given_back),
        )


def _add(weights: dict[str, int], place: str, weight: int) -> None:
    weights[place] = weights.get(place, 0) + weight
    if weights[place] > MAX_NUMBER:
        raise InputError(f"the weights of these arcs add up to above the limit of {MAX_NUMBER:,}")
